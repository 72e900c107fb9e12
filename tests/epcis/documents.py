"""Builds simulated EPCIS documents."""

import json

from tests.things import Unit, at, gln, with_check_digit

CAPTURE = "/epcis/api/2.0/capture"
CASE_GTIN = with_check_digit("1952110153001")


def epc(thing):
    if isinstance(thing, str):
        return thing
    return f"urn:epc:id:sgtin:{thing.gtin[1:8]}.{thing.gtin[0]}{thing.gtin[8:13]}.{thing.serial}"


def case(number):
    return Unit(f"CASE{number}", CASE_GTIN)


def pallet(number=1):
    return f"urn:epc:id:sscc:9521101.0{number:09}"


def sscc(number=1):
    return with_check_digit(f"09521101{number:09}")


def event(step, things, day, shop=None, **fields):
    place = {"readPoint": {"id": f"https://id.gs1.org/414/{gln(shop)}"}} if shop else {}
    named = {"epcList": list(map(epc, things)), "action": "OBSERVE", "bizStep": step}
    return {"type": "ObjectEvent", "eventTime": at(days=day), **named, **place, **fields}


def commission(things, day=0, lot="L1", **fields):
    ilmd = {"cbvmda:lotNumber": lot, "cbvmda:itemExpirationDate": "2040-01-31"} if lot else {}
    return event("commissioning", things, day, action="ADD", ilmd=ilmd, **fields)


def pack(parent, children, day=1, action="ADD", **fields):
    named = {"parentID": epc(parent), "childEPCs": list(map(epc, children)), "action": action}
    return {"type": "AggregationEvent", "eventTime": at(days=day), **named, **fields}


def unpack(parent, children, day, **fields):
    return pack(parent, children, day, "DELETE", **fields)


def wrong(an_event, **declaration):
    return an_event | {"errorDeclaration": {"declarationTime": at(days=99), **declaration}}


def document(*events):
    return json.dumps({"type": "EPCISDocument", "schemaVersion": "2.0", "epcisBody": {"eventList": events}})


def xml(*events):
    body = f"<EPCISBody><EventList>{''.join(events)}</EventList></EPCISBody>"
    return (
        f'<e:EPCISDocument xmlns:e="urn:epcglobal:epcis:xsd:1" schemaVersion="1.2">{body}</e:EPCISDocument>'
    )

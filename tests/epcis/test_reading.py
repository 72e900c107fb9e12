import gzip
import io
import json
from contextlib import suppress
from datetime import UTC, date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from resolver.epcis.reading import documents
from resolver.epcis.reading.events import PIECE
from resolver.epcis.reading.parts import MIB, PastLimit, Unreadable
from resolver.epcis.reading.spool import opened
from tests.epcis.documents import document, xml

EPC, KEY = "urn:epc:id:sgtin:0614141.712345.32a%2Fb", "7061414112345132a/b"
PLAIN = {
    "type": "ObjectEvent",
    "eventTime": "2024-05-01T12:00:00+02:00",
    "epcList": [EPC],
    "action": "ADD",
    "bizStep": "commissioning",
    "readPoint": {"id": "urn:epc:id:sgln:0614141.07346.1234"},
}


def in_xml(
    more="", step="urn:epcglobal:cbv:bizstep:commissioning", place="urn:epc:id:sgln:0614141.07346.1234"
):
    return xml(f"""
        <ObjectEvent><eventTime> 2024-05-01T10:00:00 </eventTime><epcList><epc>
          {EPC}
        </epc></epcList><action>ADD</action><bizStep>{step}</bizStep><readPoint><id>{place}</id></readPoint>
        {more}</ObjectEvent>""")


def read(body):
    with opened() as spool:
        events = spool.read(io.BytesIO(body.encode() if isinstance(body, str) else body), lambda: None)
        return list(filter(spool.add, events))


def test_an_event_in_plain_terms():
    [event] = read(in_xml())
    assert (list(event.keys), event.step, event.read_point.gln) == ([KEY], "commissioning", "0614141073467")
    assert event.at == datetime(2024, 5, 1, 10, tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    "body",
    [
        document(PLAIN),
        document(
            dict(reversed(PLAIN.items())) | {"v:x": {"epcList": ["a"]}, "v:epcList": ["b"], "recordTime": "x"}
        ),
        document(PLAIN | {"epcList": ["https://any.example/p/01/70614141123451/21/32a%2Fb"]}),
        json.dumps({"epcisBody": {"queryResults": {"resultsBody": {"eventList": [PLAIN]}}}}),
        document(PLAIN | {"type": "https://ref.gs1.org/epcis/ObjectEvent"}),
        document(PLAIN).encode("utf-16"),
        gzip.compress(document(PLAIN).encode("utf-8-sig")),
        in_xml(step="cbv:BizStep-commissioning", place="https://id.gs1.de/414/0614141073467/254/1"),
        in_xml(step="https://ref.gs1.org/cbv/BizStep-commissioning", place="urn:epc:id:sgln:061414107346..0"),
        in_xml(
            '<v:epcList xmlns:v="urn:v"><v:epc>a</v:epc></v:epcList>'
            '<epcList xmlns="urn:v"><epc>b</epc></epcList>'
        ),
        in_xml("<v:more><epcList><epc>a</epc></epcList><action>DELETE</action></v:more>"),
        in_xml("<extension><epcList><epc>a</epc></epcList></extension>"),
        in_xml().replace("<", "<n:").replace("<n:/", "</n:").replace("n:e:", "e:"),
        in_xml().replace(
            "<EPCISBody>", "<EPCISHeader><h:Sender><EventList/></h:Sender></EPCISHeader><EPCISBody>"
        ),
        f"<s:Envelope><s:Body>{in_xml()}</s:Body></s:Envelope>",
        in_xml()
        .replace("<EventList>", "<EventList><extension>")
        .replace("</EventList>", "</extension></EventList>"),
        f'\n<?xml version="1.0" encoding="ISO-8859-1"?>{in_xml("<note>café</note>")}'.encode("latin-1"),
        in_xml().encode("utf-16-le"),
    ],
    ids=lambda _: "",
)
def test_every_spelling_is_the_same_event(body):
    assert [(event.digest, event.epc_fault) for event in read(body)] == [(read(in_xml())[0].digest, "")]


@pytest.mark.parametrize(
    "more",
    [
        "<extension><ilmd><cbvmda:lotNumber>A1</cbvmda:lotNumber>"
        "<x:itemExpirationDate>2021-09-30Z</x:itemExpirationDate></ilmd></extension>",
        "<v:lotNumber>B</v:lotNumber><gs1ushc:lotNumber> A1 </gs1ushc:lotNumber>"
        "<gs1ushc:itemExpirationDate>2021-09-30T00:00:00</gs1ushc:itemExpirationDate>",
        "<SAPExtension><ObjAttributes><LOTNO>A1</LOTNO><DATEX>2021-09-30</DATEX></ObjAttributes></SAPExtension>",
        "<SAPExtension><objAttributes><lotno>A1</lotno><datex>20210930</datex></objAttributes></SAPExtension>",
        '<o:extension name="BATCH">A1</o:extension><extension name="EXPIRY">20210930</extension>'
        "<v:a><v:lotNumber>B</v:lotNumber></v:a>",
    ],
    ids=["ILMD", "under the event", "SAP", "SAP in lower case", "Optel"],
)
def test_lot_and_expiry(more):
    assert read(in_xml(more))[0].printed == ("A1", date(2021, 9, 30), None)


@pytest.mark.parametrize(
    ("place", "expected"),
    [
        ("geo:50.9,6.9;u=35", ("", 50.9, 6.9)),
        *((text, ("", None, None)) for text in ("N/A", "geo:0,0", "geo:91,0", "urn:epc:id:sgln:1.2.3")),
    ],
)
def test_places(place, expected):
    assert read(in_xml(place=place))[0].read_point == expected


def test_a_long_list_is_put_aside_in_pieces():
    serials = [f"{n:06}" for n in range(2 * PIECE + 1)]
    body = in_xml().replace(EPC, "</epc><epc>".join(f"urn:epc:id:sgtin:0614141.712345.{s}" for s in serials))
    with opened() as spool:
        [event] = spool.read(io.BytesIO(body.encode()), lambda: None)
        assert len(event.keys) == 1
        assert [key[14:] for piece in spool.pieces(event) for key in piece] == serials


@pytest.mark.parametrize(
    ("body", "refusal", "cause"),
    [
        ("", Unreadable, "empty"),
        ("gtin,serial", Unreadable, "neither"),
        ("<html/>", Unreadable, "no EPCIS document"),
        (json.dumps(PLAIN), Unreadable, "no EPCIS document"),
        (json.dumps({"epcisBody": {"events": [PLAIN]}}), Unreadable, "eventList"),
        ('{"epcisBody": {"eventList": [5]}}', Unreadable, "as objects"),
        (in_xml()[:-5], Unreadable, "line 5"),
        (document(PLAIN)[:-1], Unreadable, "JSON is not well-formed"),
        (document(PLAIN) * 2, Unreadable, "JSON is not well-formed"),
        (gzip.compress(in_xml().encode())[:-9], Unreadable, "cut short"),
        (f'<!DOCTYPE a [<!ENTITY b "c">]>{in_xml("&b;")}', Unreadable, "DOCTYPE"),
        (in_xml("<a>" * 70), PastLimit, "64 levels"),
        ('{"a":' + "[" * 70, PastLimit, "64 levels"),
        (in_xml("<a/>" * 100_001), PastLimit, "100,000 values"),
        (in_xml(f"<a b='{'c' * 9 * MIB}'/>"), PastLimit, "8 MiB"),
        (document({"a": "b" * 9 * MIB}), PastLimit, "8 MiB"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_a_document_is_refused_with_its_cause(body, refusal, cause):
    with pytest.raises(refusal, match=cause):
        read(body)


@pytest.mark.parametrize("limit", [{"events": 1}, {"elements": 10}, {"unpacked_bytes": 100}])
def test_each_limit_refuses(limit):
    with pytest.raises(PastLimit):
        documents.check(io.BytesIO(gzip.compress(document(PLAIN, PLAIN).encode())), documents.Limits(**limit))


ANY_JSON = st.recursive(
    st.none()
    | st.integers()
    | st.text(st.characters(), max_size=5)
    | st.sampled_from([EPC, "9999-12-31T23:59:59-23:00"]),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(st.sampled_from([*PLAIN, "id", "", "quantity"]), inner, max_size=2)
    ),
    max_leaves=6,
)


@given(
    st.dictionaries(
        st.sampled_from([*PLAIN, "ilmd", "parentID", "errorDeclaration", "quantityList"]),
        ANY_JSON,
        max_size=4,
    )
)
def test_a_field_of_any_shape_spoils_no_other_event(fields):
    with suppress(Unreadable):
        events = read(document(PLAIN | fields, PLAIN | {"epcList": [f"{EPC}2"]}))
        assert [list(event.keys) for event in events if event.number == 2] == [[f"{KEY}2"]]


@given(
    st.sampled_from([in_xml(), document(PLAIN)]),
    st.integers(0, 400),
    st.integers(0, 9),
    st.binary(max_size=4),
)
def test_a_damaged_document_is_read_or_refused(body, start, length, noise):
    with suppress(Unreadable):
        assert all(
            set(event.keys.values()) <= {None}
            for event in read(body[:start].encode() + noise + body[start + length :].encode())
        )

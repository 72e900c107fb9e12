"""The dispositions, lots, inputs and dates in events, and the route for one event."""

import json
import os
from pathlib import Path

import pytest

from resolver.decisions.bans import TEMPORARY
from resolver.epcis.vocabulary import BLOCK, DISPOSITIONS, STEPS
from resolver.models import BlockReason
from tests.actors import ok
from tests.epcis.documents import commission, epc, event, pack, pallet
from tests.epcis.sending import scans, send, sent
from tests.things import Unit, at

EVENTS = "/epcis/api/2.0/events"
BLOCKING = [name for name, effect in DISPOSITIONS.items() if effect == BLOCK]


def check(shop, unit, more=""):
    return shop.check(f"(01){unit.gtin}(21){unit.serial}{more}")


def test_the_table_has_the_whole_vocabulary():
    assert (len(STEPS), len(DISPOSITIONS)) == (41, 33)
    assert set(BLOCKING) == set(BlockReason.values) - {"used_up"}


def test_the_table_has_the_names_in_gs1s_schema():
    path = Path(os.environ.get("PUBLIC_DATA", "")) / "epcis/EPCIS-JSON-Schema.json"
    if not path.exists():
        pytest.skip("PUBLIC_DATA lacks GS1's schema.")
    definitions = json.loads(path.read_text())["definitions"]
    for name, table in (("bizStep", STEPS), ("disposition", DISPOSITIONS)):
        assert {term for one in definitions[name]["anyOf"] for term in one.get("enum", ())} == set(table)


@pytest.mark.parametrize("disposition", BLOCKING)
def test_a_disposition_blocks_and_only_a_temporary_one_is_lifted(brand, shop, unit, registered, disposition):
    sent(brand, event("inspecting", [unit], 2, disposition=disposition))
    sent(brand, event("stocking", [unit], 1, disposition="sellable_accessible"))
    sent(shop, event("stocking", [unit], 3, disposition="sellable_accessible"))
    assert (registered("blocked_reason"), check(shop, unit)[0]) == ({unit.serial: disposition}, "stop")
    job = sent(brand, event("stocking", [unit], 3, disposition="sellable_accessible"))
    is_lifted = disposition in TEMPORARY
    assert (job["applied"], check(shop, unit)[0]) == (({"lifted": 1}, "sell") if is_lifted else ({}, "stop"))


def test_a_delete_blocks_unless_it_is_a_sale(brand, shop, units):
    sent(brand, event("", units[:1], 1, action="DELETE"))
    assert sent(shop, event("retail_selling", units[1:2], 1, action="DELETE"))["applied"] == {"sale": 1}
    assert check(shop, units[0]) == ["stop", "blocked_serial"]


def test_a_persistent_disposition_stands_until_it_is_unset(brand, shop, unit):
    sent(brand, event("inspecting", [unit], 1, persistentDisposition={"set": ["non_conformant"]}))
    sent(brand, event("stocking", [unit], 2, disposition="active"))
    assert check(shop, unit)[0] == "stop"
    sent(brand, event("inspecting", [unit], 3, persistentDisposition={"unset": ["non_conformant"]}))
    assert check(shop, unit) == ["sell"]


@pytest.mark.parametrize(
    "lot", ["urn:epc:class:lgtin:9521101.053001.L1", "https://a.example/01/09521101530018/10/l1"]
)
def test_a_quantity_list_blocks_its_lot(brand, shop, units, lot):
    sent(brand, commission(units[:1]), commission(units[1:2], lot="L2"))
    quantities = {"quantityList": [{"epcClass": lot, "quantity": 5}]}
    assert sent(brand, event("holding", [], 1, disposition="damaged", **quantities))["applied"] == {
        "blocked": 1
    }
    assert [check(shop, unit)[0] for unit in units[:2]] == ["stop", "sell"]
    assert shop.check(f"(01){units[0].gtin}(10)L1")[0] == "stop"
    sent(brand, event("stocking", [], 2, disposition="active", **quantities))
    assert check(shop, units[0]) == ["sell"]


def test_a_transformation_uses_up_the_inputs_that_are_not_outputs(brand, shop, units):
    def made(inputs, outputs):
        lists = {"inputEPCList": list(map(epc, inputs)), "outputEPCList": list(map(epc, outputs))}
        return {"type": "TransformationEvent", "eventTime": at(days=1), **lists}

    a, b, c, d = units
    assert sent(brand, made([a, d], [b, c, d]), made([a, b, d], [c, d]))["skipped"] == {}
    assert [check(shop, unit)[0] for unit in units] == ["stop", "stop", "sell", "sell"]


def test_a_loose_step_counts_once_beside_the_plain_one(brand, shop, unit):
    sent(
        shop,
        *(event(step, [unit], day, 1) for day, step in enumerate(["arriving", "receiving", "accepting"])),
    )
    assert scans(brand, unit) == [1]


def test_an_add_with_no_step_commissions(brand, unit, registered):
    sent(brand, commission([unit]) | {"bizStep": None})
    assert registered("lot") == {unit.serial: "L1"}


@pytest.mark.parametrize("spelt", [lambda day: day, lambda day: {"@type": "xsd:date", "@value": day}])
@pytest.mark.parametrize(
    ("name", "answer"),
    [("itemExpirationDate", ["stop", "expired"]), ("bestBeforeDate", ["review", "best_before_passed"])],
)
def test_a_date_is_read_or_is_an_error(brand, shop, unit, spelt, name, answer):
    [error] = send(brand, commission([unit]) | {"ilmd": {f"cbvmda:{name}": spelt("soon")}})["errors"]
    assert "cannot be read" in error["detail"]
    sent(brand, commission([unit]) | {"ilmd": {f"cbvmda:{name}": spelt("2020-01-31")}})
    assert check(shop, unit) == answer


def test_a_report_names_the_sales_and_receivings_that_should_not_have_gone_on(brand, shop, units):
    sent(brand, pack(pallet(), units[:2]), event("", units[1:3], 2, disposition="stolen"))
    job = sent(shop, event("receiving", [pallet()], 3), event("retail_selling", units[2:], 4))
    inside, sold = job["flaggedScans"]["examples"]
    assert (job["flaggedScans"]["count"], sold["serial"], sold["event"]) == (2, units[2].serial, 2)
    assert [reason["type"] for reason in inside["reasons"]] == ["blocked_serial"]
    assert units[1].serial not in json.dumps(job)


def test_of_two_sales_in_a_document_the_later_is_flagged(brand, shop, unit):
    sales = (event("retail_selling", [unit], day, day) for day in (5, 2))
    flagged = sent(shop, *sales, event("receiving", [unit], 1, 2))["flaggedScans"]
    assert (flagged["count"], flagged["examples"][0]["event"]) == (1, 1)


def test_one_event_is_applied_at_once(brand, shop, unit):
    sale = event("retail_selling", [unit], 1)
    replies = [shop.post(EVENTS, sale) for _ in range(2)]
    assert [ok(reply, 201) for reply in replies] == [sale] * 2
    assert [ok(shop.get(reply["Location"]))["applied"] for reply in replies] == [{"sale": 1}, {}]
    assert scans(brand, unit) == [1]


@pytest.mark.parametrize(
    ("body", "status"),
    [
        (event("shipping", ["nonsense"], 1), 400),
        ({"type": "EPCISDocument"}, 400),
        ([], 400),
        (event("retail_selling", [Unit("A1")], 1), 403),
        (event("shipping", [Unit("A1")] * 40_000, 1), 413),
    ],
)
def test_one_event_is_refused_with_its_cause(brand, body, status):
    reply = brand.post(EVENTS, body)
    assert (reply.status_code, reply.json()["type"].partition(":")[0]) == (status, "epcisException")
    assert ok(brand.get("/epcis/api/2.0/capture")) == []

import itertools
import json

import pytest

from products import prefix_check
from resolver.scans import goods_in
from resolver.scans.schemas import ScanResults
from tests.actors import Org, ok
from tests.epcis.documents import case, event, pack, pallet, sscc, unpack, wrong
from tests.epcis.sending import scans, send, sent
from tests.things import Unit, at


@pytest.fixture
def loaded(brand, units):
    """A pallet of two cases of two units."""
    sent(brand, pack(case(1), units[:2]), pack(case(2), units[2:]), pack(pallet(), [case(1), case(2)]))


def receive(shop, code, day=5, **fields):
    return shop.upload({"code": code, "kind": "receiving", "scanned_at": at(days=day), **fields})[0]


@pytest.mark.parametrize(
    "code",
    [
        sscc(),
        f"(00){sscc()}",
        f"]C100{sscc()}\r",
        f"00{sscc()}02{case(1).gtin}372",
        f"https://a.example/00/{sscc()}",
        pallet(),
    ],
)
def test_receiving_an_sscc_gives_a_count_and_no_serial(loaded, shop, units, code):
    counts = {"sscc": sscc(), "recommendation": "proceed", "units": 4, "flaggedUnits": 0}
    assert receive(shop, code) == counts | {"decision": "sell", "reasons": []}
    assert scans(shop, *units) == [1] * 4
    listed = ok(shop.get("/resolver/api/v1/scans"))["data"]
    assert [(scan["serial"], scan["container"]) for scan in listed] == [("", f"(00){sscc()}")] * 4


def test_a_case_with_a_blocked_unit_is_flagged(loaded, brand, shop, units):
    sent(brand, event("", units[:1], 2, disposition="stolen"))
    items = [
        case(1).item(kind="receiving"),
        {"code": sscc(), "kind": "shipping"},
        Unit("ALONE").item(kind="receiving"),
    ]
    reply = ok(shop.post("/resolver/api/v1/scans", {"scans": items}))
    first, second, _ = ScanResults.model_validate(reply).results
    assert (first.units, first.flaggedUnits, first.recommendation) == (2, 1, "flag_for_review")
    assert (second.units, second.recommendation, "units" in reply["results"][2]) == (
        4,
        "flag_for_review",
        False,
    )
    assert not any(unit.serial in json.dumps(reply) for unit in units)


def test_an_sscc_that_cannot_be_used_says_why(loaded, shop, units, monkeypatch):
    assert receive(shop, sscc(2))["error"] == "unknown_container"
    assert receive(shop, sscc(), kind="sale")["error"] == "invalid_kind"
    assert "check digit" in receive(shop, f"(00){sscc()[:-1]}{(int(sscc()[-1]) + 1) % 10}")["detail"]
    monkeypatch.setattr(goods_in, "MOST_UNITS", 3)
    assert receive(shop, sscc())["error"] == "too_many_units"
    assert scans(shop, *units) == [0] * 4


def test_a_replay_counts_once_and_a_retraction_is_final(loaded, brand, shop, units):
    assert [receive(shop, sscc(), day, event_id="e")["units"] for day in (5, 6)] == [4, 4]
    assert ok(shop.post("/resolver/api/v1/scans/retract", {"event_ids": ["e"]})) == {"retracted": 4}
    sent(brand, pack(pallet(), [Unit("LATE")], 2))
    assert scans(shop, *units, Unit("LATE")) == [0] * 5


def test_only_the_owners_and_the_senders_packing_counts(loaded, shop, till, units):
    rival = Org("Rival", prefixes=["4012345"], retailer=True)
    rival.create("04012345999990")
    prefix_check.check_claims()
    sent(
        rival,
        pack(pallet(), [Unit("PLANTED")], 2),
        unpack(case(1), [], 2),
        pack(units[3], [Unit("R", "04012345999990")], 2),
    )
    sent(shop, pack(pallet(), [Unit("OURS")], 2))
    assert receive(shop, sscc())["units"] == 5
    assert receive(till("Tokyo"), sscc(), 9)["units"] == 4
    assert scans(shop, *units, Unit("OURS"), Unit("PLANTED")) == [2, 2, 2, 2, 1, 0]


def test_unpacking_some_all_or_by_repacking(loaded, brand, shop, units):
    lots_only = {"childQuantityList": [{"epcClass": "urn:epc:idpat:sgtin:9521101.053001.*", "quantity": 1}]}
    sent(
        brand,
        unpack(case(1), units[:1], 3),
        pack(pallet(2), [case(2)], 5),
        unpack(pallet(), [], 7),
        unpack(pallet(), [], 2, **lots_only),
    )
    assert [receive(shop, sscc(), day)["units"] for day in (2, 4, 6, 8)] == [4, 3, 1, 0]


def test_a_pallet_is_received_before_it_is_unpacked_in_the_same_event(loaded, shop, units):
    assert sent(shop, unpack(pallet(), [], 2, bizStep="receiving"))["applied"] == {
        "unpacked": 1,
        "receiving": 4,
    }
    assert receive(shop, sscc())["units"] == 0


def test_units_listed_with_their_pallet_stay_in_it(loaded, brand, shop, units):
    sent(brand, event("shipping", [pallet(), *units], 2))
    assert receive(shop, sscc())["units"] == 4
    assert scans(shop, *units) == [2] * 4


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_a_reused_pallet_accuses_nobody_in_any_order(brand, shop, units, order):
    old, new = units[:2]
    steps = [
        lambda: sent(brand, pack(pallet(), [old], 1), pack(pallet(), [new], 4)),
        lambda: shop.upload(old.item(scanned_at=at(days=3))),
        lambda: sent(
            shop, event("receiving", [pallet()], 2, shop=1), event("receiving", [pallet()], 5, shop=2)
        ),
    ]
    for index in order:
        steps[index]()
    assert (scans(brand, old, new), brand.cases()) == ([2, 1], [])


def test_a_sold_unit_that_is_packed_again_is_caught(brand, shop, unit):
    shop.sell(unit, at(days=1))
    sent(brand, pack(pallet(), [unit], 2))
    assert receive(shop, sscc())["flaggedUnits"] == 1
    assert brand.anomalies(unit) == ["post_sale_reentry"]


def test_a_shopper_takes_nothing_out(loaded, shop, shopper, units):
    shopper.verify(units[0])
    assert shop.upload({"code": sscc(), "kind": "receiving"})[0]["units"] == 4


def test_a_stolen_pallet_blocks_its_units_and_a_retired_case_label_does_not(loaded, brand, registered):
    sent(brand, event("decommissioning", [case(1), pallet()], 2))
    assert registered("blocked_reason") == {}
    assert sent(brand, event("", [pallet()], 3, disposition="stolen"))["applied"] == {"blocked": 4}
    assert list(registered("blocked_reason").values()) == ["stolen"] * 4


def test_any_depth(brand, shop, unit):
    sent(brand, pack(pallet(1200), [unit]), *(pack(pallet(n), [pallet(n + 1)]) for n in range(1, 1200)))
    assert receive(shop, sscc())["units"] == 1


@pytest.mark.parametrize(
    ("closing", "left"),
    [(pack(case(1), [pallet()], 3), 4), (pack(case(1), [pallet()], 0), 2), (pack(case(1), [case(1)], 3), 4)],
)
def test_a_packing_that_closes_a_cycle_has_no_effect(loaded, brand, shop, closing, left):
    job = send(brand, closing)
    is_in_itself = closing["parentID"] in closing["childEPCs"]
    assert ["cycle" in error["detail"] for error in job["errors"]] == [True] * is_in_itself
    assert receive(shop, sscc())["units"] == left


def test_the_later_packing_of_a_cycle_in_one_document_has_no_effect(brand, shop, unit):
    job = send(
        brand,
        pack(pallet(2), [pallet(1)], 2),
        pack(pallet(1), [pallet(2)], 1),
        pack(pallet(2), [unit]),
        on_error="proceed",
    )
    assert job["errors"] == []
    assert receive(shop, sscc())["units"] == 1


def test_swapping_places_is_no_cycle(brand):
    a, b, c, d = map(pallet, range(4))
    sent(brand, pack(a, [b], 1), pack(c, [d], 1))
    job = sent(brand, unpack(a, [], 2), pack(b, [a], 2), wrong(pack(c, [d], 1)), pack(d, [c], 1))
    assert job["applied"] == {"unpacked": 1, "packed": 2, "undone": 1}


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_a_stolen_pallet_blocks_what_it_then_held_in_any_order(brand, units, registered, order):
    a, b, c, d = units
    theft = event("", [pallet()], 5, disposition="stolen")
    documents = [
        [pack(case(1), [a, b]), pack(pallet(), [case(1), c]), pack(pallet(), [d], 6)],
        [unpack(case(1), [b], 3)],
        [theft],
    ]
    for index in order:
        sent(brand, *documents[index])
    assert registered("blocked_reason") == {a.serial: "stolen", c.serial: "stolen"}
    sent(brand, wrong(theft))
    sent(brand, pack(pallet(), [b], 4))
    assert registered("blocked_reason") == {}


def test_a_late_packing_renews_no_block_that_was_lifted(loaded, brand, units, registry, registered):
    sent(brand, event("", [pallet()], 5, disposition="stolen"), event("decommissioning", [pallet(2)], 5))
    ok(brand.post(f"{registry}/serials/unblock", {"serials": [unit.serial for unit in units]}))
    late = pack(pallet(), [Unit("LATE")], 2)
    sent(brand, late, pack(pallet(2), [Unit("GOOD")], 2))
    assert registered("blocked_reason") == {"LATE": "stolen"}
    sent(brand, wrong(late))
    assert registered("blocked_reason") == {}


def test_a_tote_of_returns_returns_each_unit(brand, shop, till, units):
    sent(shop, event("retail_selling", units, 1, shop=1), pack(pallet(), units[:3], 2))
    job = sent(shop, event("holding", [pallet()], 3, shop=1, disposition="returned"))
    assert job["applied"] == {"return": 3}
    sent(till("Tokyo"), event("receiving", units, 9, shop=2))
    assert [brand.anomalies(unit) for unit in units] == [[], [], [], ["post_sale_reentry"]]

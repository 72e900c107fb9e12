"""The till's one call."""

from datetime import UTC, datetime
from urllib.parse import quote

import pytest

from closient.gs1 import parse_code
from resolver.decisions.facts import Facts, KnownUnit
from resolver.decisions.keys import UnitKey
from resolver.decisions.packs import Pack
from resolver.decisions.policy import Registration
from resolver.decisions.reasons import Audience
from resolver.decisions.state import UnitState
from resolver.decisions.verdict import decide
from resolver.goods.recalls.editing import open_recall
from resolver.models import Scan
from resolver.scans.schemas import Advice
from tests.actors import CHECK, ok, refused, yymmdd
from tests.things import GTIN, Unit, gln

CODE = f"(01){GTIN}"


@pytest.mark.parametrize(
    ("rest", "outcome"),
    [
        ("", ["sell"]),
        (f"(17){yymmdd(2)}(10)L1", ["sell"]),
        ("(17)200101", ["stop", "expired"]),
        ("(17)200100(21)A", ["stop", "expired"]),
        ("(7003)2001011200", ["stop", "expired"]),
        ("(15)200101", ["review", "best_before_passed"]),
        ("(16)200101(17)200101", ["stop", "expired", "best_before_passed"]),
        ("(17)201345", ["review", "unreadable_date"]),
        ("(17)000000", ["sell"]),
    ],
)
def test_a_codes_dates_decide_even_outside_the_catalog(till, rest, outcome):
    assert till("Toronto").check(CODE + rest) == outcome


def test_a_passed_expiry_that_ran_into_a_lot_or_a_serial_is_reviewed(till):
    passed, check = yymmdd(-40), till("Toronto").check
    for rest in (f"10L117{passed}", f"21A 17{passed}", f"10L117{passed}21A"):
        assert check(f"01{GTIN}{rest}") == ["review", "unreadable_date"]
    for rest in (f"10L117{yymmdd(40)}", f"10L117{passed}X", f"17{yymmdd(40)}10L117{passed}", f"1017{passed}"):
        assert check(f"01{GTIN}{rest}") == ["sell"]


def test_a_links_query_hides_neither_a_date_nor_a_serial(till):
    link = f"https://brand.example/01/{GTIN}"
    assert till("Toronto").check(f"{link}?from=qr?17=200101") == ["stop", "expired"]
    reply = till("Toronto").get(CHECK, code=f"{link}?21=SN001")
    assert (reply.status_code, reply.json()["error"]) == (422, "invalid_code")
    assert "not in its query" in reply.json()["detail"]


@pytest.mark.parametrize(
    ("ai", "digits", "moment", "before", "after"),
    [
        ("17", "270301", datetime(2027, 3, 2, 12, tzinfo=UTC), "sell", "stop"),
        ("15", "270301", datetime(2027, 3, 2, 12, tzinfo=UTC), "sell", "review"),
        ("7003", "2703010830", datetime(2027, 2, 28, 18, 31, tzinfo=UTC), "sell", "review"),
        ("7003", "2703010830", datetime(2027, 3, 1, 20, 31, tzinfo=UTC), "review", "stop"),
    ],
)
def test_with_no_time_zone_a_date_must_have_ended_everywhere(ai, digits, moment, before, after):
    facts = Facts(KnownUnit(UnitKey(GTIN), UnitState(), Registration()))
    pack = Pack.of(parse_code(f"{CODE}({ai}){digits}"))
    verdicts = [decide(facts, pack, moment.timestamp() + seconds, Audience.TILL) for seconds in (-1, 0)]
    assert [verdict.decision for verdict in verdicts] == [before, after]


def test_the_reply_names_the_pack_and_holds_the_verification(till, owner):
    shop = till("Toronto")
    unit = ok(shop.get(CHECK, code=f"{CODE}(17)200101(10)L1(21)A", gln=gln(1), kind="return"))
    plain = ok(shop.get(CHECK, code=GTIN[1:], gln=gln(1)))
    assert [
        [Advice(**reply).decision, reply["gtin"], reply["lot"], reply["expiry"], reply["serial"]]
        for reply in (unit, plain)
    ] == [
        ["stop", GTIN, "L1", "2020-01-01", "A"],
        ["sell", GTIN, None, None, None],
    ]
    assert (unit["verification"]["scanHistory"]["totalScans"], plain["verification"]) == (1, None)
    assert list(Scan.objects.values_list("kind", "lot")) == [("return", "L1")]


def test_it_needs_a_key_and_refuses_as_verify_does(shopper, owner, till):
    refused(shopper.get(CHECK, code=GTIN), 401)
    refused(owner.get(CHECK, code=f"{CODE}(21)A", gln=gln(1)), 403)
    queries = {
        "invalid_code": {"code": "hello"},
        "invalid_lot": {"code": f"{CODE}(10)A", "lot": "B"},
        "invalid_expiry": {"code": GTIN, "expiry": "soon"},
    }
    assert [ok(till("Toronto").get(CHECK, **query), 422)["error"] for query in queries.values()] == list(
        queries
    )


def test_the_registrys_expiry_counts_when_the_code_has_none(register, till):
    register("A", expiry="2020-01-31")
    assert till("Toronto").check(f"{CODE}(21)A") == ["stop", "expired"]


def test_a_clone_is_for_review_until_it_is_confirmed(product, clone, till, owner):
    clone(Unit("A"))
    assert till("Tokyo").check(f"{CODE}(21)A") == ["review", "duplicate_retail_scan"]
    owner.decide(Unit("A"), "confirm")
    assert till("Tokyo").check(f"{CODE}(21)A")[:2] == ["stop", "confirmed_counterfeit"]


STOP, POSSIBLE, SELL = ["stop", "recalled"], ["review", "recall_possible"], ["sell"]
LOTS = {"lots": ["L/1", {"prefix": "p2"}, {"from": "A100", "to": "A199"}]}
DATES = {"expiry_from": "2070-03-01", "expiry_to": "2070-03-31"}


@pytest.mark.parametrize(
    ("scope", "outcomes"),
    [
        ({}, {"": STOP, "(10)ANY": STOP, "(21)A": STOP}),
        (
            LOTS,
            {"(10)l/1": STOP, "(10)P27": STOP, "(10)a150(21)A": STOP, "(10)A1500": SELL, "(10)A200": SELL},
        ),
        (LOTS, {"": POSSIBLE, "(21)A": POSSIBLE, "(10)L-1": POSSIBLE, "(10)L/117700301": POSSIBLE}),
        (LOTS, {"(10)L/1 21A": POSSIBLE, "(10)L/121A": POSSIBLE, "(10)L/1-21A": SELL}),
        (DATES, {"(17)700300": STOP, "(15)700301": STOP, "(17)700401": SELL, "(10)L1": POSSIBLE}),
        (LOTS | DATES, {"(10)P2": STOP, "(17)700315(10)X": STOP, "(17)700401(10)X": SELL, "(10)X": POSSIBLE}),
    ],
)
def test_a_recall_covers_its_lots_and_its_dates_until_it_ends(recall, owner, till, scope, outcomes):
    address = recall(**scope)
    assert {rest: till("Toronto").check(CODE + rest) for rest in outcomes} == outcomes
    ok(owner.patch(address, {"status": "TERMINATED"}))
    assert [till("Toronto").check(CODE + rest) for rest in outcomes] == [SELL] * len(outcomes)


def test_the_registry_tells_a_units_lot_when_its_code_does_not(recall, register, till):
    recall(lots=["L1"])
    register("IN", lot="l1")
    register("OUT", lot="L2")
    assert [till("Toronto").check(f"{CODE}(21){serial}") for serial in ("IN", "OUT")] == [STOP, SELL]


def test_a_blocked_lot_covers_every_code_that_carries_it(block, till):
    assert block("recalled", lot="L1") == {"blocked": 0}
    outcomes = [till("Toronto").check(CODE + rest) for rest in ("(10)l1", "(10)L1(21)R3", "(10)L2", "")]
    assert outcomes == [["stop", "blocked_serial"]] * 2 + [SELL, POSSIBLE]


def test_a_serial_that_ran_into_its_lot_is_not_sold_as_a_pack_with_none(owner, registry, till):
    owner.post(f"{registry}/serials", {"serials": [{"serial": "7", "lot": "L1"}, "12"]})
    owner.post(f"{registry}/serials/block", {"serials": ["SN001"], "reason": "stolen"})
    for lot in ("L121SN001", "l1217"):
        reply = till("Toronto").get(CHECK, code=f"01{GTIN}10{lot}")
        assert (reply.status_code, reply.json()["error"]) == (422, "scanner_fault")
    assert ok(owner.get(CHECK, code=f"01{GTIN}10L121SN001"))["decision"] == "stop"
    for lot in ("M1217", "202112", "L121SN002"):
        assert till("Toronto").check(f"01{GTIN}10{lot}") == ["sell"]


@pytest.mark.parametrize("way", ["confirmed_counterfeit", "blocked_serial", "recalled"])
def test_a_slip_hides_no_reason_to_stop(owner, registry, clone, recall, shopper, way):
    owner.post(f"{registry}/serials", {"serials": [{"serial": "SN001", "lot": "L1"}]})
    if way == "recalled":
        recall(lots=["L1"])
    elif way == "blocked_serial":
        owner.post(f"{registry}/serials/block", {"lot": "L1", "reason": "stolen"})
    else:
        owner.decide(clone(Unit("SN001")), "confirm")
    reply = ok(owner.get(CHECK, code=f"(01){GTIN}(21)sn001"))
    assert (reply["decision"], reply["reasons"][0]["type"]) == ("stop", way)
    assert "Warning: this item is suspect" in shopper.browse(f"/01/{GTIN}/21/sn001").text


@pytest.mark.parametrize(
    ("serial", "cause"),
    [
        ("A/1 ", "spaces around it"),
        (" A/1", "spaces around it"),
        ("A/1&17=700101", "a link's query"),
        ("A/1;jsessionid=7", "a link's query"),
        ("A%2F1", "encoded twice"),
        ("A/1<F8>10L1", "types the separator as '<F8>'"),
    ],
)
def test_what_is_added_on_the_way_to_the_till_hides_no_block(block, till, shopper, serial, cause):
    block("stolen", serials=["A/1"])
    reply = till("Toronto").get(CHECK, code=f"01{GTIN}21{serial}")
    assert (reply.status_code, reply.json()["error"]) == (422, "scanner_fault")
    assert cause in reply.json()["detail"]
    assert "Warning: this item is suspect" in shopper.browse(f"/01/{GTIN}/21/{quote(serial, '')}").text


def test_eight_digits_that_may_be_a_recalled_upc_e_are_reviewed(till, shopper):
    assert till("Toronto").check("01234565") == ["sell"]
    assert "00000001234565" in shopper.get("/scan", code="01234565")["Location"]
    open_recall("012345000065", None, "Staff", {"title": "Glass"})
    assert till("Toronto").check("01234565") == ["review", "recall_possible"]
    assert "Warning: this item is recalled" in shopper.browse("/scan?code=01234565").text

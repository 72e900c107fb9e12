"""Lots as notices write them, and as packs carry them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from resolver.decisions.lots import wording
from resolver.decisions.lots.matching import Lots
from resolver.decisions.lots.meaning import Meaning, as_one_lot, as_written
from resolver.goods.recalls.fields import lot_entry
from resolver.models import Recall
from tests.actors import CHECK, ok, refused
from tests.recalls.routes import ENDED, OF_PRODUCT, url
from tests.things import GTIN

STOP, REVIEW, SELL = ["stop", "recalled"], ["review", "recall_possible"], ["sell"]


def pack(lot, rest=""):
    return f"(01){GTIN}{rest}(10){lot}"


@pytest.mark.parametrize(
    ("entry", "answer", "covered", "neighbours"),
    [
        ("L2401/L2402", REVIEW, "L2401 L2402", "L2403 L240"),
        ("L2401/02", REVIEW, "L2401 L2402", "L2403 02"),
        ("L1,L2", REVIEW, "L1 L2", "L3"),
        ("19250 or 19251", STOP, "19250 19251", "19252"),
        ("19250 19251", STOP, "19250 19251", "19252"),
        ("lots n° 2014 et 21188", STOP, "2014 21188", "2015 N"),
        ("Charge L123 und L124", STOP, "L123 L124", "L125"),
        ("Lot #: 31B, exp. date 02/2042; Lot # 64B (Exp 03/42)", STOP, "31B 64B", "02 42"),
        ("Batch: 7731.", STOP, "7731", "7732"),
        ("L8-L12", REVIEW, "L8 L9 L10 L12", "L7 L13 L80"),
        ("5501 through 5507", STOP, "5501 5504 5507", "5500 5508"),
        ("lots 98 à 103", STOP, "98 100 103", "97 104"),
        ("between 100A and 102A", STOP, "100A 102A", "101B 103A"),
        ("L2401 to 05", STOP, "L2401 L2405", "L2406"),
        ("G01206Gxx", REVIEW, "G01206G17", "G01206H17"),
        ("lots commençant par : l pl0282", STOP, "LPL0282A", "LPL0283A"),
        ("all lots starting with A1 or B2", STOP, "A19 B2", "A2"),
        ("2024-0115", STOP, "2024-0115", "2024 0115 2025"),
        ("L2401-05", STOP, "L2401-05", "L2402"),
    ],
)
def test_an_entry_covers_what_it_says(recall, till, entry, answer, covered, neighbours):
    opened, shop = recall(lots=[entry]), till("Toronto")
    offline = Lots.of(opened["lots_read_as"])
    for lots, expected in ((covered, answer), (neighbours, SELL)):
        assert {lot: shop.check(pack(lot)) for lot in lots.split()} == dict.fromkeys(lots.split(), expected)
        assert {offline.holds(lot) for lot in lots.split()} == {expected != SELL}
    assert (opened["lots"], bool(opened["lots_in_doubt"])) == ([entry], answer == REVIEW)


def test_an_entry_in_doubt_stops_as_written_and_wholly_once_it_is_spelt_out(owner, recall, till):
    opened = recall(lots=["L8-L12"])
    assert till("Toronto").check(pack("L8-L12")) == STOP
    spelt = ok(owner.patch(url(opened), {"lots": opened["lots_read_as"]}))
    assert (till("Toronto").check(pack("L9")), spelt["lots_in_doubt"]) == (STOP, [])


@pytest.mark.parametrize(
    "entry",
    [
        *("all lots", "ALL", "All lot numbers.", "tous les lots", "alle Chargen", "todos los lotes"),
        *("tutti i lotti", "alle partijen", "wszystkie partie", "todos os lotes", "alla partier"),
    ],
)
def test_all_lots_is_every_pack(recall, till, entry):
    assert recall(lots=[entry])["lots_read_as"] == []
    assert till("Toronto").check(GTIN) == till("Toronto").check(pack("X9")) == STOP


@pytest.mark.parametrize(
    ("entry", "by_date", "undated"),
    [
        ("21FEB2041", REVIEW, SELL),
        ("21/02/2041", REVIEW, SELL),
        ("21 Feb 2041", STOP, SELL),
        ("best before 21.02.2041", STOP, REVIEW),
    ],
)
def test_a_date_covers_packs_with_that_date(recall, till, entry, by_date, undated):
    opened, shop = recall(lots=[entry]), till("Toronto")
    assert opened["dates_read_as"] == [{"first": "2041-02-21", "last": "2041-02-21"}]
    assert shop.check(f"(01){GTIN}(17)410221") == shop.check(pack("X9", "(15)410221")) == by_date
    assert (shop.check(pack("X9", "(17)410222")), shop.check(pack("X9"))) == (SELL, undated)


@pytest.mark.parametrize(
    ("entry", "near", "neighbours"),
    [
        (
            "4512",
            ["45 12", "45-12", "004512", "45I2", "4512.", "451221ABC", "45123712"],
            ["4513", "45120", "14512"],
        ),
        ("L0-07", ["LO07", "L007", "L 0 07", "L0-7"], ["L070", "L0-08"]),
        ("L1", ["L121X9", "L117410101", "L01"], ["L12", "L1211", "L10"]),
        ({"prefix": "AB-1"}, ["AB19", "ABI9", "0AB19"], ["AB29"]),
        ({"from": "A100", "to": "A199"}, ["A-150", "A0150", "AI5O"], ["A200", "A1500", "B150"]),
    ],
)
def test_a_lot_that_is_nearly_a_recalled_one_is_reviewed(recall, till, entry, near, neighbours):
    recall(lots=[entry])
    answers = {lot: till("Toronto").check(GTIN, lot=lot) for lot in near + neighbours}
    assert answers == dict.fromkeys(near, REVIEW) | dict.fromkeys(neighbours, SELL)


@pytest.mark.parametrize(
    "entry",
    [
        *("see attached list", "various", "N/A", "all except L5", "L5 and up", ">L5", "lots", "*", "ÄB12"),
        *("confère affichette", "A9 to A1", "best by 01/02/2041", "best by 1/13/41 to 1/15/41", "L" * 21),
        *("lots ending in 21", "the ones from last week", "lots starting with"),
    ],
)
def test_wording_that_cannot_be_read_safely_is_refused_with_advice(owner, product, entry):
    reply = owner.post(OF_PRODUCT, {"title": "Glass", "lots": ["L1", entry]})
    assert "Give each lot as it is printed" in refused(reply, 422, "lots.1")
    assert not Recall.objects.exists()


def test_wording_that_an_earlier_release_took_still_matches_and_can_be_ended(owner, recall, till):
    opened = recall()
    Recall.objects.update(lots=["various"])
    ok(owner.patch(url(opened), {"title": "Renamed"}))
    assert (till("Toronto").check(pack("VARIOUS")), till("Toronto").check(pack("L1"))) == (STOP, SELL)
    assert ok(owner.patch(url(opened), ENDED))["lots"] == ["various"]


@pytest.mark.parametrize(
    ("code", "answer"),
    [
        ("(17)410210(10)L1", STOP),
        ("(17)410310(10)L1", SELL),
        ("(17)410210(10)L2", SELL),
        ("(10)L2", SELL),
        ("(17)410310", SELL),
        ("(10)L1", REVIEW),
        ("(17)410210", REVIEW),
        ("(17)410210(10)L-1", REVIEW),
        ("", REVIEW),
    ],
)
def test_match_all_needs_both_the_lot_and_the_date(recall, till, code, answer):
    recall(lots=["L1"], expiry_from="2041-02-01", expiry_to="2041-02-28", match="all")
    assert till("Toronto").check(f"(01){GTIN}{code}") == answer


def test_dates_that_exclude_each_other_are_refused(owner, product):
    body = {"title": "Glass", "lots": ["best by 2041-02-21"], "expiry_from": "2042-01-01", "match": "all"}
    assert "No pack can match" in refused(owner.post(OF_PRODUCT, body), 422)


def test_a_review_carries_what_the_cashier_must_compare(recall, till):
    lots = [f"L{number}" for number in range(60)]
    opened = recall(lots=lots, hazard="Nuts", remedy="Return it", expiry_to="2041-01-01")
    [told] = ok(till("Toronto").get(CHECK, code=GTIN))["reasons"][0]["recalls"]
    same = ("id", "gtin", "title", "hazard", "remedy", "recall_date", "expiry_from", "expiry_to", "match")
    assert told == {name: opened[name] for name in same} | {
        "lots": lots[:50],
        "lots_read_as": lots[:50],
        "more_lots": 10,
    }


WORDS = "L1 L9 12 007 A-1 21FEB2041 3/4/41 lot lots n° et or to à - / , . : xx * ( ) all exp beginning with é"
PHRASES = st.lists(st.sampled_from([*WORDS.split(), " ", " ", " "]), min_size=1, max_size=9).map("".join)


@settings(max_examples=1500)
@given((PHRASES | st.text(max_size=30)).map(str.strip).filter(bool))
def test_any_entry_is_refused_or_means_sound_entries_that_leave_no_doubt(entry):
    try:
        wording.read(entry)
    except wording.Unreadable:
        return
    meaning = Meaning.of([entry])
    assert meaning.lots or meaning.days or meaning.is_every_lot
    read = [as_one_lot(one) for one in meaning.lots] + meaning.settling_entries()
    assert [lot_entry(one) for one in read] == read
    assert not Meaning.of([entry, *meaning.settling_entries()]).is_in_doubt
    assert not Meaning.of(as_written([entry])).is_in_doubt

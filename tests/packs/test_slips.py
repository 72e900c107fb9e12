"""A scanner's slip is caught, and an honest serial that only looks like one is not."""

import string
from random import Random

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from closient.lib.chunks import chunks
from resolver.decisions.keys import UnitKey
from resolver.decisions.packs import Pack
from resolver.decisions.sightings import Sighting
from resolver.models import Slip
from resolver.scans import recording
from tests.actors import CHECK, Api, day, ok
from tests.things import GTIN, Unit, at, gln

DIGITS = string.digits + string.ascii_uppercase + string.ascii_lowercase


def counter(number, base, prefix=""):
    return (counter(number // base, base, prefix) if number >= base else prefix) + DIGITS[number % base]


def upload(shop, serials, **fields):
    items = (Unit(serial).item(**fields) for serial in serials)
    return [result for some in chunks(items, 1000) for result in shop.upload(*some)]


@pytest.mark.parametrize(
    ("base", "prefix", "route", "held"),
    [
        (10, "", "serials", range(1, 6001)),
        (10, "SN-", "serials/block", range(1, 6001)),
        (10, "", "serials", range(1000, 6001)),
        (36, "", "serials/block", range(1, 12_000, 3)),
        (36, "S", "serials", range(1, 6001)),
        (62, "", "serials", range(1, 6001)),
        (62, "", "serials/block", Random(1).sample(range(1, 200_000), 3000)),
        (62, "", "serials", range(62**5, 62**5 + 6000)),
    ],
)
def test_honest_counters_sell_beside_thousands_of_others(owner, registry, till, base, prefix, route, held):
    ok(
        owner.post(
            f"{registry}/{route}", {"serials": [counter(n, base, prefix) for n in held], "reason": "stolen"}
        )
    )
    rng, first = Random(2), min(held)
    later = {rng.randrange(first, first + most) for most in (20_000, 200_000, 5_000_000) for _ in range(700)}
    results = upload(till("Toronto"), [counter(n, base, prefix) for n in later.difference(held)])
    assert sum(result.get("decision") != "sell" for result in results) <= len(results) / 1000


@pytest.mark.parametrize(
    ("pattern", "slips"),
    [
        ("{}", ["12317281231", "12310LOT7", "123#", "123 ", "12393Gk30", "12302917281231"]),
        ("{:06}", ["000123102401", "0001230291077"]),
        ("SY{}", ["sy123", "SZ123", "Sy123", "SY12310L9"]),
        ("A/{}", ["A-123", "a/123"]),
    ],
)
def test_real_slips_are_caught_among_thousands_of_counters(owner, registry, till, pattern, slips):
    serials = [{"serial": pattern.format(n), "lot": "LOT7"} for n in range(1, 3000)]
    ok(owner.post(f"{registry}/serials", {"serials": serials}))
    assert [result.get("error") for result in upload(till("Toronto"), slips)] == ["scanner_fault"] * len(
        slips
    )


@pytest.mark.parametrize(
    ("fault", "answer"),
    [
        ("stolen", ["stop", "blocked_serial"]),
        ("expired", ["stop", "expired"]),
        ("sold", ["review", "duplicate_retail_scan"]),
    ],
)
def test_a_lookalike_of_a_pack_that_would_not_sell_never_sells(register, block, till, fault, answer):
    register("SN001", expiry=day(-5 if fault == "expired" else 5))
    if fault == "stolen":
        block("stolen", serials=["SN001"])
    elif fault == "sold":
        till("Burnaby").sell(Unit("SN001"), at(days=1))
    assert upload(till("Tokyo"), ["sn001"])[0]["error"] == "scanner_fault"
    [result] = upload(till("Toronto"), ["sn001"], gln=gln(1))
    assert [result["decision"], *(reason["type"] for reason in result["reasons"])] == answer
    assert result["recommendation"] == ("proceed" if fault == "expired" else "flag_for_review")
    assert till("Toronto").check(f"(01){GTIN}(21)sn001", gln=gln(1)) == answer


def test_look_ups_that_arrive_together_do_not_vouch_for_a_slip(register, till):
    register("SN001")
    retailers = [till(city).organization.id.hex for city in ("Toronto", "Tokyo")]
    looks = [
        Sighting(UnitKey.of(GTIN, "sn001"), "sale", 1, one, pack=Pack(by_retailer=True)) for one in retailers
    ]
    assert all(verdict.scanner_fault for verdict in recording.look_up_all(looks))
    assert not Slip.objects.exists()


@pytest.mark.parametrize("typed", ["FAKE1 ", "FAKE1\u00a0", "fake1", "Fake1", "fake1 "])
def test_the_home_pages_box_forgives_a_space_and_small_letters(product, owner, clone, shopper, till, typed):
    owner.decide(clone(Unit("FAKE1")), "confirm")
    page = shopper.client.get("/scan", {"code": f"(01){GTIN}(21){typed}"}, follow=True).text
    assert ("Suspected counterfeit" if typed.isupper() else "this item is suspect") in page
    assert till("Tokyo").check(f"(01){GTIN}(21){typed.strip()}")[0] == "stop"


def test_nobody_frames_a_serial_by_having_its_lookalike_flagged(owner, registry, till):
    ok(owner.put(f"{registry}/serial-policy", {"charset": "upper_alphanumeric", "max_shoppers": 2}))
    assert Api().status(Unit("sn001")) == "serialization_error"
    assert [Api().status(Unit("SNZ01")) for _ in range(3)][-1] == "suspect"
    assert [till("Toronto").check(f"(01){GTIN}(21){serial}") for serial in ("SN001", "SNY01")] == [
        ["sell"]
    ] * 2


def test_another_brand_is_not_told_that_a_slip_is_a_registered_serial(register, outsider):
    register("SN001")
    assert ok(outsider.get(CHECK, code=f"(01){GTIN}(21)sn001"))["decision"] == "sell"


@pytest.mark.parametrize("path", ["/resolver/api/v1/verify/01/{}/21/{}", "/p/01/{}/21/{}", "/01/{}/21/{}"])
def test_a_shoppers_call_makes_the_same_queries_for_a_registered_serial_as_for_an_invented_one(
    register, recall, path
):
    recall(lots=["L9"])
    for serial in ("REAL1", "REAL2", "REAL3"):
        register(serial, lot="L1")

    def queries(serial):
        with CaptureQueriesContext(connection) as captured:
            Api().get(path.format(GTIN, serial))
        return [query["sql"].split()[:4] for query in captured]

    queries("WARM1")
    assert queries("REAL1") == queries("FAKE1")
    assert queries("real2") == queries("fake2")

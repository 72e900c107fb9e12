import pytest

from tests.actors import Till
from tests.things import at, gln

METRE = 1 / 111_195


def north(metres, **more):
    return {"lat": 50 + metres * METRE, "lon": 8, **more}


@pytest.mark.parametrize(
    ("first", "second", "same_retailer", "places"),
    [
        (north(0), north(149), True, 1),
        (north(0, scanned_at=at()), north(149, scanned_at=at(days=1)), True, 1),
        (north(0, scanned_at=at()), north(151, scanned_at=at(minutes=11)), True, 2),
        (north(0, scanned_at=at()), north(999, scanned_at=at(minutes=9)), True, 1),
        (north(0), north(1001), True, 2),
        (north(0), {"lat": 0, "lon": 0}, True, 1),
        (north(0), north(1), False, 2),
        ({"gln": gln(1)}, {"gln": gln(1)}, False, 1),
        (north(0, gln=gln(1)), north(900, gln=gln(1)), True, 1),
        (north(0, gln=gln(1)), north(0, gln=gln(2)), True, 2),
        (north(0, gln=gln(1)), north(100), True, 1),
        (north(100), north(0, gln=gln(1)), True, 1),
        ({"gln": gln(1)}, north(0), True, 2),
        ({"lat": 0, "lon": 179.9999}, {"lat": 0, "lon": -179.9999}, True, 1),
        (north(0), {}, False, 1),
    ],
)
def test_two_sales_are_at_one_place_or_two(db, unit, first, second, same_retailer, places):
    one = Till("One", {})
    one.upload(unit.item(**first))
    [verdict] = (one if same_retailer else Till("Two", {})).upload(unit.item(**second))
    assert verdict["scanHistory"]["distinctRetailLocations"] == places
    assert verdict["verificationStatus"] == ("suspect" if places == 2 else "authentic")


def test_the_prior_event_is_the_latest_sale_at_another_place_than_the_latest(till, unit):
    days = {1: 1, 2: 2, 3: 3, 5: 3, 4: 1}
    results = till("Toronto").upload(
        *(unit.item(gln=gln(n), scanned_at=at(days=day)) for day, n in days.items())
    )
    prior = results[-1]["anomalies"][0]["priorEvent"]
    assert (prior["location"], prior["scannedAt"]) == (f"GLN:{gln(1)}", at(days=4))


def test_a_long_history_keeps_its_counts_and_its_other_place(till, unit):
    shop = till("Toronto")
    shop.upload(*(unit.item(gln=gln(n), scanned_at=at(hours=n)) for n in range(300)))
    shop.upload(*(unit.item(gln=gln(0), scanned_at=at(days=20, hours=n)) for n in range(100)))
    verdict = shop.look_up(unit)
    assert verdict["scanHistory"]["distinctRetailLocations"] == 300
    assert verdict["anomalies"][0]["priorEvent"]["location"] == f"GLN:{gln(299)}"

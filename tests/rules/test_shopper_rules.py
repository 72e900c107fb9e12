from resolver.models import Scan
from tests.actors import CITIES, Api, ok
from tests.things import at, gln, new_unit


def test_the_26th_address_is_excessive_but_one_owner_never_is(owner, shopper, unit):
    assert {shopper.status(unit) for _ in range(50)} == {"authentic"}
    assert [Api().status(unit) for _ in range(25)] == ["authentic"] * 24 + ["suspect"]
    [anomaly] = owner.look_up(unit)["anomalies"]
    assert (anomaly["type"], anomaly["priorEvent"]) == ("excessive_scans", None)


def test_the_owner_adjusts_the_number_of_shoppers(owner, registry, unit):
    ok(owner.put(f"{registry}/serial-policy", {"max_shoppers": 3}))
    assert [Api().status(unit) for _ in range(4)] == ["authentic"] * 3 + ["suspect"]


def test_a_shoppers_position_counts_only_when_three_addresses_bear_it_out(till, owner, unit):
    till("Toronto").sell(unit)
    one, two = Api(), Api()
    for liar in (one, two, one, two):
        assert liar.status(unit, **CITIES["Tokyo"]) == "authentic"
    assert Api().status(unit, **CITIES["Vancouver"]) == "authentic"
    assert Api().status(unit, **CITIES["Tokyo"]) == "suspect"
    assert owner.anomalies(unit) == ["geographic_impossibility"]


def test_two_crowds_far_apart_are_impossible_and_are_located_only_coarsely(owner, unit):
    statuses = [Api().status(unit, **CITIES[city]) for city in ["Tokyo"] * 3 + ["Toronto"] * 3]
    assert statuses == ["authentic"] * 5 + ["suspect"]
    prior = owner.look_up(unit)["anomalies"][0]["priorEvent"]
    assert (prior["location"], prior["retailer"]) == ("35.7000,139.7000", "")
    assert set(Scan.objects.values_list("lat", "lon")) == {(35.7, 139.7), (43.7, -79.4)}


def test_a_gift_scanned_abroad_days_later_is_fine(till, unit):
    till("Toronto").sell(unit, at(days=397))
    assert {Api().status(unit, **CITIES["Tokyo"]) for _ in range(5)} == {"authentic"}


def test_harvesting_opens_one_case_and_shows_only_beside_another_finding(owner, product, shopper, clone):
    units = [new_unit() for _ in range(40)]
    assert {shopper.status(unit) for unit in units} == {"authentic"}
    assert owner.anomalies(units[0]) == []
    [case] = owner.cases()
    assert (case["types"], case["serial"], case["status"]) == (["mass_scan"], None, "open")
    for unit in (units[0], units[-1]):
        assert owner.anomalies(clone(unit)) == ["duplicate_retail_scan", "mass_scan"]
    dismissed = ok(owner.post(f"/resolver/api/v1/cases/{case['id']}/dismiss", {"cause": "other"}))
    assert [entry["kind"] for entry in dismissed["timeline"]] == ["opened", "dismissed"]


def test_a_harvest_is_noticed_across_the_end_of_the_limits_window(owner, product, shopper, limiter_clock):
    for _ in range(2):
        for _ in range(12):
            shopper.verify(new_unit())
        limiter_clock.now += 3600
    assert [case["types"] for case in owner.cases()] == [["mass_scan"]]


def test_a_stock_count_or_a_full_basket_is_no_harvest(owner, product, till, shopper):
    till("Toronto").upload(*(new_unit().item(kind="receiving", gln=gln(1)) for _ in range(100)))
    for n in range(40):
        shopper.verify(new_unit(f"9520000{n % 4}"))
    assert owner.cases() == []

"""What must always hold, over random histories."""

from hypothesis import given, settings
from hypothesis import strategies as st

from resolver.decisions.keys import UnitKey
from resolver.decisions.policy import Policy, Registration
from resolver.decisions.sightings import RETAIL_KINDS, Sighting
from resolver.decisions.state import UnitState
from resolver.units import histories
from resolver.units.reading import StoredUnit
from tests.actors import CITIES, Api, ok
from tests.things import GTIN, Unit, at, gln, new_unit

times = st.integers(0, 40).map(lambda n: n * 200.0) | st.integers(0, 10**7).map(float)
positions = st.sampled_from([(None, None), *(tuple(city.values()) for city in CITIES.values())])
shops = st.sampled_from(
    [("A", "", None, None), ("A", gln(1), None, None), ("B", gln(1), None, None)]
) | st.builds(
    lambda who, n, position: (who, gln(n), *position), st.sampled_from("AB"), st.integers(2, 4), positions
)
policies = st.builds(Policy, registry_complete=st.booleans(), max_shoppers=st.sampled_from([2, 25]))


def retail(kinds=RETAIL_KINDS):
    return st.builds(
        lambda kind, time, shop: Sighting("", kind, time, *shop), st.sampled_from(kinds), times, shops
    )


def shoppers(addresses):
    def sighting(time, position, who):
        return Sighting("", "consumer", time, lat=position[0], lon=position[1], shopper=who)

    return st.builds(sighting, times, positions, st.sampled_from(addresses))


def verdicts(scans, registration=Registration()):  # noqa: B008
    """The verdict after each scan, with the state stored and read back in between."""
    state, found = UnitState(), []
    for scan in scans:
        state.add(scan, registration.policy.max_shoppers)
        found.append(StoredUnit(UnitKey.of(GTIN, "SN1"), state, registration).judge())
        history, spots = histories.dump(state), state.spots()
        state = UnitState(*found[-1][7:], stored_spots=spots)
        histories.load(state, history)
    return found


@given(
    st.lists(retail(), min_size=1, max_size=4), st.lists(shoppers("xy"), min_size=1, max_size=80), policies
)
def test_two_addresses_cannot_turn_a_clean_unit_bad(history, attack, policy):
    found = verdicts(history + attack, Registration("owner", (), policy, is_issued=True))
    assert {verdict.status for verdict in found[len(history) - 1 :]} == {found[len(history) - 1].status}


@given(st.lists(shoppers("abcdefg"), max_size=30), policies)
def test_anonymous_calls_cannot_tell_a_registered_serial_from_an_invented_one(scans, policy):
    registered, invented = (
        verdicts(scans, Registration("owner", (), policy, True, is_listed=issued, is_issued=issued))
        for issued in (True, False)
    )
    assert [verdict.status for verdict in registered] == [verdict.status for verdict in invented]


@given(st.lists(retail() | shoppers("abcd"), min_size=1, max_size=20), st.randoms())
def test_the_verdict_does_not_depend_on_the_order_of_uploads(scans, random):
    """Shoppers' scans are never late, so they keep their order while the retailers' move among them."""
    shuffled, live = random.sample(scans, len(scans)), iter(scan for scan in scans if scan.shopper)
    other = [next(live) if scan.shopper else scan for scan in shuffled]
    first, second = verdicts(scans)[-1], verdicts(other)[-1]
    assert (first.status, first.types, first[7:]) == (second.status, second.types, second[7:])


@given(st.lists(retail(["sale"]), min_size=1, max_size=70, unique_by=lambda scan: scan.at))
def test_sales_alone_give_the_contracts_rule_exactly(sales):
    verdict = verdicts(sales)[-1]
    located = sorted((sale for sale in sales if sale.gln), key=lambda sale: sale.at)
    elsewhere = [sale.at for sale in located if sale.gln != located[-1].gln]
    assert (verdict.retailer_scans, verdict.retail_places) == (
        len(sales),
        len({sale.gln for sale in located}),
    )
    duplicates = [
        (n, f.prior.at) for n, f in enumerate(verdict.anomalies) if f.type == "duplicate_retail_scan"
    ]
    assert duplicates == [(0, time) for time in elsewhere[-1:]]


steps = st.tuples(
    st.sampled_from([*RETAIL_KINDS, "block", "register", "confirm", "dismiss"]), st.integers(0, 2)
)


@settings(max_examples=25)
@given(st.booleans(), st.lists(steps, min_size=1, max_size=7))
def test_both_tiers_give_one_status_by_precedence(owner, registry, till, well_formed, history):
    ok(owner.put(f"{registry}/serial-policy", {"prefix": "SN", "registry_complete": True}))
    unit = Unit(("" if well_formed else "X") + new_unit().serial)
    for step, n in history:
        if step in RETAIL_KINDS:
            till("Toronto").upload(unit.item(kind=step, gln=gln(n), scanned_at=at(days=n)))
        elif step == "block":
            ok(owner.post(f"{registry}/serials/block", {"serials": [unit.serial], "reason": "stolen"}))
        elif step == "register":
            owner.post(f"{registry}/serials", {"serials": [unit.serial]})
        elif owner.cases(serial=unit.serial):
            owner.decide(unit, step, cause="other")
        public, types = Api().status(unit), owner.anomalies(unit)
        graded = {
            "confirmed_counterfeit": "counterfeit_suspected",
            "serialization_error": "serialization_error",
        }
        expected = next(
            (graded[name] for name in graded if name in types), "suspect" if types else "authentic"
        )
        assert public == owner.status(unit) == expected
        cases = [case["status"] for case in owner.cases(serial=unit.serial)]
        if types == ["serialization_error"] and not owner.look_up(unit)["scanHistory"]["retailerScans"]:
            continue  # Only shoppers have sent it, so it is in the product's case.
        # A dismissal closes the case and leaves the block.
        if not (cases == ["dismissed"] and types == ["blocked_serial"]):
            assert (cases in (["open"], ["confirmed"])) == bool(types)

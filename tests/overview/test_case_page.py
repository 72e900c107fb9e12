import re
from itertools import combinations
from math import dist

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from resolver.decisions import reasons
from resolver.models import Case
from resolver.overview import plot
from tests.actors import CITIES, Till
from tests.things import GTIN, Unit, at, gln, new_unit, with_check_digit


def page_of(staff):
    return staff.client.get(staff.url(Case.objects.get())).text


def markers(page):
    found = re.findall(r'<g class="(\w+)" transform="translate\((\S+) (\S+)\)">.*?>(\d+)</text>', page, re.S)
    return [(int(number), kind, float(x), float(y)) for kind, x, y, number in found]


def test_places_are_numbered_by_time_and_not_by_arrival(staff, till, shopper, unit):
    till("Toronto").sell(unit, at(days=3))
    till("Vancouver").sell(unit, at(days=1))
    shopper.verify(unit, **CITIES["Toronto"])
    page = page_of(staff)
    west, east, phone = markers(page)
    assert [west[:2], east[:2], phone[:2]] == [(1, "retailer"), (2, "retailer"), (3, "shopper")]
    assert west[2] < east[2]
    assert dist(east[2:], phone[2:]) > 20
    assert "3,359 km from 1" in page


def test_neighbours_across_the_date_line_are_drawn_as_neighbours(staff, unit):
    Till("West", {"lat": -16.8, "lon": 179.9}).sell(unit, at(days=1))
    Till("East", {"lat": -16.8, "lon": -179.9}).sell(unit, at(days=2))
    page = page_of(staff)
    west, east = markers(page)
    assert west[2] < east[2]
    assert west[3] == east[3]
    assert "21 km from 1" in page
    length = float(re.search(r"v5h([\d.]+)v-5", page)[1])
    assert ">5 km</text>" in page
    assert 5 * (east[2] - west[2]) / length == pytest.approx(21.3, abs=0.1)


@pytest.mark.parametrize(("position", "drawn"), [({}, 0), ({"lat": 0, "lon": 0}, 0), (CITIES["Tokyo"], 1)])
def test_a_place_with_only_a_gln_is_listed_and_not_drawn(staff, unit, position, drawn):
    Till("First", {"gln": gln(1)}).sell(unit, at(days=1))
    Till("Second", {"gln": gln(2), **position}).sell(unit, at(days=2))
    page = page_of(staff)
    assert len(markers(page)) == drawn
    assert f"GLN {gln(1)} · no position" in page


@given(st.lists(st.tuples(st.floats(-90, 90), st.floats(-180, 180)), min_size=1, max_size=8))
@example([(10.0, 20.0), (-10.0, -160.0)])
@example([(90.0, 0.0)] * 30)
@example([(0.0, 0.0), *[(-40.0, 60.0)] * 29])
def test_markers_stay_inside_the_plot_and_apart(positions):
    spots = [pin[2:] for pin in plot.lay_out(positions).pins]
    assert all(10 < x < plot.WIDTH - 10 and 10 < y < plot.HEIGHT - 10 for x, y in spots)
    assert all(dist(one, other) > 24 for one, other in combinations(spots, 2))


def test_cases_are_filtered_by_anomaly_type(staff, clone, till, unit):
    clone(new_unit())
    till("Vancouver").sell(unit, at(days=1))
    till("Tokyo").sell(unit, at(days=1, minutes=5))
    cases = "/admin/resolver/case/"
    assert [case.serial for case in staff.listed(cases, type="geographic_impossibility")] == [unit.serial]
    assert len(staff.listed(cases, type="duplicate_retail_scan")) == 2


def test_the_filter_offers_every_rule_that_opens_a_case(admin_client):
    page = admin_client.get("/admin/resolver/case/").text
    offered = {name for name in reasons.REASONS if f"type={name}" in page}
    assert offered == {*reasons.ANOMALY_TYPES} - {"recalled"}


@pytest.mark.parametrize("listing", ["unit", "case"])
def test_a_search_takes_a_serials_start_a_gtin_both_or_a_code(staff, clone, listing):
    other = with_check_digit("0952110153002")
    for unit in (Unit("AB1"), Unit("AB2", other), Unit(f"{other}X")):
        clone(unit)
    searches = {
        "AB": {"AB1", "AB2"},
        other: {"AB2", f"{other}X"},
        f"{GTIN[1:]} A": {"AB1"},
        f"(01){other}(21)AB2": {"AB2"},
        "A%": set(),
    }
    for term, serials in searches.items():
        assert {row.serial for row in staff.listed(f"/admin/resolver/{listing}/", q=term)} == serials

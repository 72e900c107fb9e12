import random
from datetime import timedelta
from math import asin, atan2, cos, degrees, radians, sin

import pytest
from django.utils import timezone

from orgs import keys
from orgs.models import ApiKey, Organization
from resolver.decisions.places import EARTH_RADIUS_KM, distance_km
from resolver.decisions.sightings import CONSUMER, SALE, Sighting
from resolver.models import Shop
from resolver.scans.shops.placing import placed
from tests.things import gln as numbered

A, B, C = map(numbered, range(3))
HERE, FAR = (49.2827, -123.1207), (43.6532, -79.3832)


def moved(position, metres, bearing=0):
    lat, turn, arc = radians(position[0]), radians(bearing), metres / 1000 / EARTH_RADIUS_KM
    north = asin(sin(lat) * cos(arc) + cos(lat) * sin(arc) * cos(turn))
    east = atan2(sin(turn) * sin(arc) * cos(lat), cos(arc) - sin(lat) * sin(north))
    return degrees(north), (position[1] + degrees(east) + 180) % 360 - 180


class Chain:
    def __init__(self):
        self.organization = Organization.objects.create(name="Chain", is_retailer=True)

    def lists(self, gln, position=(None, None), zone=""):
        lat, lon = position
        return Shop.objects.create(organization=self.organization, gln=gln, lat=lat, lon=lon, timezone=zone)

    def key(self, gln, position=(None, None), **fields):
        key = ApiKey(organization=self.organization, gln=gln, lat=position[0], lon=position[1], **fields)
        keys.issue(key)
        return key

    def scan(self, gln="", position=(None, None)):
        return Sighting("unit", SALE, 0, self.organization.id.hex, gln, *position)

    def place(self, gln="", position=(None, None)):
        [scan] = placed([self.scan(gln, position)])
        return scan.gln, (scan.lat, scan.lon), scan.zone


@pytest.fixture
def chain(db):
    return Chain()


def test_a_listed_gln_takes_its_position_and_zone(chain):
    chain.lists(A, HERE, "America/Vancouver")
    assert chain.place(A) == (A, HERE, "America/Vancouver")
    assert chain.place(B) == (B, (None, None), "")


def test_a_scan_with_both_keeps_both(chain):
    chain.lists(A, HERE, "America/Vancouver")
    assert chain.place(A, FAR) == (A, FAR, "America/Vancouver")
    assert chain.place(B, HERE) == (B, HERE, "")


def test_an_entry_with_no_position_still_gives_its_zone(chain):
    chain.lists(A, zone="Asia/Tokyo")
    assert chain.place(A) == (A, (None, None), "Asia/Tokyo")


@pytest.mark.parametrize(
    ("metres", "expected"),
    [
        ([999], A),
        ([1001], ""),
        ([999, 1001], A),
        ([151, 999], ""),
        ([149, 151], A),
        ([11, 149], ""),
        ([9, 11, 500], A),
        ([0, 9], ""),
        ([0, 0], ""),
    ],
)
def test_a_fix_is_at_the_shop_that_is_alone_within_a_reach(chain, metres, expected):
    for gln, distance, bearing in zip((A, B, C), metres, (90, 200, 0), strict=False):
        chain.lists(gln, moved(HERE, distance, bearing), "America/Vancouver")
    assert chain.place(position=HERE) == (expected, HERE, expected and "America/Vancouver")


@pytest.mark.parametrize(
    ("shop", "fix"),
    [
        ((-16.8, 179.999), (-16.8, -179.999)),
        ((-16.8, -180), (-16.8, 180)),
        ((89.998, 10), (89.998, -170)),
        ((-90, 0), (-89.995, 77)),
        ((0, 32.5), (-0.001, 32.5)),
        ((51.48, 0), (51.48, -0.001)),
    ],
)
@pytest.mark.parametrize("how", ["lists", "key"])
def test_the_lines_on_the_map_part_nothing(chain, how, shop, fix):
    getattr(chain, how)(A, shop)
    assert chain.place(position=fix) == (A, fix, "")


def test_the_keys_of_one_shop_are_one_entry_where_the_oldest_is(chain):
    chain.key(A)
    for metres in (0, 5, 300):
        chain.key(A, moved(HERE, metres))
    assert chain.place(A)[1] == moved(HERE, 0)
    assert chain.place(position=moved(HERE, 600))[0] == A


def test_an_entry_wins_over_a_key(chain):
    chain.key(A, FAR)
    chain.lists(A, HERE)
    assert chain.place(A)[1] == HERE
    assert chain.place(position=FAR)[0] == ""


def test_a_key_gives_the_position_that_an_entry_lacks(chain):
    chain.key(A, HERE)
    chain.lists(A, zone="America/Vancouver")
    assert chain.place(A) == chain.place(position=HERE) == (A, HERE, "America/Vancouver")


def test_only_a_usable_key_with_a_gln_and_a_place_is_an_entry(chain):
    chain.key(A, HERE, expires_at=timezone.now())
    chain.key(A, HERE, revoked_at=timezone.now())
    chain.key(A, (0, 0))
    chain.key("", HERE)
    chain.key(B, moved(HERE, 500), expires_at=timezone.now() + timedelta(days=1))
    assert chain.place(A)[1] == (None, None)
    assert chain.place(position=HERE)[0] == B


def test_a_change_applies_to_the_next_scan(chain):
    assert chain.place(position=HERE)[0] == ""
    shop = chain.lists(A, HERE)
    assert chain.place(position=HERE)[0] == A
    shop.delete()
    assert chain.place(position=HERE)[0] == ""


def test_one_statement_gives_each_retailer_its_own_directory(chain, django_assert_num_queries):
    rival, unlisted = Chain(), Chain()
    chain.lists(A, HERE)
    rival.lists(A, FAR)
    rival.key(B, HERE)
    scans = [each.scan(*at) for each in (chain, rival, unlisted) for at in ([A], ["", HERE])]
    scans += [Sighting("unit", CONSUMER, 0, "", "", *HERE), chain.scan()]
    with django_assert_num_queries(1):
        result = placed(scans)
    assert [(scan.gln, scan.lat, scan.lon) for scan in result[:4]] == [
        (A, *HERE),
        (A, *HERE),
        (A, *FAR),
        (B, *HERE),
    ]
    assert result[4:] == scans[4:]


def test_shoppers_and_scans_with_no_location_cost_no_statement(chain, django_assert_num_queries):
    scans = [Sighting("unit", CONSUMER, 0, "", A, *HERE), chain.scan()]
    with django_assert_num_queries(0):
        assert placed(scans) == scans


@pytest.mark.parametrize("centre", [HERE, (0, 180), (70, -180), (89.99, 40), (-89.9999, 0), (0.001, 0.001)])
def test_placing_agrees_with_measuring_to_every_shop(chain, centre):
    rng = random.Random(1)

    def near(position, *metres):
        return moved(position, rng.uniform(0, rng.choice(metres)), rng.uniform(0, 360))

    def expected(fix):
        for km in (1, 0.15, 0.01):
            within = [gln for gln, position in shops.items() if distance_km(*fix, *position) <= km]
            if len(within) == 1:
                return within[0]
        return ""

    shops = {numbered(n): near(centre, 200, 2000, 6000) for n in range(24)}
    for gln, position in shops.items():
        rng.choice([chain.lists, chain.key])(gln, position)
    fixes = [near(position, 15, 200, 1500) for position in shops.values() for _ in range(10)]
    scans = [chain.scan(position=fix) for fix in fixes]
    assert [scan.gln for scan in placed(scans)] == [expected(fix) for fix in fixes]
    assert [placed([scan])[0].gln for scan in scans[::5]] == [expected(fix) for fix in fixes[::5]]

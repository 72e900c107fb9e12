"""On a column with the collation C, which knows as little of letter case as a database with that locale."""

import pytest
from django.db import connection

from orgs.models import Organization


@pytest.fixture
def named(db):
    with connection.cursor() as cursor:
        cursor.execute('ALTER TABLE orgs_organization ALTER name TYPE varchar(200) COLLATE "C"')
    return lambda name: Organization.objects.create(name=name)


@pytest.mark.parametrize(
    ("stored", "sought"),
    [
        ("CRÈME", "crème"),
        ("crème brûlée", "CRÈME Brûlée"),
        ("МОЛОКО сгущённое", "молоко СГУЩЁННОЕ"),
        ("ΟΔΟΣ", "οδος"),
        ("kırmızı", "KIRMIZI"),
        ("İSTANBUL", "istanbul"),
        ("STRAẞE", "straße"),
        ("100% É_\\", "100% é_\\"),
    ],
)
def test_every_kind_of_match_ignores_case(named, stored, sought):
    wanted = named(stored)
    named("Another")
    parts = {"iexact": sought, "icontains": sought[1:-1], "istartswith": sought[:-1], "iendswith": sought[1:]}
    for lookup, part in parts.items():
        assert list(Organization.objects.filter(**{f"name__{lookup}": part})) == [wanted]


@pytest.mark.parametrize(
    ("stored", "sought"),
    [
        ("CRÈME", "creme"),
        ("creme", "CRÉME"),
        ("Cre\u0300me", "crème"),
        ("Łódź Smørrebrød", "lodz smorrebrod"),
    ],
)
def test_a_search_ignores_accents(named, stored, sought):
    wanted = named(stored)
    named("Another")
    assert list(Organization.objects.filter(name__icontains=sought)) == [wanted]


@pytest.mark.parametrize(
    "sought", ["crè_e", "è%e", "c.è", "^c", "[c]", "c\\w", "".join(map(chr, range(0x100, 0x400)))], ids=len
)
def test_nothing_is_a_wildcard(named, sought):
    named("CRÈME")
    assert not Organization.objects.filter(name__icontains=sought).exists()


def test_the_admins_search_ignores_case(named, admin_client):
    named("CRÈME")
    assert "CRÈME" in admin_client.get("/admin/orgs/organization/", {"q": "crème"}).text

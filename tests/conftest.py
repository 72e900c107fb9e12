import functools
import json
import time
from importlib import import_module
from types import SimpleNamespace

import django.conf
import httpx
import pytest
from django.apps import apps
from django.db import connection
from hypothesis import HealthCheck, settings

from closient import sharding
from orgs import callers
from products import prefix_check
from resolver.public.links.views import require_catalogued
from tests.actors import CITIES, Api, Org, Staff, Till, ok
from tests.processes import Server
from tests.things import GTIN, at, new_unit

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    if hasattr(django.conf.settings, "CITUS_CLUSTER"):
        with django_db_blocker.unblock():
            sharding.distribute()
            connection.close()


@pytest.fixture(autouse=True)
def not_on_citus(request):
    if hasattr(django.conf.settings, "CITUS_CLUSTER") and request.node.get_closest_marker("plain_postgres"):
        pytest.skip("It counts the statements or the reads of one PostgreSQL.")


@pytest.fixture(autouse=True)
def limiter_clock(monkeypatch):
    """Hold the rate limits' clock still, so that no window ends in the middle of a test."""
    clock = SimpleNamespace(now=time.time())
    for module in ("django_ratelimit.core", "orgs.limits"):
        monkeypatch.setattr(f"{module}.time", SimpleNamespace(time=lambda: clock.now))
    return clock


@pytest.fixture(autouse=True)
def nothing_is_remembered(monkeypatch):
    """Each test sees a change to a key at once. The real delay is tested on a real server."""
    monkeypatch.setattr(callers, "_tick", time.monotonic_ns)
    require_catalogued.cache_clear()


@pytest.fixture
def owner(db):
    return Org("Owner Foods", prefixes=["9521101"])


@pytest.fixture
def outsider(db):
    return Org("Outsider Goods")


@pytest.fixture
def till(db):
    """`till("Toronto")` is a retailer of that name, with its shop in that city."""
    return functools.cache(lambda city: Till(city, CITIES[city]))


@pytest.fixture
def shopper(db):
    return Api()


@pytest.fixture
def unit():
    return new_unit()


@pytest.fixture
def product(owner):
    """The owner's product with the GTIN that `unit` has, its claim matched to the owner's prefix."""
    owner.create(GTIN, product_name="Oat biscuits")
    prefix_check.check_claims()
    return f"/products/api/v1/products/{GTIN}"


@pytest.fixture
def registry(product):
    """Where the product's serial policy, serials and links are."""
    return f"/resolver/api/v1/products/{GTIN}"


@pytest.fixture
def clone(till):
    """Sell a unit at two shops, days apart, and return it."""

    def sell_twice(unit):
        till("Vancouver").sell(unit, at(days=1))
        till("Toronto").sell(unit, at(days=3))
        return unit

    return sell_twice


@pytest.fixture
def certify(owner, product):
    """Attach a certificate to the product, and return the reply."""
    # A test that commits empties every table afterwards, the seeded ones too.
    import_module("certifications.migrations.0002_well_known_programmes").add_programmes(apps, None)
    path = f"/certifications/api/v1/products/{GTIN}/certifications"
    return lambda code, **fields: ok(owner.post(path, {"code": code, **fields}), 201)


@pytest.fixture
def staff(admin_client):
    return Staff(admin_client)


class Live:
    """A real server with two HTTP workers, which believes X-Forwarded-For from the tests."""

    def __init__(self, server):
        self.server = server
        limits = httpx.Limits(max_connections=100)
        self.http = httpx.Client(base_url=server.url, trust_env=False, limits=limits, timeout=60)

    def org(self, name, *options):
        created = self.server.command("create_org", name, "--per-minute", "1000000", *options)
        return {"X-API-Key": json.loads(created.stdout)["api_key"]}

    @functools.cached_property
    def retailer(self):
        return self.org("Live Market", "--retailer")


@pytest.fixture(scope="session")
def live():
    env = {"CLOSIENT_TRUSTED_PROXIES": "127.0.0.1"}
    if cluster := getattr(django.conf.settings, "CITUS_CLUSTER", None):
        env["DATABASE_URL"] = cluster.database().distribute().url
    with Server("--workers", "2", "--demo", env=env) as server:
        running = Live(server)
        with running.http:
            yield running

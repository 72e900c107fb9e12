import json
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection
from django.db.models import F

from resolver.models import Case, Delivery
from tests.actors import CITIES, Api, ok
from tests.things import Unit, at, gln

HOOKS = "/resolver/api/v1/webhooks"


@pytest.fixture
def told(owner, product):
    """Subscribes once to `case.updated` and once by default. No worker runs, so nothing is sent."""
    for events in ({"events": ["case.updated"]}, {}):
        ok(owner.post(HOOKS, {"url": "https://brand.invalid", **events}), 201)
    bodies = Delivery.objects.filter(event="case.updated").order_by("created_at").values_list("body")
    return lambda: [json.loads(body)["data"]["seen"] for (body,) in bodies.all()]


def let_pass(minutes):
    Case.objects.update(announced_at=F("announced_at") - timedelta(minutes=minutes))


def test_a_new_place_is_told_at_most_once_an_hour(told, clone, unit, till, owner):
    clone(unit)
    till("Toronto").sell(unit, lat=CITIES["Toronto"]["lat"] + 0.0005)
    till("Toronto").upload(unit.item())
    Api().verify(unit, **CITIES["Tokyo"])
    assert told() == []
    till("Tokyo").sell(unit, at(days=9), kind="receiving")
    seen = {"at": at(days=9), "kind": "receiving", "retailer": "Tokyo", "gln": "", **CITIES["Tokyo"]}
    assert told() == [seen]
    let_pass(59)
    till("Tokyo").upload(unit.item(gln=gln(1)))
    let_pass(2)
    owner.decide(unit, "confirm")
    till("Tokyo").upload(*(unit.item(gln=gln(shop)) for shop in (1, 2, 3)))
    assert [seen["gln"] for seen in told()] == ["", gln(2)]


def test_a_place_that_the_unit_has_forgotten_is_not_new(told, unit, till):
    till("Tokyo").upload(*(unit.item(gln=gln(n), scanned_at=at(days=n)) for n in range(1, 40)))
    till("Tokyo").upload(unit.item(gln=gln(2)))
    assert told() == []


def test_a_closed_case_is_not_updated(told, clone, unit, till, owner):
    owner.decide(clone(unit), "dismiss", cause="other")
    till("Tokyo").sell(unit, kind="shipping")
    assert told() == []


def test_parallel_scans_tell_once_and_pass_a_bulk_decision(transactional_db, told, owner, till):
    units, secret = [Unit(f"P{n}") for n in range(30)], till("Tokyo").secret
    till("Tokyo").upload(*(unit.item(gln=gln(shop)) for shop in (1, 2) for unit in units))
    ids = [case["id"] for case in owner.cases(page_size=100)]

    def call(n):
        try:
            if n % 3 == 0:
                body = {"ids": ids[:: 1 if n % 2 else -1], "decision": "confirm"}
                return ok(Api(owner.secret).post("/resolver/api/v1/cases/decide", body))["decided"]
            scans = [unit.item(gln=gln(10 + n)) for unit in units[:: 1 if n % 2 else -1]]
            ok(Api(secret).post("/resolver/api/v1/scans", {"scans": scans}))
            return 0
        finally:
            connection.close()

    with ThreadPoolExecutor(6) as pool:
        assert sum(pool.map(call, range(1, 7))) == len(units)
    assert len(told()) == len(owner.cases(status="confirmed", page_size=100)) == len(units)

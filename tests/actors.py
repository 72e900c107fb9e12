"""API clients, tills and shoppers, who reach the product through HTTP."""

import itertools
import json
import os
from datetime import UTC, datetime, timedelta
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from django.contrib.admin.utils import quote as admin_quote
from django.test import Client
from django.urls import reverse

from orgs import keys, organizations
from orgs.models import ApiKey
from resolver.models import Scan

CHECK = "/resolver/api/v1/check"
PUBLIC_DATA = Path(os.environ.get("PUBLIC_DATA", ""))
needs_public_data = pytest.mark.skipif(not os.environ.get("PUBLIC_DATA"), reason="PUBLIC_DATA is not set")

_numbers = itertools.count(1)

CITIES = {
    "Vancouver": {"lat": 49.2827, "lon": -123.1207},
    "Burnaby": {"lat": 49.2488, "lon": -122.9805},
    "Toronto": {"lat": 43.6532, "lon": -79.3832},
    "Tokyo": {"lat": 35.6762, "lon": 139.6503},
}


def day(offset):
    """A date, counted from today."""
    return str(datetime.now(UTC).date() + timedelta(offset))


def yymmdd(offset):
    return day(offset)[2:].replace("-", "")


def backdate_scans(by, *fields):
    """Row by row, since Citus refuses date arithmetic in an UPDATE."""
    for scan in Scan.objects.all():
        Scan.objects.filter(pk=scan.pk).update(**{name: getattr(scan, name) - by for name in fields})


def ok(response, status=200):
    assert response.status_code == status, response.content
    return response.json()


def refused(response, status, field=None):
    """Check the problem envelope, and return its detail."""
    problem = ok(response, status)
    assert response["Content-Type"] == "application/problem+json"
    assert problem["status"] == status
    if field:
        assert problem["details"][0]["field"] == field
    return problem["detail"]


class RawPathClient(Client):
    """Passes the path on as it was spelt, as a server does."""

    def generic(self, method, path, *args, **extra):
        return super().generic(method, path, *args, **extra | {"RAW_URI": urlsplit(str(path)).path})


class Api:
    """Sends JSON, with a key or from an address."""

    def __init__(self, secret=None, address=None):
        self.secret = secret
        self.address = address or "10.{}.{}.{}".format(*next(_numbers).to_bytes(3))
        headers = {"X-API-Key": secret} if secret else {}
        self.client = RawPathClient(enforce_csrf_checks=True, headers=headers, REMOTE_ADDR=self.address)

    def get(self, path, headers=None, **query):
        return self.client.get(path, query, headers=headers)

    def browse(self, path):
        """The page that a browser ends on. Django's own client drops the query of a 307."""
        reply = self.client.get(path, headers={"Accept": "text/html"})
        return (
            self.browse(reply["Location"].removeprefix("http://testserver")) if "Location" in reply else reply
        )

    def send(self, method, path, body=None):
        data = "" if body is None else json.dumps(body)
        return self.client.generic(method, path, data, content_type="application/json")

    def post(self, path, body=None):
        return self.send("POST", path, body)

    def put(self, path, body):
        return self.send("PUT", path, body)

    def patch(self, path, body):
        return self.send("PATCH", path, body)

    def delete(self, path, body=None):
        return self.send("DELETE", path, body)

    def verify(self, unit, **query):
        return ok(self.get(unit.url, **query))

    def status(self, unit, **query):
        return self.verify(unit, **query)["verificationStatus"]


class Org(Api):
    """An organization, calling with its manager key."""

    def __init__(self, name, **options):
        self.organization, secret = organizations.create(name, **{"per_minute": 10**6, **options})
        super().__init__(secret)

    def key(self, role, **fields):
        return Api(keys.issue(ApiKey(organization=self.organization, role=role, **fields)))

    def create(self, gtin, **fields):
        return ok(self.post("/products/api/v1/products", {"gtin": gtin, **fields}), 201)

    def cases(self, **filters):
        return ok(self.get("/resolver/api/v1/cases", **filters))["data"]

    def decide(self, unit, decision, **body):
        [case] = self.cases(serial=unit.serial)
        return ok(self.post(f"/resolver/api/v1/cases/{case['id']}/{decision}", body))

    def look_up(self, unit):
        return self.verify(unit, record="false")

    def anomalies(self, unit):
        return [anomaly["type"] for anomaly in self.look_up(unit)["anomalies"]]


class Till(Org):
    def __init__(self, name, location):
        super().__init__(name, retailer=True)
        self.location = location

    def sell(self, unit, when="", **fields):
        return self.verify(unit, **{**self.location, "scanned_at": when, **fields})

    def check(self, code, **query):
        """The decision, and then its reasons."""
        reply = ok(self.get(CHECK, code=code, **query))
        return [reply["decision"], *(reason["type"] for reason in reply["reasons"])]

    def upload(self, *items):
        return ok(self.post("/resolver/api/v1/scans", {"scans": items}))["results"]


class Staff:
    """Decides in the admin."""

    def __init__(self, client):
        self.client = client

    def url(self, row):
        return reverse(
            f"admin:{row._meta.app_label}_{row._meta.model_name}_change", args=[admin_quote(row.pk)]
        )

    def decide(self, row, decision, **fields):
        """Press a button on the row's page, confirm it if asked, and return the message that follows."""
        page = self.client.post(self.url(row), {"decision": decision, "confirmed": "", **fields}, follow=True)
        return " ".join(map(str, [*page.context["messages"], *page.context.get("lines", ())]))

    def verify_certificate(self, row):
        return self.decide(row, "verify")

    def listed(self, path, **query):
        return list(self.client.get(path, query).context["cl"].result_list)

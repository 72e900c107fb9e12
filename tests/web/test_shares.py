"""Taking turns at threads and at heavy work. `benchmarks/fairness.py` measures what that does for others."""

import asyncio
import re
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from closient.api import api
from closient.lib.db.embedded import ensure_running
from closient.lib.web.errors import Unavailable
from closient.lib.web.shares import Shares
from closient.traffic import is_heavy
from tests.actors import ok
from tests.epcis.documents import CAPTURE, commission, document
from tests.processes import Server, wait_for
from tests.serve import callers
from tests.things import GTIN, new_unit

ID = "a" * 22


def run(shares, requests):
    """Each request is its caller's letter. Returns the order of service, with `-` for a refusal."""
    served = []

    async def request(caller):
        try:
            async with shares.place_for(caller):
                served.append(caller)
                await asyncio.sleep(0.01)
        except Unavailable:
            served.append("-")

    async def together():
        await asyncio.gather(*map(request, requests))

    # On a thread of its own, since a browser test may have left an event loop running on this one.
    with ThreadPoolExecutor(1) as thread:
        thread.submit(asyncio.run, together()).result()
    assert (shares.held, shares.waiting) == ({}, {})
    return "".join(served)


def test_callers_take_turns():
    assert run(Shares(1, 1, 30), "aaaabbc") == "abcabaa"


def test_one_caller_cannot_take_every_place_and_waits_only_so_long():
    assert run(Shares(3, 2, 0), "aaab") == "aab-"


def test_every_upload_and_download_of_the_api_is_heavy_and_no_scan_is():
    heavy = set()
    for path, operations in api.get_openapi_schema(path_prefix="/")["paths"].items():
        for method, operation in operations.items():
            forms = {*operation.get("requestBody", {}).get("content", ())}
            forms |= {*operation["responses"].get(200, {}).get("content", ())}
            if is_heavy(method.upper(), re.sub("{.*?}", ID, path), 0):
                heavy.add(path)
            elif not path.endswith("/template"):
                assert forms.isdisjoint({"multipart/form-data", "text/csv", "application/pdf"}), path
    assert CAPTURE in heavy
    assert not [path for path in heavy if re.search("verify|check|scans$|block|authenticate", path)]


@pytest.mark.parametrize("page", ["products/export/", f"uploads/{ID}/", f"recalls/{ID}/report/"])
def test_the_consoles_are_too(page):
    assert is_heavy("GET", f"/console/{ID}/{page}", 0)


def test_an_organizations_stuck_uploads_hold_one_thread_whichever_keys_they_use():
    with Server("--no-worker") as server, callers.client(server) as http, ThreadPoolExecutor(12) as pool:
        brand, shop = server.create_org("Brand"), server.create_org("Shop", "--retailer")
        second = http.post("/account/api/v1/api-keys", json={"name": "b", "role": "editor"}, headers=brand)
        keys, body = [brand, {"X-API-Key": ok(second, 201)["key"]}], document(commission([new_unit()]))
        with psycopg.connect(**ensure_running(server.data_dir)) as blocker:

            def stuck():
                return blocker.execute("SELECT count(*) FROM pg_locks WHERE NOT granted").fetchone()[0]

            blocker.execute("SELECT FROM orgs_organization WHERE name = 'Brand' FOR UPDATE")
            uploads = [pool.submit(http.post, CAPTURE, content=body, headers=key) for key in keys * 6]
            wait_for(stuck)
            ok(http.get("/healthz"))
            ok(http.post(callers.SCANS, json={"scans": [{"gtin": GTIN, "serial": "A"}]}, headers=shop))
            ok(http.post(CAPTURE, content=body, headers=shop), 202)
            assert stuck() == 1
        assert {upload.result().status_code for upload in uploads} == {202}

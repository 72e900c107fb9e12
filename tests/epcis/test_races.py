"""Writes that meet, and one that is killed, on a real server."""

import contextlib
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from tests.epcis import chain_site
from tests.epcis.chain_site import API
from tests.epcis.documents import case, pack, pallet
from tests.processes import wait_for
from tests.things import Unit, at, gln

ROUNDS = 6


@pytest.fixture(scope="module")
def site():
    with chain_site.running() as running:
        yield running


def receiving(number, day=5):
    return {"code": pallet(number), "kind": "receiving", "scanned_at": at(days=day), "gln": gln(2)}


def together(first, second, delay):
    """The second starts this many seconds after the first, or before it."""
    with ThreadPoolExecutor(2) as pool:
        calls = [
            pool.submit(lambda call=call, wait=wait: (time.sleep(max(wait, 0)), call()))
            for call, wait in ((first, -delay), (second, delay))
        ]
        for call in calls:
            call.result()


def counts(site, units):
    return [(site.brand.look_up(unit)["scanHistory"] or {}).get("totalScans") for unit in units]


def test_a_pallet_is_received_while_a_till_uploads_earlier_sales(site):
    loads = {n: [Unit(f"A{n}U{k:03}") for k in range(200)] for n in range(ROUNDS)}
    site.brand.send(*(pack(pallet(n), units) for n, units in loads.items()))
    for n, units in loads.items():
        sales = [unit.item(scanned_at=at(days=3), gln=gln(1)) for unit in units[:8]]
        together(
            lambda n=n: site.depot.upload(receiving(n)), lambda s=sales: site.shop.upload(*s), (n - 1) * 0.015
        )
        assert {site.brand.look_up(unit)["verificationStatus"] for unit in units[:8]} == {"authentic"}
        assert counts(site, units[:10]) == [1] * 10


def test_a_pallet_is_received_while_its_last_case_is_packed(site):
    for n in range(100, 100 + ROUNDS):
        first, last = ([Unit(f"B{n}{box}{k:02}") for k in range(20)] for box in "XY")
        for event in (pack(case(f"{n}X"), first), pack(pallet(n), [case(f"{n}X"), case(f"{n}Y")])):
            site.brand.post("/epcis/api/2.0/events", event)
        packing = pack(case(f"{n}Y"), last)
        together(
            lambda event=packing: site.brand.post("/epcis/api/2.0/events", event),
            lambda n=n: site.depot.upload(receiving(n)),
            (n - 102) * 0.01,
        )
        assert counts(site, [*first[:2], *last]) == [1] * 22


def test_a_retraction_that_was_killed_is_finished(site):
    units = [Unit(f"C{n:04}") for n in range(4000)]
    site.brand.send(
        *(pack(pallet(200 + n), units[n::4]) for n in range(4)),
        pack(pallet(300), [pallet(200 + n) for n in range(4)]),
    )
    early = ({**receiving(200 + n, day=3), "kind": "shipping"} for n in range(4))
    mistake = {"batch_id": site.shop.upload(*early)["batch_id"]}
    site.depot.upload(receiving(300))

    def listed(caller, **query):
        return caller.http.get(f"{API}/scans", params=query).json()["pagination"]["total_count"]

    def retract():
        with pytest.raises(httpx.TransportError):
            site.shop.post(f"{API}/scans/retract", mistake)

    def kill_half_way():
        wait_for(lambda: listed(site.shop, **mistake) < len(units))
        doomed = [process for process in site.server.descendants() if "postgres" not in process.name()]
        for pid in (site.server.pid, *(process.pid for process in doomed)):
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)

    before = listed(site.depot)
    together(retract, kill_half_way, 0)
    site.server.process.wait()
    site.server.start()
    site.shop.post(f"{API}/scans/retract", mistake)
    assert (listed(site.shop, **mistake), listed(site.depot)) == (0, before + len(units))

"""What the supply chain's facts cost: `python -m benchmarks.chains [OTHER/.venv/bin/closient]`.

All goods are simulated. With a program, it measures that release.
"""

import statistics
import sys
import time
from collections.abc import Iterator
from typing import Any

from tests.epcis import chain_site
from tests.epcis.chain_site import ChainSite
from tests.epcis.documents import case, commission, event, pack, pallet, unpack
from tests.things import Unit, at, gln

Event = dict[str, Any]
UNITS_ON_A_PALLET, TRIPS, SAMPLES = 100, 300, 7
_SIZES = """
from django.db import connection
with connection.cursor() as cursor:
    for table in connection.introspection.table_names():
        if table in ("resolver_chainfact", "resolver_stay", "resolver_packing"):
            cursor.execute(f"SELECT count(*), pg_total_relation_size('{table}') / count(*) FROM {table}")
            print(table, "has %s rows of %s bytes" % cursor.fetchone())
"""


def load(number: int, trip: int) -> Event:
    units = [Unit(f"P{number}T{trip}U{n}") for n in range(UNITS_ON_A_PALLET)]
    return pack(pallet(number), units, trip)


def returnable_pallets(site: ChainSite) -> str:
    """The median time to receive a pallet that has made many trips, and one that has made one."""
    seconds: dict[int, list[float]] = {1: [], TRIPS: []}
    for trip in range(0, TRIPS, 50):
        days = range(trip, trip + 50)
        site.brand.send(*(one for day in days for one in (load(1, day), unpack(pallet(1), [], day + 0.6))))
        site.depot.send(*(event("receiving", [pallet(1)], day + 0.3, 2) for day in days))
    for day in range(TRIPS, TRIPS + SAMPLES):
        for trips, number in ((TRIPS, 1), (1, day)):
            site.brand.send(load(number, day), unpack(pallet(number), [], day + 0.6))
            began = time.monotonic()
            scan = {
                "code": pallet(number),
                "kind": "receiving",
                "scanned_at": at(days=day + 0.3),
                "gln": gln(2),
            }
            [result] = site.depot.upload(scan)["results"]
            seconds[trips].append(time.monotonic() - began)
            if result["units"] != UNITS_ON_A_PALLET:
                sys.exit(f"A wrong answer: {result}")
    new, old = (statistics.median(times) * 1000 for times in seconds.values())
    return f"Receiving a pallet: {new:.0f} ms when new, {old:.0f} ms after {TRIPS} trips ({old / new:.2f})"


def stacked_pallets(site: ChainSite) -> str:
    events = []
    for day in range(600):
        below, above = (pallet(1000 + n % 10) for n in (day, day + 1))
        events += [pack(below, [above], day / 2), unpack(below, [], day / 2 + 0.25)]
    return f"Ten pallets stacked in turn: {site.brand.send(*events)['events']}"


def shipment(pallets: int = 20) -> Iterator[Event]:
    for number in range(2000, 2000 + pallets):
        cases = [case(f"{number}X{n}") for n in range(50)]
        for box in cases:
            units = [Unit(f"{box.serial}U{n}") for n in range(50)]
            yield from (commission(units), pack(box, units))
        yield pack(pallet(number), cases, 1.5)
        yield event("shipping", [pallet(number)], 2, shop=1)


def whole_shipment(site: ChainSite) -> Iterator[str]:
    arrival = [event("receiving", [pallet(number)], 3, shop=2) for number in range(2000, 2020)]
    for name, sender, events in (
        ("Packing and shipping", site.brand, list(shipment())),
        ("Receiving", site.depot, arrival),
    ):
        began = time.monotonic()
        job = sender.send(*events)
        yield f"{name} 50,000 units: {time.monotonic() - began:.1f} s, {job['applied']}"


if __name__ == "__main__":
    with chain_site.running(**({"program": sys.argv[1]} if sys.argv[1:] else {})) as running:
        print(*whole_shipment(running), sep="\n", flush=True)
        print(running.server.command("shell", "-v0", "-c", _SIZES).stdout.strip(), flush=True)
        print(stacked_pallets(running), flush=True)
        print(returnable_pallets(running), flush=True)

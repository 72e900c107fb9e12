"""How long others wait while one brand sends large EPCIS files: `python -m benchmarks.fairness [PROGRAM]`.

The files are simulated. The calls go on, one of each kind at a time, until every file has been accepted.
"""

import itertools
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from statistics import median

import httpx

from benchmarks import service
from benchmarks.service import GTIN, Service, gln
from tests.epcis.documents import CAPTURE, commission, document
from tests.processes import CLOSIENT
from tests.things import Unit

FILES, EVENTS, BATCH = 16, 90_000, 100


def calls(running: Service) -> dict[str, Callable[[int], httpx.Response]]:
    http, till = running.http, {"X-API-Key": running.till}

    def batch(n: int) -> httpx.Response:
        scans = [{"gtin": GTIN, "serial": f"T{n}X{m}", "gln": gln(1)} for m in range(BATCH)]
        return http.post("/resolver/api/v1/scans", json={"scans": scans}, headers=till)

    def page(n: int) -> httpx.Response:
        return http.get(f"/p/01/{GTIN}/21/P{n}", headers={"X-Forwarded-For": f"10.0.{n // 250}.{n % 250}"})

    return {
        "/healthz": lambda _: http.get("/healthz"),
        f"A till's batch of {BATCH}": batch,
        "A shopper's page": page,
        "Another organization's export": lambda _: http.get("/products/api/v1/export/csv", headers=till),
    }


def times_of(call: Callable[[int], httpx.Response], is_over: Callable[[], bool]) -> list[float]:
    times = []
    for n in itertools.takewhile(lambda _: not is_over(), itertools.count(1)):
        began = time.perf_counter()
        call(n).raise_for_status()
        times.append(time.perf_counter() - began)
        time.sleep(0.2)
    return times


def main(program: str = CLOSIENT) -> None:
    file = document(*(commission([Unit(f"E{n}", GTIN)], lot="") for n in range(EVENTS))).encode()
    with service.running(program) as running, ThreadPoolExecutor(FILES + 4) as pool:
        probes, brand = calls(running), {"X-API-Key": running.brand}
        for call in [*probes.values()] * 8:
            call(0).raise_for_status()
        began = time.perf_counter()
        uploads = [pool.submit(running.http.post, CAPTURE, content=file, headers=brand) for _ in range(FILES)]
        waits = {
            name: pool.submit(times_of, call, lambda: all(upload.done() for upload in uploads))
            for name, call in probes.items()
        }
        accepted = sum(upload.result().status_code == 202 for upload in uploads)
        print(
            f"{accepted} of {FILES} files of {len(file) / 1e6:.0f} MB in {time.perf_counter() - began:.0f} s"
        )
        for name, waited in waits.items():
            times = waited.result()
            print(f"{name}: median {median(times):.2f} s, slowest {max(times):.2f} s, {len(times)} calls")


if __name__ == "__main__":
    main(*sys.argv[1:])

"""What a print run costs beside importing as many serials: `python -m benchmarks.print_runs`."""

import random
import time
from collections.abc import Callable

import httpx

from benchmarks.service import GTIN, running
from tests.processes import CLOSIENT

API, COUNT = "/resolver/api/v1", 100_000


def main() -> None:
    with running(CLOSIENT) as side:
        side.http.headers["X-API-Key"] = side.brand

        def timed(what: str, send: Callable[[], httpx.Response]) -> httpx.Response:
            began = time.perf_counter()
            reply = send().raise_for_status()
            seconds, megabytes = time.perf_counter() - began, side.worker_megabytes()
            print(f"{what:36} {seconds:5.1f} s, largest process {megabytes:.0f} MB", flush=True)
            return reply

        def make(count: int) -> str:
            body = {"count": count, "lot": "L1", "expiry": "2049-12-31", "hidden_codes": True}
            path = f"{API}/products/{GTIN}/print-runs"
            made = timed(f"A run of {count:,}", lambda: side.http.post(path, json=body)).json()
            return f"{API}/print-runs/{made['id']}"

        for count in (COUNT // 10, COUNT // 10, COUNT, COUNT):
            run = make(count)
        timed("Its CSV", lambda: side.http.get(f"{run}/export/csv"))
        timed("Its last 1,680 labels as a PDF", lambda: side.http.get(f"{run}/sheet?start={COUNT - 1679}"))
        timed("Cancelling it", lambda: side.http.post(f"{run}/cancel"))
        rows = (f"{random.getrandbits(48):012X},L2,2049-12-31\n" for _ in range(COUNT))
        files = {"file": "".join(["serial,lot,expiry\n", *rows]).encode()}
        timed(
            f"Importing {COUNT:,}",
            lambda: side.http.post(f"{API}/products/{GTIN}/serials/import", files=files),
        )


if __name__ == "__main__":
    main()

"""What notices, withdrawals and a recall's report cost, on simulated data.

python -m benchmarks.recalls
"""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from pathlib import Path
from statistics import median

from benchmarks.load import Work
from benchmarks.measuring import run_import
from benchmarks.service import GTIN, Service, gln, running
from benchmarks.speed import FRESH, alternate, show
from tests.processes import CLOSIENT, scratch_folder
from tests.things import with_check_digit

FIRST_NOTICES, NOTICES, WITHDRAWALS = 30_000, 100_000, 10_000
OWN_SCANS, OTHER_SCANS = 20_000, 1_000_000
API = "/compliance/api/v1"


def upc(number: int) -> str:
    return str(with_check_digit(f"7{number:010}"))


def import_notices(side: Service, folder: Path, numbers: range) -> None:
    """Each is about as long as a real one, has not lapsed, and names a barcode of its own."""
    reports = (
        {
            "recall_number": f"F-{number}",
            "report_date": f"{datetime.now(UTC):%Y%m%d}",
            "status": "Ongoing",
            "product_description": f"{'Simulated oat biscuits, net wt. 12 oz. ' * 8}UPC {upc(number)}",
            "reason_for_recall": "Undeclared milk. " * 8,
            "code_info": "Lot 21302, best by 12/31/2041; " * 15,
        }
        for number in numbers
    )
    with (path := folder / "notices.json").open("w") as file:
        file.write('{"results": [')
        file.writelines(f"{',' * bool(n)}{json.dumps(report)}" for n, report in enumerate(reports))
        file.write("]}")
    arguments = "import_recalls", str(path), "--source", "openfda"
    cost = run_import(side.server, *arguments, creates=len(numbers), verb="new")
    show(f"Importing {len(numbers):,} notices, MB", cost.peak_mb, f"{cost.seconds:.0f} s")


def withdraw(side: Service, gtin: str, lot: str) -> str:
    body = {"title": "Simulated", "private": True, "lots": [lot]}
    reply = side.http.post(f"{API}/products/{gtin}/recalls", json=body, headers={"X-API-Key": side.till})
    return str(reply.raise_for_status().json()["id"])


def checks(full: Service, empty: Service) -> None:
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda number: withdraw(full, upc(number * 10), "BAD"), range(WITHDRAWALS)))
    full.sql("ANALYZE")
    codes = {"a plain EAN": GTIN, "a lot": f"(01){GTIN}(10)LSERIAL", "a serial": f"(01){GTIN}(21)KSERIAL"}
    for name, code in codes.items():
        path = f"/resolver/api/v1/check?gln={gln(1)}&code={code}"
        works = {
            one.server.url: Work(one.server.url, path, '"sell"', 200, FRESH, one.till)
            for one in (full, empty)
        }
        loaded, bare = alternate(works, seconds=2).values()
        rates = f"{loaded.rate:,.0f} and {bare.rate:,.0f} a second, {loaded.wrong + bare.wrong} wrong"
        show(f"Check of {name}, over none stored", loaded.rate / bare.rate, rates)


def reports(side: Service) -> None:
    gtin = upc(1).zfill(14)
    codes = (f"(01){gtin}(10)L1{f'(21)S{n}' * (n % 2)}" for n in range(OWN_SCANS))
    side.upload({"code": code, "gln": gln(n % 200)} for n, code in enumerate(codes))
    path = f"{API}/recalls/{withdraw(side, gtin, 'L1')}/report"

    def seconds() -> float:
        began = time.perf_counter()
        reply = side.http.get(path, headers={"X-API-Key": side.till})
        assert reply.json()["totals"]["sold_before"] == OWN_SCANS
        return time.perf_counter() - began

    side.sql("ANALYZE")
    alone = median(seconds() for _ in range(5))
    side.sql(f"""
        INSERT INTO resolver_scan
        SELECT (jsonb_populate_record(scan, jsonb_build_object(
            'unit_id', '0' || (n % 2 * 9) || lpad((n % 1000)::text, 12, '0') || n))).*
        FROM resolver_scan AS scan, generate_series(1, {OTHER_SCANS}) AS n
        WHERE unit_id = '{gtin}S1';
        ANALYZE
    """)
    beside = median(seconds() for _ in range(5))
    show(
        f"A report beside {OTHER_SCANS:,} other scans",
        beside / alone,
        f"{alone:.2f} s for {OWN_SCANS:,} alone",
    )


def main() -> None:
    with running(CLOSIENT) as full, running(CLOSIENT) as empty, scratch_folder() as folder:
        import_notices(full, folder, range(FIRST_NOTICES))
        import_notices(full, folder, range(FIRST_NOTICES, NOTICES))
        checks(full, empty)
    with running(CLOSIENT) as side:
        reports(side)


if __name__ == "__main__":
    main()

"""Rows a second and peak memory of `closient import_products`: `python -m benchmarks.imports [ROWS...]`.

The rows are Open Food Facts' from ../shared/data, repeated under new GTINs.
"""

import itertools
import sys
from pathlib import Path

from benchmarks.measuring import run_import
from closient.gs1 import check_digit
from tests.processes import Server

SAMPLE = Path(__file__).resolve().parents[2] / "shared" / "data" / "products" / "open_food_facts_1000.tsv"


def write_dump(path: Path, count: int) -> None:
    header, *rows = SAMPLE.read_bytes().splitlines(keepends=True)
    with path.open("wb") as file:
        file.write(header)
        for number, row in zip(range(count), itertools.cycle(rows)):
            body = f"952{number:09}"
            file.write(f"{body}{check_digit(body)}\t".encode() + row.partition(b"\t")[2])


def measure(count: int) -> str:
    with Server() as server:
        dump = server.folder / "dump.tsv"
        write_dump(dump, count)
        cost = run_import(server, "import_products", str(dump), "--source", "open_food_facts", creates=count)
    return (
        f"{count:,} rows: {count / cost.seconds:,.0f} a second, "
        f"{count / cost.cpu_seconds:,.0f} a second of the command's CPU time, "
        f"peak memory {cost.peak_mb:.0f} MB"
    )


if __name__ == "__main__":
    for rows in map(int, sys.argv[1:] or (10_000, 100_000)):
        print(measure(rows), flush=True)

"""This checkout's scan path beside another release's, in one run.

python -m benchmarks.beside OTHER/.venv/bin/closient
"""

import sys
from collections.abc import Callable
from random import Random

from benchmarks.load import Work
from benchmarks.service import GTIN, Service, gln
from benchmarks.speed import FRESH, UNITS, alternate, single_call_works, stocked

ROUNDS, BATCH_SCANS = 10, 10_000


def random_serial(number: int) -> str:
    return "".join(Random(number).choices("23456789ABCDEFGHJKLMNPQRSTUVWXYZ", k=12))


# A serial that the registry lacks is searched for a scanner's slip, and a registered one is not.
SERIALS: dict[str, Callable[[int], str]] = {
    "registered": "S{}".format,
    "unregistered": "B1X{}".format,
    "unregistered random": random_serial,
}


def batches(ours: Service, theirs: Service) -> None:
    for name, serial_of in SERIALS.items():
        seconds = {ours: 0.0, theirs: 0.0}
        for start in range(1, ROUNDS * BATCH_SCANS, BATCH_SCANS):
            sales = [
                {"gtin": GTIN, "serial": serial_of(start + n), "gln": gln(1)} for n in range(BATCH_SCANS)
            ]
            for side in seconds:
                seconds[side] += side.upload(sales)[1]
        new, old = (ROUNDS * BATCH_SCANS / taken for taken in seconds.values())
        print(
            f"{f'Batches of {name} serials':44} {new / old:5.2f}  {new:,.0f} and {old:,.0f} a second",
            flush=True,
        )


def works_of(side: Service) -> dict[str, Work]:
    def check(rest: str, serials: int) -> Work:
        path = f"/resolver/api/v1/check?gln={gln(1)}&code=(01){GTIN}{rest}"
        return Work(side.server.url, path, '"sell"', 200, serials, side.till)

    return single_call_works(side) | {
        "Check, a sale": check("(17)491231(10)GOOD(21)KSERIAL", FRESH),
        "Check, a look-up": check("(21)SSERIAL&record=false", UNITS),
        "Check, no serial": check("(17)491231(10)LSERIAL", UNITS),
    }


def main(other: str) -> None:
    with stocked(UNITS) as ours, stocked(UNITS, other) as theirs:
        batches(ours, theirs)
        for (name, our_work), their_work in zip(
            works_of(ours).items(), works_of(theirs).values(), strict=True
        ):
            new, old = alternate({"ours": our_work, "theirs": their_work}, seconds=1).values()
            rates = f"{new.rate:,.0f} and {old.rate:,.0f} a second, {new.wrong + old.wrong} wrong"
            print(f"{name:44} {new.rate / old.rate:5.2f}  {rates}", flush=True)
        print(f"Largest worker: {ours.worker_megabytes():.0f} and {theirs.worker_megabytes():.0f} MB")


if __name__ == "__main__":
    main(*sys.argv[1:])

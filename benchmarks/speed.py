"""Recorded anonymous verifies a second, beside the baseline: `python -m benchmarks.speed`."""

from benchmarks import load
from tests.processes import Server

VERIFY = "/resolver/api/v1/verify/01/09521101530018/21/SSERIAL"


def main() -> None:
    env = {"CLOSIENT_TRUSTED_PROXIES": "127.0.0.1"}
    with Server("--workers", "2", env=env) as server, load.baseline() as bare:
        rates = []
        for work in (bare, load.Work(server.url, VERIFY, '"authentic"', serials=100_000)):
            load.run(work, seconds=2)
            result = load.run(work, seconds=10)
            rates.append(result.rate)
            print(f"{work.path}: {result.rate:,.0f} correct a second, {result.wrong} wrong")
        print(f"Ratio: {rates[1] / rates[0]:.2f}")


if __name__ == "__main__":
    main()

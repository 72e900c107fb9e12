"""Which receivings and shippings stand, once repeats are counted once and voids have taken theirs."""

from collections.abc import Iterable, Iterator

from resolver.decisions.chain.facts import LOOSE, VOID_SHIPPING, Fact
from resolver.decisions.sightings import RECEIVING, SHIPPING


def repeated(scans: Iterable[Fact]) -> set[Fact]:
    """Those that only say again what the scan beside them does, as `arriving` does beside `receiving`."""
    found: set[Fact] = set()
    for run in _runs(scans):
        loose = [scan for scan in run if scan.detail == LOOSE]
        found.update(loose if len(loose) < len(run) else loose[1:])
    return found


def voided(scans: Iterable[Fact]) -> set[Fact]:
    """A void takes its sender's latest shipping, with its repeats. A second one in a row takes nothing."""
    found: set[Fact] = set()
    latest: dict[str, list[Fact]] = {}
    for run in _runs(scans):
        if run[0].kind == SHIPPING:
            latest[run[0].sender] = run
        elif run[0].kind == VOID_SHIPPING:
            taken = latest.pop(run[0].sender, [])
            found.update(scan for scan in taken if scan.detail == LOOSE)
            found.update([scan for scan in taken if scan.detail != LOOSE][-1:])
    return found


def _runs(scans: Iterable[Fact]) -> Iterator[list[Fact]]:
    """Receivings or shippings that one sender made at one site, with no other scan between, are one run."""
    run: list[Fact] = []
    for scan in scans:
        goes_on = run and scan.kind == run[-1].kind and scan.kind in (RECEIVING, SHIPPING)
        if run and not (goes_on and scan.may_be_at(run[-1])):
            yield run
            run = []
        run.append(scan)
    if run:
        yield run

"""The simulation's results, as Markdown tables."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from benchmarks.simulation.hazards import Pack
from benchmarks.simulation.story import Story

# The mishaps that can explain each anomaly, likeliest first.
_CAUSES = {
    "serialization_error": ["serial uploaded late", "Caps Lock", "wrong layout"],
    "duplicate_retail_scan": [
        "unrecorded return, resold elsewhere",
        "poor GPS fix, with no directory",
        "poor GPS fix, with a directory",
        "return uploaded late",
        "void uploaded late",
        "till clock off",
    ],
    "post_sale_reentry": ["return uploaded late", "void uploaded late", "till clock off"],
}
# A rule must fire on these, because the scans are exactly those of a counterfeit.
_REQUIRED = (
    "serial uploaded late (`serialization_error`)",
    "unrecorded return, resold elsewhere (`duplicate_retail_scan`)",
)


class Answer(NamedTuple):
    story: Story
    anomalies: list[str]
    by_contract: bool

    @property
    def cause(self) -> str:
        mishaps = self.story.mishaps
        known = (mishap for mishap in _CAUSES.get(self.anomalies[0], ()) if mishap in mishaps)
        return f"{next(known, ' + '.join(sorted(mishaps)))} (`{self.anomalies[0]}`)"


class Advice(NamedTuple):
    pack: Pack
    # `sell`, `review`, `stop`, or `refused` for a 422.
    decision: str
    is_authentic: bool


class Counted(NamedTuple):
    name: str
    honest: int
    not_sold: int


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (header, ["---"] * len(header), *rows))


def _shares(answers: Sequence[Answer], digits: int) -> list[str]:
    counts = sum(bool(a.anomalies) for a in answers), sum(a.by_contract for a in answers)
    return [f"{count / len(answers):.{digits}%} ({count:,})" for count in counts]


def _causes(scans: Sequence[Answer], units: Sequence[Answer]) -> str:
    alerts, left = (Counter(a.cause for a in answers if a.anomalies) for answers in (scans, units))
    rows = [(cause, alerts[cause], left[cause]) for cause, _ in (alerts + left).most_common()]
    return _table(["Cause", "False alerts", "Units flagged at the end"], rows)


def _mishaps(scans: Sequence[Answer], units: Sequence[Answer]) -> str:
    suffered = Counter(mishap for answer in units for mishap in sorted(answer.story.mishaps))
    alerted = Counter(mishap for story in {a.story for a in scans if a.anomalies} for mishap in story.mishaps)
    rows = [(mishap, count, alerted[mishap]) for mishap, count in suffered.most_common()]
    return _table(["Mishap", "Honest units", "Of those, ever alerted, for any cause"], rows)


def honest(scans: Sequence[Answer], units: Sequence[Answer], refused: Sequence[Story]) -> Iterator[str]:
    scans, units = ([a for a in answers if not a.story.counterfeiter] for answers in (scans, units))
    rows = [
        [f"False alerts in {len(scans):,} scans", *_shares(scans, 3)],
        [f"Flagged at the end, of {len(units):,} units", *_shares(units, 3)],
    ]
    yield _table(["Honest goods", "All rules", "The contract's rule alone"], rows)
    unrequired = sum(a.cause not in _REQUIRED for a in scans if a.anomalies)
    yield f"False alerts that no rule requires: {unrequired / len(scans):.4%} ({unrequired})"
    yield f"Honest scans refused as scanner_fault: {sum(not story.counterfeiter for story in refused)}"
    yield _causes(scans, units)
    yield _mishaps(scans, units)


def counterfeits(scans: Sequence[Answer], units: Sequence[Answer]) -> str:
    alerted, rows = {answer.story for answer in scans if answer.anomalies}, []
    for kind in dict.fromkeys(a.story.counterfeiter for a in units if a.story.counterfeiter):
        own = [answer for answer in units if answer.story.counterfeiter == kind]
        rows.append([kind, f"{sum(a.story in alerted for a in own) / len(own):.1%}", *_shares(own, 1)])
    header = ["Counterfeiter", "Alerted at a scan", "Flagged at the end", "The contract's rule alone"]
    return _table(header, rows)


def counters(rows: Iterable[Counted]) -> str:
    return _table(["Unpadded counters", "Honest serials", "Refused or flagged"], rows)


def hazards(way: str, answers: Sequence[Advice]) -> Iterator[str]:
    decisions = "stop", "review", "refused", "sell"
    for title, is_bad in (("Must not be sold", True), ("Honest neighbours", False)):
        rows = []
        for hazard in dict.fromkeys(answer.pack.hazard for answer in answers):
            own = [a for a in answers if a.pack.hazard == hazard and a.pack.is_bad == is_bad]
            counts = Counter(answer.decision for answer in own)
            rows.append([hazard, *(counts[name] for name in decisions), sum(a.is_authentic for a in own)])
        yield _table([f"{title}, by {way}", *decisions, "authentic"], rows)


def cases(stories: Sequence[Story], opened: set[str]) -> str:
    harvested = {story.gtin for story in stories if "harvested" in story.mishaps}
    noticed = opened & {story.gtin for story in stories}
    misread = opened - noticed - {story.gtin + story.serial for story in stories}
    return (
        f"Open cases about harvesting: {len(noticed & harvested)} of the {len(harvested)} harvested "
        f"products, and {len(noticed - harvested)} others. About misread serials: {len(misread)}."
    )

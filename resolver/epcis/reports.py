"""What a document did, or would do."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Self

from resolver.decisions.keys import shown
from resolver.decisions.sightings import Sighting
from resolver.decisions.verdict import Verdict

MOST_LISTED = 100
VALIDATION, IMPLEMENTATION = "epcisException:ValidationException", "epcisException:ImplementationException"


@dataclass
class Report:
    # How many events have been stored.
    position: int = 0
    total: int = 0
    events_applied: int = 0
    # Units and containers, by effect.
    applied: Counter[str] = field(default_factory=Counter)
    # By reason: whole events, and EPCs that were left out of events that applied.
    skipped: Counter[str] = field(default_factory=Counter)
    skipped_epcs: Counter[str] = field(default_factory=Counter)
    without_lot: int = 0
    without_lot_examples: list[str] = field(default_factory=list)
    # Sales and receivings whose decision is not `sell`.
    flagged: int = 0
    flagged_examples: list[dict[str, Any]] = field(default_factory=list)
    # By GTIN, why events or EPCs that name it were skipped.
    skipped_gtins: dict[str, str] = field(default_factory=dict)
    # Registered serials that got another lot or date.
    moved: int = 0
    moved_examples: list[str] = field(default_factory=list)
    error_count: int = 0
    errors: list[dict[str, Any]] = field(default_factory=list)

    @classmethod
    def load(cls, stored: dict[str, Any]) -> Self:
        counters = {one.name for one in fields(cls) if one.default_factory is Counter}
        return cls(**{name: Counter(value) if name in counters else value for name, value in stored.items()})  # type: ignore[arg-type]

    def clear(self) -> None:
        """For a job that starts again. It counts all else anew, but finds its moves made already."""
        vars(self).update(vars(Report(moved=self.moved, moved_examples=self.moved_examples)))

    def add_flagged(self, event: int, scan: Sighting, verdict: Verdict) -> None:
        """A unit that was scanned inside a container is named by that container."""
        self.flagged += 1
        if len(self.flagged_examples) < MOST_LISTED:
            which = {"container": shown(scan.container)} if scan.container else {"serial": scan.key.serial}
            reasons = [{"type": one.type, "description": one.description} for one in verdict.reasons]
            about = {"event": event, "kind": scan.kind, "gtin": scan.key.gtin, **which, "lot": verdict.lot}
            self.flagged_examples.append({**about, "decision": verdict.decision, "reasons": reasons})

    def add_skipped_gtins(self, reasons: Mapping[str, str]) -> None:
        for gtin, reason in reasons.items():
            if len(self.skipped_gtins) < MOST_LISTED:
                self.skipped_gtins.setdefault(gtin, reason)

    def add_moves(self, moves: Sequence[str]) -> None:
        self.moved += len(moves)
        self.moved_examples += moves[: MOST_LISTED - len(self.moved_examples)]

    def add_error(self, detail: str, event: int | None = None, type: str = VALIDATION) -> None:
        """`event` is its number in the document, from 1."""
        self.error_count += 1
        if len(self.errors) < MOST_LISTED:
            title, status = ("Invalid EPCIS", 400) if type == VALIDATION else ("The capture stopped", 500)
            where = {"detail": f"Event {event}: {detail}", "event": event} if event else {"detail": detail}
            self.errors.append({"type": type, "title": title, "status": status, **where})

    def __str__(self) -> str:
        parts = [
            f"{self.total} events: {self.events_applied} applied, {self.skipped.total()} skipped, "
            f"{self.error_count} in error."
        ]
        for label, counts in (
            ("Applied", self.applied),
            ("Skipped events", self.skipped),
            ("Skipped EPCs", self.skipped_epcs),
        ):
            if +counts:
                parts.append(f"{label}: {', '.join(f'{count} {name}' for name, count in (+counts).items())}.")
        if self.without_lot:
            parts.append(
                f"{self.without_lot} serials came with no lot, such as {self.without_lot_examples[0]}."
            )
        if self.skipped_gtins:
            parts.append(f"Skipped GTINs: {', '.join(self.skipped_gtins)}.")
        if self.moved:
            parts += [f"{self.moved} lots and dates of registered serials changed.", *self.moved_examples]
        if self.flagged:
            reasons = sorted({one["type"] for scan in self.flagged_examples for one in scan["reasons"]})
            parts.append(
                f"{self.flagged} sales and receivings should not have gone on: {', '.join(reasons)}."
            )
        return " ".join(parts)

"""What each event asks for, less what its sender has no right to."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from resolver.decisions.keys import gtin_of
from resolver.epcis import effects
from resolver.epcis.reading.epcs import Printed
from resolver.epcis.reading.events import Event
from resolver.epcis.reading.spool import Spool
from resolver.epcis.senders import NO_SERIALS, Sender
from resolver.epcis.vocabulary import FORWARD, LIFT, REGISTER

NO_EFFECT, DUPLICATE, DECLARED, AWAITING = "no_effect", "duplicate", "declared_in_error", "awaiting_its_event"
EVENTS_AT_ONCE, KEYS_AT_ONCE = 1000, 10_000

# By effect, how many keys of each GTIN it applies to.
Shares = dict[str, dict[str, int]]


@dataclass(slots=True)
class Task:
    event: Event
    due: Shares = field(default_factory=dict)
    # What becomes facts: all that is due, and what would be once its GTIN is known as a case's.
    kept: Shares = field(default_factory=dict)
    # What is not due: the number of keys by reason, and each effect and GTIN.
    refused: dict[str, int] = field(default_factory=dict)
    withheld: list[str] = field(default_factory=list)
    refused_gtins: dict[str, str] = field(default_factory=dict)
    # Why the report counts the whole event as skipped, if it does.
    skipped: str = ""
    # Its id in the ledger.
    id: int = 0
    # How many stored events a declaration takes back.
    undoes: int = 0

    def keys(self, spool: Spool, effect: str, shares: Shares) -> Iterator[tuple[str, Printed | None]]:
        """`shares` is `due` or `kept`."""
        gtins = shares.get(effect)
        if not gtins:
            return
        is_whole = gtins == effects.gtins_named(self.event, effect)
        for piece in effects.pieces_named(spool, self.event, effect):
            yield from (
                piece.items() if is_whole else (one for one in piece.items() if gtin_of(one[0]) in gtins)
            )

    def narrow_to(self, withheld: list[str]) -> None:
        """It was sent before. The sender may have gained a right since, and then the rest is done now."""
        left = {
            effect: {gtin: count for gtin, count in gtins.items() if _claim(effect, gtin) in withheld}
            for effect, gtins in self.due.items()
        }
        self.due = self.kept = {effect: gtins for effect, gtins in left.items() if gtins}
        self.withheld = [claim for claim in self.withheld if claim in withheld]
        self.skipped = self.skipped or ("" if self.due else DUPLICATE)


def permitted(event: Event, sender: Sender) -> Task:
    task, wanted = Task(event), effects.meaning_of(event).effects
    for effect in wanted:
        for gtin, count in effects.gtins_named(event, effect).items():
            counted_as = effect
            if reason := sender.refusal(event, effect, gtin):
                task.withheld.append(_claim(effect, gtin))
                counted_as = FORWARD if effect == REGISTER and sender.forwards(gtin) else ""
            if counted_as:
                task.due.setdefault(counted_as, {})[gtin] = count
            # A sellable disposition rides along with most events, and is not worth a complaint.
            elif effect != LIFT:
                task.refused[reason] = task.refused.get(reason, 0) + count
                task.refused_gtins |= {gtin: reason} if gtin else {}
            if counted_as or sender.may_be_its_case(event, effect, gtin):
                task.kept.setdefault(counted_as or effect, {})[gtin] = count
    if task.refused and task.due.keys() == {LIFT}:
        task.skipped = next(iter(task.refused))
    elif not task.due:
        task.skipped = next(iter(task.refused), NO_SERIALS) if set(wanted) - {LIFT} else NO_EFFECT
    return task


def _claim(effect: str, gtin: str) -> str:
    return f"{effect} {gtin}"


def batches(events: Iterable[Event]) -> Iterator[list[Event]]:
    batch, keys = list[Event](), 0
    for event in events:
        batch.append(event)
        keys += sum(event.gtins.values())
        if len(batch) == EVENTS_AT_ONCE or keys >= KEYS_AT_ONCE:
            yield batch
            batch, keys = [], 0
    if batch:
        yield batch

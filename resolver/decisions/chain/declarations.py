"""Which of a sender's EPCIS events its error declarations take back."""

from collections.abc import Collection, Iterable
from typing import NamedTuple


class Entry(NamedTuple):
    """An event or a declaration. It is known by what it says and by its `eventID` together."""

    id: int
    digest: str
    # A hash of its eventID, if it has one.
    name: str
    at: float
    # For a declaration, the names of the events that correct the wrong one.
    corrections: Collection[str] = ()


def taken_back(declaration: Entry, events: Iterable[Entry]) -> set[int]:
    """The ids of those that it repeats. If it repeats none in full, its id and time may name one."""
    exact, loose = set(), set()
    for event in events:
        if event.digest == declaration.digest and _has_its_name(declaration, event):
            exact.add(event.id)
        elif declaration.name and (event.name, event.at) == (declaration.name, declaration.at):
            loose.add(event.id)
    return exact or (loose if len(loose) == 1 else set())


def _has_its_name(declaration: Entry, event: Entry) -> bool:
    """A correction may differ from the wrong event only by its id."""
    if declaration.name and event.name:
        return declaration.name == event.name
    return event.name not in declaration.corrections

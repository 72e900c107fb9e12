"""What a unit remembers of its cases, so that a verdict needs no case table."""

from typing import Any, NamedTuple

OPEN, CONFIRMED, DISMISSED, CLEARED, HANDED_OVER = "open", "confirmed", "dismissed", "cleared", "handed_over"
CASE_STATUSES = (OPEN, CONFIRMED, DISMISSED, CLEARED, HANDED_OVER)
# A mark's status only: the unit is on file in its product's case.
SHARED = "shared"


class Dismissal(NamedTuple):
    """How much was known when a case was dismissed. Only what came later is evidence."""

    at: float
    scans: int
    shoppers: int
    types: list[str]


class Mark(NamedTuple):
    """One owner's case about the unit. The field order is the stored format."""

    status: str
    types: list[str]
    ruled_at: float = 0
    by_staff: bool = False
    dismissal: Dismissal | None = None

    @classmethod
    def load(cls, stored: list[Any]) -> "Mark":
        status, types, ruled_at, by_staff, dismissal = stored
        return cls(status, types, ruled_at, by_staff, dismissal and Dismissal(*dismissal))


# By the owner's hex id. The empty string stands for a product with no trusted owner.
Marks = dict[str, Mark]


def in_force(marks: Marks, owner: str) -> Mark | None:
    """An owner's ruling lasts while it is the trusted owner. One by staff passes to the next."""
    rulings = [mark for who, mark in marks.items() if mark.by_staff and who != owner]
    latest = max(rulings, key=lambda mark: mark.ruled_at, default=None)
    own = marks.get(owner)
    return own if own and (latest is None or own.ruled_at >= latest.ruled_at) else latest


def following(marks: Marks, owner: str, types: list[str]) -> Marks:
    """The marks that must change, for the cases to agree with a verdict of these anomaly types."""
    changes = {
        who: m._replace(status=HANDED_OVER) for who, m in marks.items() if who != owner and m.status == OPEN
    }
    own, ruling = marks.get(owner), in_force(marks, owner) or Mark(OPEN, [])
    if types:
        status = CONFIRMED if ruling.status == CONFIRMED else OPEN
        known = own.types if own and own.status == status else []
        if not set(types) <= set(known):
            changes[owner] = ruling._replace(status=status, types=list(dict.fromkeys(known + types)))
    elif own and own.status in (OPEN, CONFIRMED):
        changes[owner] = ruling._replace(status=CLEARED, types=own.types)
    return changes

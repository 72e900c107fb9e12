"""What a unit remembers of its cases, so that a verdict needs no case table."""

from typing import Any, NamedTuple

from resolver.decisions.policy import Registration

OPEN, CONFIRMED, DISMISSED, CLEARED, HANDED_OVER = "open", "confirmed", "dismissed", "cleared", "handed_over"
CASE_STATUSES = (OPEN, CONFIRMED, DISMISSED, CLEARED, HANDED_OVER)
# No case has this status. On a mark, it means that the product's case lists the unit.
SHARED = "shared"
# Among a mark's types: the owner opened the case, so it stays open with no evidence.
BY_OWNER = "opened_by_owner"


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
    # The former owner whose confirmation this case has taken over.
    ruler: str = ""

    @classmethod
    def load(cls, stored: list[Any]) -> "Mark":
        status, types, ruled_at, by_staff, dismissal, *ruler = stored
        return cls(status, types, ruled_at, by_staff, dismissal and Dismissal(*dismissal), *ruler)


# By the owner's hex id. The empty string stands for a product with no trusted owner.
Marks = dict[str, Mark]


def in_force(marks: Marks, known: Registration) -> Mark | None:
    """The latest ruling that still counts.

    Any ruling by staff passes to the next owner. Of a former owner's, only a confirmation does.
    """
    voices = (known.owner, *known.former_owners)
    standing = {who: mark for who, mark in marks.items() if mark.by_staff or (mark.ruler or who) in voices}
    own = standing.pop(known.owner, None)
    who = max(standing, key=lambda who: standing[who].ruled_at, default=None)
    if who is None or standing[who].ruled_at <= (own.ruled_at if own else 0):
        return own
    latest = standing[who]
    if latest.by_staff or latest.status == CONFIRMED:
        return latest._replace(ruler=latest.ruler or who)
    # That owner has lifted whatever was confirmed before.
    return own if own and own.status != CONFIRMED else None


def following(marks: Marks, known: Registration, types: list[str]) -> Marks:
    """The marks that must change, for the cases to agree with a verdict of these anomaly types."""
    owner = known.owner
    changes = {
        who: m._replace(status=HANDED_OVER) for who, m in marks.items() if who != owner and m.status == OPEN
    }
    own, ruling = marks.get(owner), in_force(marks, known) or Mark(OPEN, [])
    if types:
        status = CONFIRMED if ruling.status == CONFIRMED else OPEN
        had = own.types if own and own.status == status else []
        if not set(types) <= set(had):
            changes[owner] = ruling._replace(status=status, types=list(dict.fromkeys(had + types)))
    elif own and own.status in (OPEN, CONFIRMED) and not (own.status == OPEN and BY_OWNER in own.types):
        changes[owner] = ruling._replace(status=CLEARED, types=own.types)
    return changes

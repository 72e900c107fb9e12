"""Packs and unpacks, and has the scans and blocks of containers corrected that came before that was known."""

from collections.abc import Callable, Collection, Iterator, Sequence

from closient.lib.chunks import chunks
from resolver.epcis.effects import PACK, UNPACK
from resolver.epcis.reading.spool import Spool
from resolver.epcis.senders import Sender
from resolver.epcis.tasks import KEYS_AT_ONCE, Task
from resolver.goods.containers import store
from resolver.goods.containers.stays import Move
from resolver.models import EpcisEvent, Packing

# Given the containers whose past has changed, and the time of the change.
Revise = Callable[[Collection[str], float], None]


def moves_of(task: Task, spool: Spool, sender: Sender) -> Iterator[Move]:
    event = task.event
    for effect in (PACK, UNPACK):
        for key, _ in task.keys(spool, effect):
            child = "" if effect == UNPACK and not event.gtins else key
            yield Move(event.at, task.id, sender.hex, event.parent, child, effect == PACK)


def apply(tasks: Sequence[Task], spool: Spool, sender: Sender, revise: Revise) -> None:
    for moves in chunks((move for task in tasks for move in moves_of(task, spool, sender)), KEYS_AT_ONCE):
        store.add(moves)
        keys = {key for move in moves for key in (move.parent, move.child) if key}
        revise(store.containers_around(keys), min(move.at for move in moves))


def undo(event: EpcisEvent, revise: Revise) -> None:
    """The rows are kept, so that the same scans are found again if this is interrupted."""
    rows = Packing.objects.filter(event_id=event.id)
    if rows.update(is_undone=True):
        keys = {key for pair in rows.values_list("parent", "child") for key in pair if key}
        revise(store.containers_around(keys), event.at.timestamp())

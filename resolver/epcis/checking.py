"""Finds every error in a document before anything is written, which is what makes `rollback` possible."""

import time
from collections.abc import Callable, Iterator
from functools import cache

from closient.lib.chunks import chunks
from resolver.decisions.keys import UnitKey
from resolver.decisions.policy import Policy
from resolver.epcis import packing, tasks
from resolver.epcis.effects import AGGREGATION, REGISTER, SCANS, effects_of
from resolver.epcis.ledger import Ledger
from resolver.epcis.reading.events import gtin_of
from resolver.epcis.reading.spool import Spool
from resolver.epcis.senders import NO_SERIALS, Sender
from resolver.epcis.tasks import Task
from resolver.goods.containers import cycles, store
from resolver.goods.containers.keys import shown
from resolver.goods.containers.stays import Move
from resolver.goods.registry import issuing, registries
from resolver.scans.inputs import MAX_SECONDS_AHEAD

# Ahead of any stored event's id, since this document's events come after those.
_UNSTORED = 2**62
_CENTURY = 100 * 365 * 86400


def check(spool: Spool, sender: Sender, tick: Callable[[], None]) -> None:
    """Note each event's error in the spool."""

    @cache
    def policy_of(gtin: str) -> Policy:
        return registries.policy_of(registries.find(gtin, sender.organization))

    parents = {event.parent for event in spool.events(AGGREGATION) if event.parent}
    sender.case_gtins = set(map(gtin_of, parents))
    for event in spool.events():
        tick()
        task = tasks.permitted(event, sender)
        if fault := _unreadable(task, sender) or _untimely(task) or _against_policy(task, spool, policy_of):
            spool.fail(event.number, fault)
    if parents:
        _check_cycles(parents, spool, sender, tick)


def _unreadable(task: Task, sender: Sender) -> str:
    """An event that would be skipped anyway is never an error."""
    event = task.event
    if task.due:
        return event.epc_fault or event.time_fault or (event.ilmd_fault if REGISTER in task.due else "")
    might_apply = task.skipped == NO_SERIALS and any(map(sender.may_ever, effects_of(event)))
    return event.epc_fault if might_apply else ""


def _untimely(task: Task) -> str:
    ahead = task.event.at - time.time()
    if task.due and (task.event.at < 0 or ahead > _CENTURY):
        return "eventTime is before 1970, or a century ahead. Check the sender's clock."
    if ahead > MAX_SECONDS_AHEAD and not task.due.keys().isdisjoint(SCANS):
        return "eventTime is over an hour in the future. Check the sender's clock and offset."
    return ""


def _against_policy(task: Task, spool: Spool, policy_of: Callable[[str], Policy]) -> str:
    if task.event.is_declaration or all(policy_of(gtin) == Policy() for gtin in task.due.get(REGISTER, ())):
        return ""
    try:
        for key, _ in task.keys(spool, REGISTER):
            issuing.check_format(policy_of(UnitKey(key).gtin), UnitKey(key).serial)
    except ValueError as error:
        return f"GTIN {UnitKey(key).gtin}: {error}"
    return ""


def _check_cycles(parents: set[str], spool: Spool, sender: Sender, tick: Callable[[], None]) -> None:
    """Only moves of containers are held, so memory grows with the cases and not with their units."""
    stored = set[Move]()
    for some in chunks(parents, tasks.KEYS_AT_ONCE):
        tick()
        stored.update(store.moves_above(some))
    owners, ledger = store.owners_in(stored), Ledger(sender.organization)
    containers = parents | {move.parent for move in stored} | {""}

    def new_moves() -> Iterator[Move]:
        for events in tasks.batches(spool.without_failed(spool.events(AGGREGATION))):
            tick()
            for task in tasks.outstanding(events, sender, ledger):
                if not (task.skipped or task.event.is_declaration):
                    task.id = _UNSTORED + task.event.number
                    yield from packing.moves_of(task, spool, sender)

    new = [move for move in new_moves() if move.child in containers]
    # A stranger's packings count for nobody else, so they cannot make this document wrong.
    counting = [
        move
        for move in stored
        if move.packer
        in (sender.hex, owners.get(UnitKey(move.parent).gtin), owners.get(UnitKey(move.child).gtin))
        and move.event not in ledger.undone
    ]
    for move in cycles.closing(counting, new):
        text = (
            f"Packing {shown(move.child)} into {shown(move.parent)} makes a cycle: it would be inside itself."
        )
        spool.fail(move.event - _UNSTORED, text)

"""Finds every error in a document before anything is written, which is what makes `rollback` possible.

An error is in the event itself. No other event, sent or not yet sent, can make it one.
"""

import time
from collections.abc import Callable
from functools import cache

from resolver.decisions.keys import UnitKey, shown
from resolver.decisions.policy import Policy
from resolver.epcis import tasks
from resolver.epcis.effects import OBJECT, meaning_of
from resolver.epcis.reading.events import Event
from resolver.epcis.reading.spool import Spool
from resolver.epcis.senders import NO_SERIALS, Sender
from resolver.epcis.tasks import Task
from resolver.epcis.vocabulary import BLOCK, FORWARD, LIFT, PACK, REGISTER, SCANS
from resolver.goods.registry import issuing, registries
from resolver.scans.inputs import MAX_SECONDS_AHEAD

_CENTURY = 100 * 365 * 86400


class Checker:
    def __init__(self, spool: Spool, sender: Sender) -> None:
        self.spool, self.sender = spool, sender
        self.policy_of: Callable[[str], Policy | None] = cache(self._read_policy)

    def fault_in(self, event: Event) -> str:
        """The empty string, if it has none."""
        task = tasks.permitted(event, self.sender)
        if task.due.keys() == {LIFT}:
            return ""
        return (
            self._unreadable(task) or _untimely(task) or self._against_policy(task) or self._in_itself(task)
        )

    def _unreadable(self, task: Task) -> str:
        """An event that would be skipped anyway is never an error."""
        event, effects = task.event, meaning_of(task.event).effects
        unnamed = event.epc_fault or (event.lot_fault if BLOCK in effects else "")
        if not task.due:
            return unnamed if task.skipped == NO_SERIALS and any(map(self.sender.may_ever, effects)) else ""
        reads_packs = self.sender.organization.is_retailer and event.type == OBJECT
        needs_ilmd = not task.due.keys().isdisjoint((REGISTER, FORWARD, *(SCANS if reads_packs else ())))
        return unnamed or event.time_fault or (event.ilmd_fault if needs_ilmd else "")

    def _against_policy(self, task: Task) -> str:
        if task.event.is_declaration or not any(map(self.policy_of, task.due.get(REGISTER, ()))):
            return ""
        try:
            for key, _ in task.keys(self.spool, REGISTER, task.due):
                if policy := self.policy_of(UnitKey(key).gtin):
                    issuing.check_format(policy, UnitKey(key).serial)
        except ValueError as error:
            return f"GTIN {UnitKey(key).gtin}: {error}"
        return ""

    def _in_itself(self, task: Task) -> str:
        parent = task.event.parent
        if PACK in task.due and any(parent in piece for piece in self.spool.pieces(task.event)):
            return f"Packing {shown(parent)} into itself makes a cycle."
        return ""

    def _read_policy(self, gtin: str) -> Policy | None:
        policy = registries.policy_of(registries.find(gtin, self.sender.organization))
        return None if policy == Policy() else policy


def _untimely(task: Task) -> str:
    ahead = task.event.at - time.time()
    if task.due and (task.event.at < 0 or ahead > _CENTURY):
        return "eventTime is before 1970, or a century ahead. Check the sender's clock."
    if ahead > MAX_SECONDS_AHEAD and not task.due.keys().isdisjoint(SCANS):
        return "eventTime is over an hour in the future. Check the sender's clock and offset."
    return ""


def is_storable(event: Event) -> bool:
    """For an event that is no error because it asks for next to nothing."""
    return not event.time_fault and 0 <= event.at <= time.time() + _CENTURY

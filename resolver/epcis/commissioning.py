"""Registers what an owner's events commission. The latest word counts, and a blank keeps the one before.

Nearly every serial is commissioned once, and then its row in the registry is the fact, and names its event.
Only the others get STATEMENT facts. A change by another route replaces those: no declaration undoes that.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from closient.lib.chunks import chunks
from closient.lib.db import sql
from resolver.decisions.chain.facts import STATEMENT, Fact
from resolver.decisions.keys import GTIN_LENGTH, UnitKey, shown
from resolver.epcis import effects
from resolver.epcis.filing import bare_fact
from resolver.epcis.reading.epcs import Printed
from resolver.epcis.reading.spool import Spool
from resolver.epcis.senders import Sender
from resolver.epcis.tasks import DECLARED, KEYS_AT_ONCE, Task
from resolver.epcis.vocabulary import REGISTER
from resolver.goods.chain import store
from resolver.goods.chain.touching import Backlog
from resolver.goods.registry import issuing, registries
from resolver.models import ChainFact, EpcisEvent, Registry

_KNOWN = f"""
    SELECT key FROM resolver_serial WHERE organization_id = %(owner)s AND is_issued AND key = ANY(%(keys)s)
    UNION ALL
    SELECT key FROM resolver_chainfact WHERE kind = '{STATEMENT}' AND key = ANY(%(keys)s)
"""
_SCANNED = "SELECT key FROM resolver_unit WHERE key = ANY(%(keys)s)"

# By key, the events that commission it, with their lot and dates.
_News = dict[str, list[tuple[Task, Printed]]]


class _Plan(NamedTuple):
    # The keys whose statements another route has overruled.
    replaced: list[str]
    new: dict[Fact, list[str]]
    # None for a serial that is no longer registered.
    outcomes: dict[str, Printed | None]


class Commissioning:
    """In the caller's transaction."""

    def __init__(self, spool: Spool, sender: Sender, backlog: Backlog) -> None:
        self.spool, self.sender, self.backlog = spool, sender, backlog
        # A sentence for each lot or date of a registered serial that has changed.
        self.moves: list[str] = []

    def apply(self, tasks: Sequence[Task]) -> None:
        for gtin, news in self._by_product(tasks):
            with registries.locked(gtin, self.sender.organization) as registry:
                self._add(registry, news)

    def rehearse(self, tasks: Sequence[Task]) -> None:
        """Only fills in `moves`."""
        for gtin, news in self._by_product(tasks):
            registry = registries.find(gtin, self.sender.organization)
            known = _known(registry, news)
            self._plan(registry, {key: news[key] for key in sorted(known)}, ())

    def _by_product(self, tasks: Sequence[Task]) -> Iterator[tuple[str, _News]]:
        named = ((task, *pair) for task in tasks for pair in task.keys(self.spool, REGISTER, task.kept))
        for chunk in chunks(named, KEYS_AT_ONCE):
            products: dict[str, _News] = defaultdict(dict)
            for task, key, own in chunk:
                printed = effects.printed_on(task.event, own)
                products[key[:GTIN_LENGTH]].setdefault(key, []).append((task, printed))
            yield from sorted(products.items())

    def revise(self, events: Collection[int], gtins: Collection[str]) -> None:
        """These events have just been undone or restored. `gtins` are those that the declarations name."""
        stated = ChainFact.objects.filter(event__in=events, kind=STATEMENT).values_list("key", flat=True)
        products: dict[str, set[str]] = defaultdict(set, {gtin: set() for gtin in gtins})
        for key in stated:
            products[UnitKey(key).gtin].add(key)
        for gtin in filter(self.sender.owns, sorted(products)):
            with registries.locked(gtin, self.sender.organization) as registry:
                rows = registry.serials().filter(commissioning__in=events).values_list("key", flat=True)
                for keys in chunks(products[gtin].union(rows), KEYS_AT_ONCE):
                    self._restate(registry, {key: [] for key in keys}, events)

    def _add(self, registry: Registry, news: _News) -> None:
        known = _known(registry, news)
        issued, events, others = [], {}, {}
        for key, said in news.items():
            task, printed = said[0]
            if len(said) > 1 or key in known or task.skipped == DECLARED:
                others[key] = said
            else:
                issued.append(issuing.Issued(key[GTIN_LENGTH:], *printed))
                events[key[GTIN_LENGTH:]] = task.id
        issuing.register(registry, issued, events)
        self.backlog.touch(key for (key,) in sql.rows(_SCANNED, keys=sql.array(news)))
        if others:
            self._restate(registry, others, ())

    def _restate(self, registry: Registry, news: _News, changed: Collection[int]) -> None:
        """Add these statements, and work the serials out from all of theirs."""
        plan = self._plan(registry, news, changed)
        facts = ChainFact.objects.filter(kind=STATEMENT, organization=registry.organization_id)
        facts.filter(key__in=plan.replaced).delete()
        store.add(plan.new.items())
        _set(registry, plan.outcomes)
        self.backlog.touch(news)

    def _plan(self, registry: Registry, news: _News, changed: Collection[int]) -> _Plan:
        rows = registry.serials().filter(key__in=news, is_issued=True)
        registered = {
            row.key: (Printed(row.lot, row.expiry, row.best_before), row.commissioning) for row in rows
        }
        facts = ChainFact.objects.filter(kind=STATEMENT, organization=registry.organization_id)
        stated: dict[str, list[Fact]] = {key: [] for key in news}
        for row in facts.filter(key__in=news):
            fact = Fact(row.at.timestamp(), STATEMENT, self.sender.hex, row.digest, event=row.event)
            stated[row.key].append(fact._replace(lot=row.lot, dates=row.dates))
        ids = {fact.event for some in stated.values() for fact in some} | {
            id for _, id in registered.values()
        }
        ids.update(task.id for said in news.values() for task, _ in said)
        events = EpcisEvent.objects.in_bulk(list(filter(None, ids)))
        undone = {id for id, event in events.items() if event.is_undone}
        undone_before, replaced, outcomes = undone.symmetric_difference(changed), [], {}
        new: dict[Fact, list[str]] = defaultdict(list)
        for key, some in news.items():
            before, event = registered.get(key, (None, None))
            added = [
                self._statement(events.get(task.id) or _unstored(task), printed) for task, printed in some
            ]
            if _outcome(stated[key], undone_before) != before:
                replaced.append(key)
                stated[key] = []
                added += [self._statement(events.get(event), before)] if before else []
            for fact in added:
                new[fact].append(key)
            if (now := _outcome([*stated[key], *added], undone)) != before:
                outcomes[key] = now
                self.moves += _moves(key, before, now)
        return _Plan(replaced, new, outcomes)

    def _statement(self, event: EpcisEvent | None, printed: Printed) -> Fact:
        """What another route stored has no event, and comes first."""
        whose = (event.id, event.at.timestamp(), event.digest, event.name) if event else (0, 0.0, "", "")
        return bare_fact(STATEMENT, self.sender, *whose)._replace(lot=printed.lot, dates=printed.dates())


def _unstored(task: Task) -> EpcisEvent:
    """A dry run stores no events."""
    event = task.event
    return EpcisEvent(id=0, at=datetime.fromtimestamp(event.at, UTC), digest=event.digest, name=event.name)


def _known(registry: Registry, news: _News) -> set[str]:
    return {key for (key,) in sql.rows(_KNOWN, owner=registry.organization_id, keys=sql.array(news))}


def _moves(key: str, before: Printed | None, now: Printed | None) -> list[str]:
    if not (before and now):
        return []
    old, new = issuing.Issued(shown(key), *before), issuing.Issued(shown(key), *now)
    return [str(move) for move in issuing.moves_between(old, new)]


def _outcome(statements: Iterable[Fact], undone: Collection[int]) -> Printed | None:
    found = None
    for fact in sorted(statements, key=Fact.order):
        if fact.event not in undone:
            found = Printed.load(fact.lot, fact.dates).over(found or Printed())
    return found


def _set(registry: Registry, outcomes: Mapping[str, Printed | None]) -> None:
    if outcomes:
        issuing.unregister(registry, [UnitKey(key).serial for key in outcomes])
        issuing.register(
            registry, (issuing.Issued(UnitKey(k).serial, *now) for k, now in outcomes.items() if now)
        )

"""Blocks serials for events, keeps a container's block in step with what it held, and undoes both."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import filterfalse, groupby
from operator import attrgetter

from django.db.models import QuerySet

from closient.lib.chunks import chunks
from resolver.decisions.keys import UnitKey
from resolver.epcis import effects
from resolver.epcis.effects import BLOCK
from resolver.epcis.reading.events import gtin_of
from resolver.epcis.reading.spool import Spool
from resolver.epcis.senders import Sender
from resolver.epcis.tasks import KEYS_AT_ONCE, Task
from resolver.goods.containers import store
from resolver.goods.containers.contents import Contents
from resolver.goods.registry import blocks, registries
from resolver.models import EpcisEvent, Registry, SerialBlock

CONTAINERS_AT_ONCE = 100


class Blocking:
    """Every step may be repeated, and changes nothing the second time."""

    def __init__(self, spool: Spool, sender: Sender, tick: Callable[[], None]) -> None:
        self.spool, self.sender, self.tick = spool, sender, tick

    def apply(self, tasks: Sequence[Task]) -> None:
        reached = Counter[int]()
        for named in chunks((row for task in tasks for row in self._named(task)), KEYS_AT_ONCE):
            reached.update(event for event, _ in self._add(named))
        for task in tasks:
            if BLOCK in task.due:
                task.reached[BLOCK] = reached[task.id]

    def revise(self, around: Collection[str], since: float) -> None:
        """Go over the later blocks of these containers, after a change to what was packed in them."""
        later = self._stored().filter(key__in=around, at__gte=store.moment(since))
        for some in chunks(later.filter(reaches_inside=True, is_lifted=False), CONTAINERS_AT_ONCE):
            self._fill(some)

    def undo(self, event: EpcisEvent) -> None:
        """The rows are kept, so that the same serials are found again if this is interrupted."""
        rows = self._stored().filter(event=event.id)
        if rows.update(is_lifted=True):
            self._edit(rows, lambda registry, lifted: blocks.settle(registry, {row.key for row in lifted}))

    def _named(self, task: Task) -> Iterator[SerialBlock]:
        for key, _ in task.keys(self.spool, BLOCK):
            yield SerialBlock(
                key=key,
                organization_id=self.sender.organization.id,
                reason=effects.block_reason(task.event),
                at=store.moment(task.event.at),
                event=task.id,
                reaches_inside=effects.reaches_inside(task.event, BLOCK),
            )

    def _add(self, named: Sequence[SerialBlock]) -> set[tuple[int, str]]:
        """Returns each event and unit. A pallet has no registry, but its row is kept for late packings."""
        SerialBlock.objects.bulk_create(filterfalse(self._owns, named), ignore_conflicts=True)
        self._edit(named, blocks.add)
        reached = {(row.event, row.key) for row in named if self._owns(row)}
        reaching = [row for row in named if row.reaches_inside]
        packed = store.containers_among({row.key for row in reaching})
        for some in chunks((row for row in reaching if row.key in packed), CONTAINERS_AT_ONCE):
            reached |= self._fill(some)
        return reached

    def _fill(self, containers: Sequence[SerialBlock]) -> set[tuple[int, str]]:
        """Block their units, and free those that turn out to have left. Returns each event and unit."""
        contents, wanted = Contents({row.key for row in containers}), {}
        for row in containers:
            same = {name: getattr(row, name) for name in ("organization_id", "reason", "at", "event")}
            for key in contents.units(row.key, self.sender.hex, row.at.timestamp(), before_unpacking=True):
                wanted[row.event, row.key, key] = SerialBlock(key=key, container=row.key, **same)
        sources = {(row.event, row.key) for row in containers}
        events, keys = zip(*sources, strict=True)
        stored = {
            (row.event, row.container, row.key): row
            for row in self._stored().filter(event__in=events, container__in=keys).exclude(event=0)
            if (row.event, row.container) in sources
        }
        self._edit((row for which, row in wanted.items() if which not in stored), blocks.add)
        self._edit((row for which, row in stored.items() if which not in wanted), blocks.remove)
        return {(row.event, row.key) for row in wanted.values() if self._owns(row)}

    def _edit(
        self, rows: Iterable[SerialBlock], change: Callable[[Registry, list[SerialBlock]], None]
    ) -> None:
        """Only the sender's own units."""
        for chunk in chunks(sorted(filter(self._owns, rows), key=attrgetter("key")), KEYS_AT_ONCE):
            for gtin, group in groupby(chunk, lambda row: UnitKey(row.key).gtin):
                self.tick()
                own = list(group)
                with registries.editing(
                    gtin, self.sender.organization, [UnitKey(r.key).serial for r in own]
                ) as registry:
                    change(registry, own)

    def _owns(self, row: SerialBlock) -> bool:
        return self.sender.may_name(BLOCK, gtin_of(row.key))

    def _stored(self) -> QuerySet[SerialBlock]:
        return SerialBlock.objects.filter(organization=self.sender.organization)

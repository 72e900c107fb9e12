"""Registers serials for events, and undoes that."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from closient.lib.chunks import chunks
from resolver.decisions.keys import UnitKey
from resolver.epcis import effects
from resolver.epcis.effects import REGISTER
from resolver.epcis.reading.epcs import Printed
from resolver.epcis.reading.spool import Spool
from resolver.epcis.senders import Sender
from resolver.epcis.statements import Histories, News, Said
from resolver.epcis.tasks import KEYS_AT_ONCE, Task
from resolver.goods.registry import issuing, registries
from resolver.models import EpcisEvent, Registry


class Commissioning:
    """Every step may be repeated, and changes nothing the second time."""

    def __init__(self, spool: Spool, sender: Sender, tick: Callable[[], None]) -> None:
        self.spool, self.sender, self.tick = spool, sender, tick

    def apply(self, tasks: Sequence[Task]) -> None:
        self._edit((pair for task in tasks for pair in self._commissioned(task)), _add)

    def undo(self, event: EpcisEvent, declaration: Task) -> None:
        said = Said(event.at.timestamp(), event.id, Printed())
        self._edit(((key, said) for key, _ in declaration.keys(self.spool, REGISTER)), _remove)

    def _commissioned(self, task: Task) -> Iterator[tuple[str, Said]]:
        event = task.event
        usual = Said(event.at, task.id, event.printed)
        for key, own in task.keys(self.spool, REGISTER):
            yield key, usual._replace(printed=effects.printed_on(event, own)) if own else usual

    def _edit(self, pairs: Iterable[tuple[str, Said]], change: Callable[[Registry, News], None]) -> None:
        for chunk in chunks(pairs, KEYS_AT_ONCE):
            products: dict[str, News] = defaultdict(dict)
            for key, said in chunk:
                products[UnitKey(key).gtin].setdefault(key, []).append(said)
            for gtin, news in products.items():
                self.tick()
                serials = [UnitKey(key).serial for key in news]
                with registries.editing(gtin, self.sender.organization, serials) as registry:
                    change(registry, news)


def _add(registry: Registry, news: News) -> None:
    histories = Histories(registry, news)
    first = {
        UnitKey(key).serial: said[0]
        for key, said in news.items()
        if len(said) == 1 and key not in histories.of
    }
    issued = (issuing.Issued(serial, *said.printed) for serial, said in first.items())
    issuing.register(registry, issued, {serial: said.event for serial, said in first.items()})
    if len(first) < len(news):
        _register(
            registry,
            histories.add({key: said for key, said in news.items() if UnitKey(key).serial not in first}),
        )


def _remove(registry: Registry, wrong: News) -> None:
    changed = Histories(registry, wrong).remove(wrong)
    issuing.unregister(registry, [UnitKey(key).serial for key in changed])
    _register(registry, changed)


def _register(registry: Registry, changed: Mapping[str, Printed | None]) -> None:
    issuing.register(
        registry, (issuing.Issued(UnitKey(key).serial, *now) for key, now in changed.items() if now)
    )

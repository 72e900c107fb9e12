"""Reads the facts that bear on some keys, and traces each through them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import TypeVar

from resolver.decisions.chain.facts import Fact
from resolver.decisions.chain.histories import History
from resolver.decisions.chain.whereabouts import Chain
from resolver.decisions.keys import UnitKey, gtin_of
from resolver.decisions.packs import Pack, dump_dates, load_dates
from resolver.decisions.sightings import Sighting
from resolver.goods.chain import store

Result = TypeVar("Result")


class Reading:
    """`unstored` are tills' scans that count as if they were stored."""

    def __init__(self, keys: Collection[str], unstored: Iterable[Sighting] = ()) -> None:
        self.own = store.facts_about(keys)
        self.around = store.facts_around(self.own)
        everything = self.around | self.own
        for scan in unstored:
            self.own[scan.key] = everything[scan.key] = [
                *self.own[scan.key],
                fact_of(scan)._replace(is_tills=True),
            ]
        self.histories = {key: History(everything[key]) for key in self.around}
        self.chain = store.chain_of(everything, self.histories)

    def each(self, work: Callable[[str, Chain], Result]) -> Iterator[tuple[list[str], Result]]:
        """The units of one case mostly have the same facts, and then one result serves them all."""
        alike: dict[tuple[object, ...], list[str]] = defaultdict(list)
        for key, facts in self.own.items():
            alike[gtin_of(key), key if key in self.around else "", *facts].append(key)
        for keys in alike.values():
            self.histories[keys[0]] = History(self.own[keys[0]])
            yield keys, work(keys[0], self.chain)


def fact_of(scan: Sighting) -> Fact:
    """One with an event id is the same fact when it is sent again, whatever its time."""
    which = scan.event_id or f"{scan.at!r} {scan.lat} {scan.lon}"
    return Fact(
        scan.at,
        scan.kind,
        scan.retailer,
        store.digest_of(scan.retailer, scan.gln, which),
        gln=scan.gln,
        lat=scan.lat,
        lon=scan.lon,
        event_id=scan.event_id,
        batch_id=scan.batch_id,
        lot=scan.pack.lot,
        dates=dump_dates(scan.pack.dates),
    )


def scan_of(key: UnitKey, fact: Fact, container: str) -> Sighting:
    """What is printed on a container says nothing of the units in it."""
    pack = Pack() if container else Pack(fact.lot, load_dates(fact.dates))
    place = fact.gln, fact.lat, fact.lon
    return Sighting(
        key,
        fact.kind,
        fact.at,
        fact.sender,
        *place,
        fact.event_id,
        pack=pack.read_by_retailer(),
        batch_id=fact.batch_id,
        container=container,
        is_typed=False,
        is_derived=True,
    )

"""Turns events into facts about the keys that they name."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from closient.lib.chunks import chunks
from orgs.locations import Location
from resolver.decisions.bans import USED_UP
from resolver.decisions.chain import facts
from resolver.decisions.chain.facts import Fact
from resolver.decisions.keys import UnitKey, is_unit
from resolver.decisions.sightings import RETURN, SHIPPING, Sighting
from resolver.epcis import effects, vocabulary
from resolver.epcis.reading.epcs import Printed
from resolver.epcis.reading.events import Event
from resolver.epcis.reading.spool import Spool
from resolver.epcis.senders import RETAILERS_ONLY, Sender
from resolver.epcis.tasks import KEYS_AT_ONCE, Task
from resolver.epcis.vocabulary import SCANS
from resolver.goods.chain import store
from resolver.goods.chain.touching import Backlog
from resolver.models import ChainFact
from resolver.scans.shops.placing import placed

_About = tuple[Fact, list[str]]


def file(tasks: Sequence[Task], spool: Spool, sender: Sender, backlog: Backlog) -> None:
    """All but an owner's commissioning, in the caller's transaction."""
    tasks = [task for task in tasks if task.kept.keys() != {vocabulary.REGISTER}]
    if not tasks:
        return
    places, since = _places(tasks, sender), min(task.event.at for task in tasks)
    touched: dict[str, None] = {}

    def noted(found: Iterator[_About]) -> Iterator[_About]:
        for fact, keys in found:
            touched.update(dict.fromkeys(keys))
            if len(touched) >= KEYS_AT_ONCE:
                backlog.touch(touched, since)
                touched.clear()
            yield fact, keys

    store.add(noted(one for task in tasks for one in _facts_of(task, spool, sender, places.get(task.id))))
    backlog.touch(touched, since)


def touch_all_of(events: Collection[int], backlog: Backlog) -> None:
    """For events that a declaration has taken back, or has stopped taking back."""
    rows = ChainFact.objects.filter(event__in=events).values_list("key", "at")
    for some in chunks(rows, KEYS_AT_ONCE):
        backlog.touch({key for key, _ in some}, min(at for _, at in some).timestamp())


def bare_fact(kind: str, sender: Sender, event: int, at: float, digest: str, name: str) -> Fact:
    return Fact(at, kind, sender.hex, store.digest_of(sender.hex, digest, name), event=event)


def _facts_of(task: Task, spool: Spool, sender: Sender, place: Location | None) -> Iterator[_About]:
    event = task.event
    bare = bare_fact("", sender, task.id, event.at, event.digest, event.name)
    for effect in task.kept.keys() - {vocabulary.REGISTER}:
        said = _said(bare, event, effect)
        if place and effect in SCANS:
            said = [one._replace(batch_id=sender.batch_id, **place._asdict()) for one in said]
        for some in chunks(task.keys(spool, effect, task.kept), KEYS_AT_ONCE):
            by_own = defaultdict(list)
            for key, own in some:
                by_own[own].append(key)
            for own, keys in by_own.items():
                printed = _printed(event, effect, own, sender)
                yield from ((one._replace(lot=printed.lot, dates=printed.dates()), keys) for one in said)
    if vocabulary.PACK in task.kept and is_unit(event.parent):
        detail = facts.OWN_GOODS if any(map(sender.owns, task.kept[vocabulary.PACK])) else ""
        yield bare._replace(kind=facts.FILL, detail=detail), [event.parent]


def _said(bare: Fact, event: Event, effect: str) -> list[Fact]:
    meaning = effects.meaning_of(event)
    match effect:
        case vocabulary.PACK:
            return [bare._replace(kind=facts.PACK, parent=event.parent)]
        case vocabulary.UNPACK if effects.empties_its_parent(event):
            return [bare._replace(kind=facts.EMPTY)]
        case vocabulary.UNPACK:
            return [bare._replace(kind=facts.UNPACK, parent=event.parent)]
        case vocabulary.FORWARD:
            return [bare._replace(kind=facts.STATEMENT)]
        case vocabulary.VOID_SHIPPING:
            return [bare._replace(kind=facts.VOID_SHIPPING)]
        case vocabulary.USE_UP:
            return [bare._replace(kind=facts.BLOCK, detail=USED_UP)]
        case vocabulary.BLOCK:
            return [
                bare._replace(kind=facts.BLOCK, detail=reason, reaches_inside=inside, is_persistent=lasts)
                for reason, inside, lasts in meaning.blocks
            ]
        case vocabulary.LIFT:
            return [bare._replace(kind=facts.LIFT, detail=one, reaches_inside=True) for one in meaning.lifts]
    if effect == RETURN:
        return [bare._replace(kind=facts.RETURNED, detail=meaning.scan)]
    return [bare._replace(kind=effect, detail=facts.LOOSE if effects.is_loose(event) else "")]


def _printed(event: Event, effect: str, own: Printed | None, sender: Sender) -> Printed:
    """An aggregation's lot may be its parent's or its children's, so only an object event's counts."""
    if effect == vocabulary.FORWARD:
        return effects.printed_on(event, own)
    if effect not in SCANS or not sender.organization.is_retailer:
        return Printed()
    return effects.printed_on(event, own) if event.type == effects.OBJECT else own or Printed()


def _places(tasks: Sequence[Task], sender: Sender) -> dict[int, Location]:
    """By the id of each event that is a scan."""
    scans = {
        task.id: Sighting(UnitKey(), kind, task.event.at, sender.hex, *_place(task.event, kind, sender))
        for task in tasks
        for kind in task.kept
        if kind in SCANS
    }
    found = placed(list(scans.values()))
    return {id: Location(scan.gln, scan.lat, scan.lon) for id, scan in zip(scans, found, strict=True)}


def _place(event: Event, kind: str, sender: Sender) -> Location:
    """`bizLocation` is where the goods are afterwards, which for a shipping may be their destination."""
    stated = [event.read_point, event.location] if kind == SHIPPING else [event.location, event.read_point]
    places = [place for place in stated if place is not None]
    if not places and sender.shop and kind in RETAILERS_ONLY:
        places = [sender.shop]
    gln = next((place.gln for place in places if place.gln), "")
    return next((place for place in places if place.lat is not None), Location())._replace(gln=gln)

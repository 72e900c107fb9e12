"""Records events' scans, voids them and undoes them."""

from collections.abc import Iterable, Sequence

from django.db import transaction

from closient.lib.chunks import chunks
from orgs.locations import Location
from resolver.decisions.keys import UnitKey
from resolver.decisions.packs import Pack, expiring
from resolver.decisions.sightings import SHIPPING, Sighting
from resolver.epcis.effects import OBJECT, SCANS, VOID_SHIPPING, printed_on
from resolver.epcis.reading.epcs import Printed
from resolver.epcis.reading.events import Event, gtin_of
from resolver.epcis.reading.spool import Spool
from resolver.epcis.senders import RETAILERS_ONLY, Sender
from resolver.epcis.tasks import Task
from resolver.goods.containers import store
from resolver.goods.containers.contents import Contents
from resolver.models import ContainerScan, EpcisEvent, Scan, ShippingVoid
from resolver.scans import containers, voids
from resolver.scans.following import CONTAINERS_AT_ONCE, SCANS_AT_ONCE, Follower, scans_inside
from resolver.scans.shops.placing import placed

_DECLARED = "Its EPCIS event was declared in error."


class Movements:
    """Every step may be repeated, and changes nothing the second time."""

    def __init__(self, spool: Spool, sender: Sender, follower: Follower) -> None:
        self.spool, self.sender, self.follower = spool, sender, follower

    def apply(self, tasks: Sequence[Task]) -> None:
        named = (
            scan for task in tasks for kind in SCANS if kind in task.due for scan in self._named(task, kind)
        )
        for scans in chunks(named, SCANS_AT_ONCE):
            self._arrive(placed(scans))
        for task in tasks:
            for named_keys in chunks((key for key, _ in task.keys(self.spool, VOID_SHIPPING)), SCANS_AT_ONCE):
                self._void(task, named_keys)

    def undo(self, event: EpcisEvent) -> None:
        event_id = EpcisEvent.scan_event_id(event.id)
        named = {"retailer": self.sender.organization, "event_id": event_id}
        ContainerScan.objects.filter(**named).delete()
        voids.forget_shipping(self.sender.hex, event_id)
        while scans := store.sightings(Scan.objects.filter(**named).exclude(event_id="")[:SCANS_AT_ONCE]):
            self.follower.tick()
            containers.retract(scans, _DECLARED)
            self.follower.revise(store.containers_around([scan.key for scan in scans]), event.at.timestamp())
        while lifted := list(ShippingVoid.objects.filter(event=event)[:SCANS_AT_ONCE]):
            with transaction.atomic():
                restored = self.follower.record(self.sender.hex, voids.lift(lifted))
            self.follower.fill(restored)

    def _named(self, task: Task, kind: str) -> Iterable[Sighting]:
        event, sender = task.event, self.sender
        where, event_id = _place(event, kind, sender), EpcisEvent.scan_event_id(task.id)
        for key, own in task.keys(self.spool, kind):
            scan = Sighting(
                UnitKey(key),
                kind,
                event.at,
                sender.hex,
                *where,
                event_id,
                batch_id=sender.batch_id,
                is_typed=False,
            )
            if sender.organization.is_retailer and any(printed := _read_from_the_pack(event, own)):
                scan = scan._replace(pack=Pack(printed.lot, expiring(printed.expiry), by_retailer=True))
            yield scan if sender.may_name(kind, gtin_of(key)) else scan._replace(container=key)

    def _arrive(self, scans: list[Sighting]) -> None:
        standing = self.follower.record(self.sender.hex, scans)
        # Their voids came first, and may have taken an earlier shipping of the units for want of this one.
        for voided in chunks(set(scans).difference(standing), CONTAINERS_AT_ONCE):
            for some in chunks(scans_inside(voided), SCANS_AT_ONCE):
                self.follower.record(self.sender.hex, voids.awaited(self.sender.hex, some))
        self.follower.fill(standing)

    def _void(self, task: Task, keys: list[str]) -> None:
        contents = Contents(held := store.containers_among(keys))
        inside = (
            u
            for key in held
            for u in contents.units(key, self.sender.hex, task.event.at, before_unpacking=True)
        )
        # The units first, so that each void takes the shipping that came with their container.
        for some in chunks([*inside, *keys], SCANS_AT_ONCE):
            with transaction.atomic():
                voids.add(self.sender.hex, task.id, task.event.at, some)
                restored = self.follower.record(self.sender.hex, [], voided=some)
            self.follower.fill(restored)


def _read_from_the_pack(event: Event, own: Printed | None) -> Printed:
    """An aggregation's lot may be its parent's or its children's, so only an object event's counts."""
    return printed_on(event, own) if event.type == OBJECT else own or Printed()


def _place(event: Event, kind: str, sender: Sender) -> Location:
    """`bizLocation` is where the goods are afterwards, which for a shipping may be their destination."""
    stated = [event.read_point, event.location] if kind == SHIPPING else [event.location, event.read_point]
    places = [place for place in stated if place is not None]
    if not places and sender.shop and kind in RETAILERS_ONLY:
        places = [sender.shop]
    gln = next((place.gln for place in places if place.gln), "")
    return next((place for place in places if place.lat is not None), Location())._replace(gln=gln)

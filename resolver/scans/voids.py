"""`void_shipping`. A void takes its sender's latest shipping before it, whichever arrives first."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from uuid import UUID

from resolver.decisions.keys import UnitKey
from resolver.decisions.sightings import SHIPPING, Sighting
from resolver.goods.containers import store
from resolver.models import ContainerScan, Scan, ShippingVoid
from resolver.scans import containers

_REASON = "The shipping was voided."
_HELD = ("at", "gln", "lat", "lon", "event_id", "container")


def add(sender: str, event: int, at: float, keys: Collection[str]) -> None:
    """Then `settle` these keys."""
    rows = (
        ShippingVoid(organization_id=UUID(sender), event_id=event, at=store.moment(at), key=k) for k in keys
    )
    ShippingVoid.objects.bulk_create(rows, ignore_conflicts=True)


def lift(voids: Sequence[ShippingVoid]) -> list[Sighting]:
    """Returns the shippings that they held."""
    ShippingVoid.objects.filter(pk__in=[void.pk for void in voids]).delete()
    return [_held_by(void) for void in voids if void.shipping]


def forget_shipping(sender: str, event_id: str) -> None:
    ShippingVoid.objects.filter(organization=UUID(sender), shipping__event_id=event_id).update(shipping=None)


def awaited(sender: str, shippings: Sequence[Sighting]) -> list[Sighting]:
    """Those of these that a void follows."""
    voids = ShippingVoid.objects.filter(organization=UUID(sender), key__in={scan.key for scan in shippings})
    last = dict(voids.order_by("at").values_list("key", "at"))
    return [scan for scan in shippings if scan.key in last and scan.at <= last[scan.key].timestamp()]


def settle(sender: str, arriving: Sequence[Sighting], voided: Collection[str]) -> list[Sighting]:
    """Retract the shippings that voids now take, and return the scans to record in the same transaction."""
    keys = {scan.key for scan in arriving if scan.kind == SHIPPING}.union(voided)
    voids = list(ShippingVoid.objects.filter(organization=UUID(sender), key__in=keys).order_by("at", "id"))
    if not voids:
        return list(arriving)
    theirs, keys = {"retailer": UUID(sender), "kind": SHIPPING}, {void.key for void in voids}
    standing = store.sightings(Scan.objects.filter(unit_id__in=keys, **theirs))
    standing += store.container_sightings(ContainerScan.objects.filter(key__in=keys, **theirs))
    unstored = [*(_held_by(void) for void in voids if void.shipping), *arriving]
    taken = _assign(voids, [*standing, *unstored])
    ShippingVoid.objects.bulk_create(
        voids, update_conflicts=True, unique_fields=["id"], update_fields=["shipping"]
    )
    gone = [scan for scan in standing if _identity(scan) in taken]
    containers.retract(
        {*gone, *store.scans_through([s for s in gone if s.container in ("", s.key)])}, _REASON
    )
    return [scan for scan in unstored if _identity(scan) not in taken]


def _assign(voids: Sequence[ShippingVoid], scans: Sequence[Sighting]) -> set[tuple[str, str, float, str]]:
    """A second void with no shipping since the first takes nothing."""
    shippings: dict[str, list[Sighting]] = defaultdict(list)
    for scan in scans:
        if scan.kind == SHIPPING:
            shippings[scan.key].append(scan)
    taken, last_void = set(), dict[str, float]()
    for void in voids:
        since, until = last_void.get(void.key, -math.inf), void.at.timestamp()
        latest = max((s for s in shippings[void.key] if since < s.at <= until), key=_identity, default=None)
        last_void[void.key], void.shipping = until, None
        if latest:
            void.shipping = {name: getattr(latest, name) for name in _HELD}
            void.shipping["batch_id"] = latest.batch_id and latest.batch_id.hex
            taken.add(_identity(latest))
    return taken


def _identity(scan: Sighting) -> tuple[str, str, float, str]:
    return scan.key, scan.kind, scan.at, scan.event_id


def _held_by(void: ShippingVoid) -> Sighting:
    held = dict(void.shipping or {})
    held["batch_id"] = held["batch_id"] and UUID(held["batch_id"])
    return Sighting(UnitKey(void.key), SHIPPING, retailer=void.organization_id.hex, is_typed=False, **held)

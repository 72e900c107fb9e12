"""Keeps the scans of a container's units in step with what it held, whatever is learnt later."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from uuid import UUID

from django.db import transaction

from closient.lib.chunks import chunks
from orgs.models import Organization
from resolver.decisions.sightings import Sighting
from resolver.goods.containers import store
from resolver.goods.containers.contents import Contents
from resolver.goods.containers.store import MOVING
from resolver.scans import containers, voids

# Tills wait for a locked unit, so each transaction is short.
SCANS_AT_ONCE = 1000
CONTAINERS_AT_ONCE = 25
_NOT_INSIDE = "A later document shows that it was not in the container."


class Follower:
    """Every step may be repeated, and changes nothing the second time. `tick` is called often."""

    def __init__(self, tick: Callable[[], None] = lambda: None) -> None:
        self.tick = tick

    def revise(self, around: Collection[str], since: float) -> None:
        """Go over the later scans of these containers, after a change to the past of something in them."""
        self.fill(store.movements_of(around, since))

    def record(self, retailer: str, scans: list[Sighting], voided: Collection[str] = ()) -> list[Sighting]:
        """Returns those that stand. If a void changes its mind, the shipping that it held is among them."""
        self.tick()
        with transaction.atomic():
            scans = voids.settle(retailer, scans, voided)
            containers.record(scans)
        return scans

    def fill(self, scans: Sequence[Sighting]) -> None:
        """Give each container's units its scan, and take it from those that turn out to have left."""
        moving = [scan for scan in scans if scan.kind in MOVING and scan.container in ("", scan.key)]
        packed = store.containers_among({scan.key for scan in moving})
        for some in chunks((scan for scan in moving if scan.key in packed), CONTAINERS_AT_ONCE):
            self.tick()
            wanted, standing = scans_inside(some), set(store.scans_through(some))
            for wrong in chunks(standing - wanted, SCANS_AT_ONCE):
                containers.retract(wrong, _NOT_INSIDE)
            missing = defaultdict(list)
            for scan in sorted(wanted - standing, key=lambda scan: (scan.at, scan.key)):
                missing[scan.retailer].append(scan)
            for retailer, theirs in missing.items():
                for part in chunks(theirs, SCANS_AT_ONCE):
                    self.record(retailer, part)


def scans_inside(scans: Sequence[Sighting]) -> set[Sighting]:
    """A brand ships only its own goods."""
    contents = Contents({scan.key for scan in scans})
    senders = Organization.objects.filter(id__in={UUID(scan.retailer) for scan in scans}, is_retailer=True)
    retailers = {sender.id.hex for sender in senders}
    return {
        inner
        for scan in scans
        for inner in contents.scans_inside(scan)
        if scan.retailer in retailers or contents.owner(inner.key) == scan.retailer
    }

"""Scans of cases and pallets, which count for each unit inside."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import islice
from uuid import UUID

from django.db import transaction

from orgs.models import Organization
from resolver.decisions.sightings import SALE, Sighting
from resolver.decisions.verdict import Verdict
from resolver.goods.containers import store
from resolver.goods.containers.contents import Contents
from resolver.goods.containers.store import MOVING, moment
from resolver.models import ContainerScan, Scan
from resolver.scans import recording, retractions
from resolver.scans.inputs import Unusable

# In one call. They stay locked until it commits.
MOST_UNITS = 20_000
_HAD_LEFT = "It had been sold on its own by then, so it was not in the container."

# A scan's own verdict, which a pallet lacks, and for a container those of its units.
Result = tuple[Verdict | None, list[Verdict] | None] | Unusable


def record_with_contents(scans: Sequence[Sighting]) -> list[Result]:
    """One retailer's batch, all or none."""
    packed = store.containers_among({scan.key for scan in scans if scan.kind in MOVING})
    contents = Contents(packed, scans) if packed else None
    plans: list[list[Sighting] | Unusable | None] = []
    room, accepted = MOST_UNITS, list[Sighting]()
    for scan in scans:
        plans.append(inside := _inside(scan, contents, room))
        if not isinstance(inside, Unusable):
            accepted += [scan, *(inside or ())]
            room -= len(inside or ())
    verdicts = iter(record(accepted))
    return [
        plan
        if isinstance(plan, Unusable)
        else (next(verdicts), None if plan is None else list(filter(None, islice(verdicts, len(plan)))))
        for plan in plans
    ]


def _inside(scan: Sighting, contents: Contents | None, room: int) -> list[Sighting] | Unusable | None:
    """None for a unit that is no container."""
    if scan.container and scan.kind not in MOVING:
        return Unusable(
            "invalid_kind", "An SSCC names a pallet or a parcel, so kind is receiving, shipping or return."
        )
    if not (contents and scan.kind in MOVING and contents.is_known(scan.key, scan.retailer)):
        text = "Neither you nor a trusted owner has said what is in this SSCC. Scan its cases or units."
        return Unusable("unknown_container", text) if scan.container else None
    inside = contents.scans_inside(scan)
    if len(inside) > room:
        text = f"One call's containers hold at most {MOST_UNITS:,} units. Send this one alone, or as EPCIS."
        return Unusable("too_many_units", text)
    return inside


def record(scans: Sequence[Sighting]) -> list[Verdict | None]:
    """`recording.record` for scans that may be of a container alone, which have no verdict."""
    of_units = [scan for scan in scans if scan.container != scan.key]
    _take_out_of_containers([scan for scan in of_units if scan.kind == SALE])
    if len(of_units) == len(scans):
        return list(recording.record(scans)) if scans else []
    with transaction.atomic():
        store.record(scan for scan in scans if scan.container == scan.key)
        verdicts = iter(recording.record(of_units))
    return [None if scan.container == scan.key else next(verdicts) for scan in scans]


def _take_out_of_containers(sales: Sequence[Sighting]) -> None:
    """A sale that is uploaded late shows that its unit was not in the pallet that has moved on since."""
    packings = store.packed_at({sale.key for sale in sales})
    if not packings:
        return
    sold_at: dict[str, list[float]] = defaultdict(list)
    for sale in sales:
        sold_at[sale.key].append(sale.at)
    later = Scan.objects.filter(unit_id__in=packings, scanned_at__gt=moment(min(sale.at for sale in sales)))
    wrong = []
    for scan in store.sightings(later.exclude(container="")):
        packed_at = max((at for at in packings[scan.key] if at <= scan.at), default=scan.at)
        if any(packed_at < at < scan.at for at in sold_at[scan.key]):
            wrong.append(scan)
    retract(wrong, _HAD_LEFT)


def retract(scans: Collection[Sighting], reason: str) -> None:
    """Stored scans of units or containers, by any organizations."""
    events: dict[tuple[str, str, float, str], list[str]] = defaultdict(list)
    for scan in scans:
        events[scan.retailer, scan.kind, scan.at, scan.event_id].append(scan.key)
    senders = Organization.objects.in_bulk({UUID(scan.retailer) for scan in scans})
    for (retailer, kind, at, event_id), keys in events.items():
        sender, same = senders[UUID(retailer)], {"kind": kind, "scanned_at": moment(at), "event_id": event_id}
        ContainerScan.objects.filter(retailer=sender, key__in=keys, **same).delete()
        retractions.retract(
            sender, retractions.of(sender).filter(unit_id__in=keys, **same), reason, dry_run=False
        )

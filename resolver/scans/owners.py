"""Counts each scan for whoever was its product's trusted owner when it arrived.

It trails resolver.scans.rollups, whose watermark says which scans are all committed.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import UTC, date, datetime
from typing import NamedTuple
from uuid import UUID

from django.db import transaction
from django.db.models import Count, Max, Min, Q, QuerySet
from django.db.models.functions import TruncDate

from closient.lib.db import sql
from closient.lib.db.advisory import transaction_lock, try_transaction_lock
from products.models import ClaimEvent
from products.models.products import TRUSTED
from resolver.decisions.keys import FIRST_UNIT
from resolver.models import Scan, Watermark
from resolver.models.units import gtin_of_scan
from resolver.scans import invented, markets, rollups

_ADD = """
    INSERT INTO resolver_ownerday AS held (owner, day, gtin, retailer, shop, scans, alerts)
    SELECT * FROM json_to_recordset(%(rows)s)
        AS new (owner uuid, day date, gtin text, retailer text, shop text, scans bigint, alerts bigint)
    ON CONFLICT (owner, day, gtin, retailer, shop) DO UPDATE
        SET scans = held.scans + excluded.scans, alerts = held.alerts + excluded.alerts
"""
_FOR_EVER = datetime.max.replace(tzinfo=UTC)


class Tenure(NamedTuple):
    owner: UUID
    start: datetime
    end: datetime


class Group(NamedTuple):
    """Scans that go into one row, if they have one owner."""

    gtin: str
    day: date
    alerted: bool
    retailer: UUID | None = None
    gln: str = ""
    lat: float | None = None
    lon: float | None = None

    @property
    def place(self) -> tuple[str, str]:
        if not (self.alerted and self.retailer):
            return "", ""
        position = "" if self.lat is None else f"{self.lat:z.2f}, {self.lon:z.2f}"
        return self.retailer.hex, self.gln or position


@transaction.atomic
def advance() -> bool:
    """Count one slice, and tell whether more wait."""
    mark = Watermark.objects.first() if try_transaction_lock(rollups.LOCK) else None
    if mark is None:
        return False
    start = mark.owners_through or rollups.beginning(mark.through)
    end = min(start + rollups.SLICE, mark.through)
    arrived = Scan.objects.filter(received_at__gt=start, received_at__lte=end)
    scans = arrived.filter(unit__gte=FIRST_UNIT)
    _add(_owned(scans | arrived.filter(alerted=True)))
    invented.add(scans)
    markets.add(scans)
    Watermark.objects.update(owners_through=end)
    return end < mark.through


def subtract(removed: Sequence[Scan], explained: Sequence[Scan]) -> None:
    """As `rollups.subtract`."""
    transaction_lock(rollups.LOCK)
    through = Watermark.objects.values_list("owners_through", flat=True).first()
    markets.list_again({scan.unit_id for scan in removed})
    changes = [(scan, scan.alerted, -1) for scan in (*removed, *explained)]
    changes += [(scan, False, 1) for scan in explained]
    tenures = _tenures({scan.gtin for scan, _, _ in changes})
    _add(
        (tenure.owner, Group(s.gtin, s.scanned_at.date(), alerted, s.retailer_id, s.gln, s.lat, s.lon), count)
        for s, alerted, count in changes
        for tenure in tenures[s.gtin]
        if rollups.is_counted(s, through) and tenure.start <= s.received_at < tenure.end
    )


def _owned(scans: QuerySet[Scan]) -> Iterator[tuple[UUID, Group, int]]:
    groups = list(_grouped(scans))
    tenures, shared = _tenures({group.gtin for group, *_ in groups}), defaultdict(set)
    for group, count, first, last in groups:
        for tenure in tenures[group.gtin]:
            if tenure.start <= first and last < tenure.end:
                yield tenure.owner, group, count
            elif tenure.start <= last and first < tenure.end:
                shared[group.gtin, tenure].add(group)
    # Rarely, a product changed hands between two of a group's scans.
    for (gtin, tenure), split in shared.items():
        held = scans.alias(of=gtin_of_scan()).filter(
            of=gtin, received_at__gte=tenure.start, received_at__lt=tenure.end
        )
        yield from ((tenure.owner, group, count) for group, count, *_ in _grouped(held) if group in split)


def _grouped(scans: QuerySet[Scan]) -> Iterator[tuple[Group, int, datetime, datetime]]:
    """Each group with its size, and its first and last arrival."""
    at_a_shop = Q(alerted=True, retailer__isnull=False)
    scans = scans.annotate(product=gtin_of_scan(), day=TruncDate("scanned_at")).order_by()
    for wanted, shop in ((~at_a_shop, ()), (at_a_shop, ("retailer", "gln", "lat", "lon"))):
        groups = scans.filter(wanted).values_list("product", "day", "alerted", *shop)
        for *group, count, first, last in groups.annotate(
            count=Count("*"), first=Min("received_at"), last=Max("received_at")
        ):
            yield Group(*group), count, first, last


def _tenures(gtins: Collection[str]) -> dict[str, list[Tenure]]:
    """From the claims' history, so that it does not matter how late the worker is."""
    found: dict[str, list[Tenure]] = defaultdict(list)
    events = ClaimEvent.objects.filter(product__gtin__in=gtins).order_by("id")
    for gtin, owner, status, at in events.values_list("product__gtin", "organization", "status", "at"):
        if found[gtin] and found[gtin][-1].end == _FOR_EVER:
            found[gtin][-1] = found[gtin][-1]._replace(end=at)
        if status in TRUSTED:
            found[gtin].append(Tenure(owner, at, _FOR_EVER))
    return found


def _add(counts: Iterable[tuple[UUID, Group, int]]) -> None:
    scans, alerts = Counter[tuple[object, ...]](), Counter[tuple[object, ...]]()
    for owner, group, count in counts:
        key = (owner, group.day, group.gtin, *group.place)
        scans[key] += count
        alerts[key] += count * group.alerted
    names = ("owner", "day", "gtin", "retailer", "shop", "scans", "alerts")
    if scans:
        rows = [dict(zip(names, (*key, scans[key], alerts[key]), strict=True)) for key in scans]
        sql.rows(_ADD, rows=sql.json(rows))

"""What each shop did with the packs that a recall covers, from the scans of its GTIN."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple
from uuid import UUID

from django.db.models import QuerySet

from closient.lib.chunks import chunks
from closient.lib.web.errors import Forbidden
from orgs.models import Organization
from resolver.decisions.facts import Facts, KnownUnit
from resolver.decisions.families import is_weighed
from resolver.decisions.keys import UnitKey, gtin_of, lot_in, lot_key
from resolver.decisions.packs import folded
from resolver.decisions.sales import voided_in
from resolver.decisions.sightings import RECEIVING, SALE, VOID, Event, Sighting
from resolver.decisions.verdict import is_covered
from resolver.goods.recalls import audience
from resolver.models import Recall, Scan
from resolver.units import reading, store

COUNTS = RECEIVED, SOLD_BEFORE, OFFERED_AFTER, SOLD_AFTER = (
    "received",
    "sold_before",
    "offered_after",
    "sold_after",
)
NOT_COUNTED = (
    "Packs that no till or file reported here, and plain barcodes that sold: those scans are not kept.",
    "Packs whose code does not show that the recall covers them, such as a plain barcode under a recall of "
    "some lots, a lot that is only nearly the same, or an outer case with a number of its own.",
    "What came back: a pack that was sold and returned still counts as sold.",
    "Quantities with no serial in EPCIS files, and scans with no serial that the server has purged.",
)
_READ_AT_ONCE = 2000
_COLUMNS = (
    "unit_id kind scanned_at retailer_id gln lat lon event_id cancels lot expiry dates container quantity"
)

# A retailer's hex id and a GLN, which is blank for its scans that named no shop.
_Shop = tuple[str, str]


class ShopCounts(NamedTuple):
    retailer: str
    gln: str
    received: int
    sold_before: int
    offered_after: int
    sold_after: int


def of(recall: Recall, reader: Organization) -> list[ShopCounts]:
    """The trusted owner reads every shop of a public recall, and a retailer its own."""
    scans = Scan.objects.filter(kind__in=(RECEIVING, SALE, VOID))
    if recall.private or not audience.is_trusted_owner(reader, recall):
        if not reader.is_retailer:
            raise Forbidden("Only the product's trusted owner, or a retailer, has a report of this recall.")
        scans = scans.filter(retailer=reader)
    tally = _Tally(recall)
    start = recall.family if recall.private and is_weighed(recall.gtin) else recall.gtin
    for units in chunks(_by_key(scans, start), _READ_AT_ONCE):
        stored = reading.read([key for key, _ in units])
        for key, own in units:
            tally.add_unit(stored[key], own)
    for key, own in _by_key(scans, lot_key(start, "")):
        tally.add_lot(key, own)
    return tally.rows()


def _by_key(scans: QuerySet[Scan], start: str) -> Iterator[tuple[str, list[Sighting]]]:
    """Each key that starts so, with its scans in the order of their times."""
    for key, group in groupby(_in_key_order(scans, start), attrgetter("key")):
        yield key, sorted(group, key=attrgetter("at"))


def _in_key_order(scans: QuerySet[Scan], start: str) -> Iterator[Sighting]:
    """A page at a time, along the primary key, so that no statement runs for long."""
    rows, reached = scans.filter(unit__lt=f"{start}\x7f").order_by("unit_id", "number"), (start, -1)
    while True:
        page = rows.filter(pk__gt=reached).values_list("number", *_COLUMNS.split())[:_READ_AT_ONCE]
        for number, key, kind, at, retailer, *seen, cancels, lot, expiry, dates, container, quantity in page:
            pack = store.stored_pack(lot, expiry, dates)._replace(
                quantity=1 if quantity is None else quantity
            )
            scan = Sighting(UnitKey(key), kind, at.timestamp(), retailer.hex, *seen)
            yield scan._replace(pack=pack, cancels=cancels, container=container)
            reached = key, number
        if len(page) < _READ_AT_ONCE:
            return


class _Tally:
    def __init__(self, recall: Recall) -> None:
        self.scope, self.glns = recall.scope(), frozenset(recall.glns)
        self.opened_at = recall.created_at.timestamp()
        self.counts: dict[_Shop, Counter[str]] = defaultdict(Counter)
        # Pallets whose units are counted one by one, so that their labels' counts are not added.
        self.opened_pallets: set[tuple[str, str]] = set()
        # Voids that name their sale but not its lot, by GTIN. Their key comes before every lot's.
        self.plain_voids: dict[str, list[Sighting]] = {}

    def add_unit(self, unit: KnownUnit, scans: Sequence[Sighting]) -> None:
        """However often a shop scanned it, it is one pack in each of that shop's counts."""
        self.opened_pallets.update((scan.retailer, scan.container) for scan in scans if scan.container)
        for shop, name in {
            ((scan.retailer, scan.gln), name)
            for scan, name in self._counted(scans)
            if is_covered(self.scope, Facts(unit, scan.retailer), scan.pack)
        }:
            self.counts[shop][name] += 1

    def add_lot(self, key: str, scans: Sequence[Sighting]) -> None:
        if not lot_in(key):
            self.plain_voids[gtin_of(key)] = [scan for scan in scans if scan.cancels]
        by_shop = defaultdict(list)
        for scan in scans:
            by_shop[scan.retailer, scan.gln].append(scan)
        for void in self.plain_voids.get(gtin_of(key), ()) if lot_in(key) else ():
            by_shop[void.retailer, void.gln].append(void)
        for shop, own in by_shop.items():
            for scan, name in self._counted(own):
                lots = [folded(scan.pack.lot)] if lot_in(key) else []
                is_counted = (scan.retailer, scan.container) in self.opened_pallets
                if self.scope.covers(lots, scan.pack.dates) and not is_counted:
                    self.counts[shop][name] += scan.pack.quantity

    def _counted(self, scans: Iterable[Sighting]) -> Iterator[tuple[Sighting, str]]:
        """Each scan with each count that it belongs in."""
        numbered = list(enumerate(scans))
        voided = voided_in([Event.of(scan, number) for number, scan in numbered])
        for number, scan in numbered:
            if scan.kind == VOID or (self.glns and scan.gln not in self.glns):
                continue
            if scan.kind == RECEIVING:
                yield scan, RECEIVED
                continue
            is_after = scan.at >= self.opened_at
            if is_after:
                yield scan, OFFERED_AFTER
            if number not in voided:
                yield scan, SOLD_AFTER if is_after else SOLD_BEFORE

    def rows(self) -> list[ShopCounts]:
        """The shops that sold most after the recall come first."""
        retailers = Organization.objects.in_bulk({UUID(retailer) for retailer, _ in self.counts})
        rows = [
            ShopCounts(retailers[UUID(retailer)].name, gln, *(counts[name] for name in COUNTS))
            for (retailer, gln), counts in self.counts.items()
        ]
        return sorted(rows, key=lambda row: (-row.sold_after, row.retailer, row.gln))

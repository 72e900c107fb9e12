"""The first of load, decide, render: reads all the facts for a list of scans."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from uuid import UUID

from closient.lib.db import citus
from resolver.decisions import lookalikes
from resolver.decisions.facts import Facts, KnownUnit, Lookalike
from resolver.decisions.packs import folded
from resolver.decisions.reasons import Audience
from resolver.decisions.sightings import SALE, Sighting
from resolver.models import Slip
from resolver.units import reading, store
from resolver.units.reading import StoredUnit


class Loaded:
    """It takes one statement, and a second if a till has sent a serial that no registry lists.

    For a shopper, look-alikes are read whether or not the serial is listed. Otherwise the time that the
    answer takes would tell.
    """

    def __init__(self, scans: Sequence[Sighting]) -> None:
        self.units: dict[str, StoredUnit] = {}
        self._lot_expiries: dict[str, date] = {}
        # By the scanned key and lot: the keys that it may stand for, each with the cause.
        self._guesses: dict[tuple[str, str], dict[str, str]] = {}
        self._neighbours: dict[tuple[str, bool], list[str]] = {}
        # The retailers that have sent each key as a slip. It is read only once there is one.
        self._senders: dict[str, set[str]] | None = None
        self._new_slips: set[tuple[str, str]] = set()
        self._with_spots = any(scan.kind == SALE for scan in scans)

        keys = {scan.key for scan in scans} | {scan.pack.upc_e for scan in scans if scan.pack.upc_e}
        lots = {s.key.gtin + folded(s.pack.lot) for s in scans if s.pack.lot and not s.pack.dates}
        # For one scan alone, guessing at once costs less than a second round trip. Not on Citus, where
        # the guesses are on other shards, which a registered serial should not need.
        is_cheap = len(scans) == 1 and not citus.is_installed()
        at_once = scans if is_cheap else [scan for scan in scans if not scan.retailer]
        self._read(keys, self._guess(at_once), lots)
        if tills := [scan for scan in scans if scan.retailer]:
            unlisted = [scan for scan in tills if not self.units[scan.key].registration.is_listed]
            self._read(set(), self._guess(unlisted), self._lots_read_before(tills))

    def facts_for(self, scan: Sighting) -> Facts:
        unit = self.units[scan.key]
        upc_e = self.units[scan.pack.upc_e] if scan.pack.upc_e else None
        lot_expiry = self._lot_expiry(scan) if self._lot_expiries else None
        if not scan.is_typed or (scan.retailer and unit.registration.is_listed):
            return Facts(unit, scan.retailer, scan.zone, scan.gln, (), "", lot_expiry, upc_e)
        guesses = self._guesses[scan.key, scan.pack.lot]
        found = () if self.units.keys().isdisjoint(guesses) else self._lookalikes(scan, guesses)
        slip = lookalikes.slip_in(unit, found) if scan.retailer else ""
        if slip and scan.key.serial and self._senders_of(scan.key) - {scan.retailer}:
            # Two retailers' scanners do not slip alike, so the serial is really printed that way.
            slip = ""
        return Facts(
            unit,
            scan.retailer,
            scan.zone,
            scan.gln,
            () if unit.registration.is_listed else found,
            slip,
            lot_expiry,
            upc_e,
        )

    def note_sender(self, scan: Sighting, facts: Facts) -> None:
        """For a scan that is recorded or refused. A look-up never counts."""
        if scan.retailer and (facts.slip or (self._senders and self._senders.get(scan.key))):
            self._senders_of(scan.key).add(scan.retailer)
            self._new_slips.add((scan.key, scan.retailer))

    def save_senders(self) -> None:
        if self._new_slips:
            slips = [Slip(key=key, retailer_id=UUID(retailer)) for key, retailer in sorted(self._new_slips)]
            Slip.objects.bulk_create(slips, ignore_conflicts=True)

    def _read(self, keys: set[str], guessed: set[str], lots: set[str]) -> None:
        guessed = guessed.difference(keys, self.units)
        if keys or guessed or lots:
            found = reading.find(keys, guessed, lots, with_spots=self._with_spots)
            self.units |= found.units
            self._lot_expiries |= found.lot_expiries

    def _guess(self, scans: Iterable[Sighting]) -> set[str]:
        """Returns the keys to look for."""
        keys: set[str] = set()
        for scan in scans:
            if scan.is_typed and (scan.key, scan.pack.lot) not in self._guesses:
                gtin, causes = scan.key.gtin, lookalikes.guesses(scan.key.serial, scan.pack.lot)
                guesses = {gtin + serial: cause for serial, cause in causes.items()}
                self._guesses[scan.key, scan.pack.lot] = guesses
                keys.update(guesses)
        return keys

    def _lots_read_before(self, scans: Iterable[Sighting]) -> set[str]:
        """Those that retailers have read with no date, on units whose codes now give neither."""
        return {
            scan.key.gtin + lot
            for scan in scans
            for lot in self.units[scan.key].state.lots
            if not (scan.pack.lot or scan.pack.dates or self.units[scan.key].state.dates)
        }

    def _lot_expiry(self, scan: Sighting) -> date | None:
        read_before = self.units[scan.key].state.lots if scan.retailer else ()
        lots = [folded(scan.pack.lot)] if scan.pack.lot else read_before
        return min(filter(None, (self._lot_expiries.get(scan.key.gtin + lot) for lot in lots)), default=None)

    def _lookalikes(self, scan: Sighting, guesses: dict[str, str]) -> tuple[Lookalike, ...]:
        found, serial = [], scan.key.serial
        for key, cause in guesses.items():
            other = self.units.get(key)
            if other and _matters(scan, self.units[scan.key], other):
                found.append(
                    Lookalike(other, cause, lookalikes.lot_beside(other.key.serial, serial, scan.pack.lot))
                )
        return tuple(one for one in found if lookalikes.is_beyond_chance(serial, one, self._around))

    def _around(self, unit: KnownUnit) -> list[str]:
        stem, is_listed = lookalikes.stem_of(unit.key), unit.registration.is_listed
        if (stem, is_listed) not in self._neighbours:
            self._neighbours[stem, is_listed] = store.serials_from(stem, listed=is_listed)
        return self._neighbours[stem, is_listed]

    def _senders_of(self, key: str) -> set[str]:
        if self._senders is None:
            self._senders = defaultdict(set)
            for slip in Slip.objects.filter(key__in=[key for key, _ in self._guesses]):
                self._senders[slip.key].add(slip.retailer_id.hex)
        return self._senders[key]


def audience_of(scan: Sighting, unit: KnownUnit) -> Audience:
    if not scan.retailer:
        return Audience.SHOPPER
    is_a_till = scan.pack.by_retailer or scan.retailer == unit.registration.owner
    return Audience.TILL if is_a_till else Audience.OTHER_KEY


def _matters(scan: Sighting, unit: StoredUnit, other: StoredUnit) -> bool:
    """Whether the other unit, if the scan stood for it, could change the answer."""
    if not lookalikes.may_stand_for(scan.key.serial, other):
        return False
    if not scan.retailer:
        types = other.judge().types if other.bans or other.state.marks else []
        return bool(types) and not set(types) <= set(unit.judge().types)
    return other.registration.is_listed or bool(other.judge(scan.retailer).reasons)

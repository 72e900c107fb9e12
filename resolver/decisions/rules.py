"""The anomaly rules: pure functions from one unit's evidence to a finding. docs/rules.md explains each."""

import time
from typing import NamedTuple

from closient.gs1 import misreadings
from resolver.decisions.journeys import km_between
from resolver.decisions.marks import CONFIRMED, Dismissal, Mark
from resolver.decisions.packs import BLANK, Pack, folded, month
from resolver.decisions.policy import Registration
from resolver.decisions.sightings import CONSUMER_RANK, Event
from resolver.decisions.signs import SALES_AT_ONE_PLACE, Signs
from resolver.decisions.state import UnitState
from resolver.decisions.withdrawals import RECALLED

HARVEST_SERIALS = 20
RECALLS_NAMED = 3


class Evidence(NamedTuple):
    """`signs` leaves out what a dismissal has explained."""

    serial: str
    state: UnitState
    registration: Registration
    mark: Mark | None
    dismissal: Dismissal
    signs: Signs
    pack: Pack


class Finding(NamedTuple):
    type: str
    description: str
    prior: Event | None = None
    # Why it is blocked.
    reason: str = ""
    # False where it says nothing about copies of this unit, and so opens no case.
    is_evidence: bool = True


def duplicate_retail_scan(unit: Evidence) -> Finding | None:
    if unit.signs.sold_elsewhere is None:
        return None
    scan, prior = unit.signs.sold_elsewhere
    text = f"Sold {_told(prior)} and, with that sale not returned, again {_told(scan)}, a different place."
    return Finding("duplicate_retail_scan", text, prior)


def post_sale_reentry(unit: Evidence) -> Finding | None:
    if unit.signs.restocked:
        scan, prior = unit.signs.restocked
        text = f"Sold {_told(prior)} and, with that sale not returned, received into stock {_told(scan)}."
    elif unit.signs.sold_again:
        scan, prior = unit.signs.sold_again
        text = (
            f"Sold {SALES_AT_ONE_PLACE} or more separate times at one place, unreturned, last {_told(scan)}."
        )
    else:
        return None
    return Finding("post_sale_reentry", text, prior)


def geographic_impossibility(unit: Evidence) -> Finding | None:
    known = [unit.state.retail_journey, None if unit.registration.is_exempt else unit.state.shoppers_journey]
    journeys = [journey for journey in known if journey and journey.scan > unit.dismissal.scans]
    if not journeys:
        return None
    end, start, _ = max(journeys)
    gap = f"{km_between(start, end):,.0f} km in {(end.at - start.at) / 60:,.0f} minutes"
    text = f"Seen {_told(start)} and {_told(end)}: {gap}, faster than an airliner."
    return Finding("geographic_impossibility", text, start)


def excessive_scans(unit: Evidence) -> Finding | None:
    count, limit = unit.state.shopper_count, unit.registration.policy.max_shoppers
    if count - unit.dismissal.shoppers <= limit or unit.registration.is_exempt:
        return None
    return Finding(
        "excessive_scans", f"Scanned from {count} different shoppers' addresses. The limit is {limit}."
    )


def serialization_error(unit: Evidence) -> Finding | None:
    policy = unit.registration.policy
    if "serialization_error" in unit.dismissal.types:
        return None
    if unit.registration.is_exempt and not unit.state.retail_count:
        return None
    if fault := policy.fault_in(unit.serial):
        return Finding("serialization_error", f"The serial breaks the brand's declared format: {fault}.")
    # Only once a retailer has scanned it, or anyone could ask which serials are registered.
    if policy.registry_complete and not unit.registration.is_issued and unit.state.retail_count:
        text = "A retailer scanned this serial, and the brand's complete registry does not hold it."
        return Finding("serialization_error", text)
    return None


def pack_mismatch(unit: Evidence) -> Finding | None:
    known, read = unit.registration, unit.pack if unit.pack.by_retailer else BLANK
    if not (known.lot or known.expiry):
        return None
    lots = _unexplained(unit.state.lots, folded(read.lot), unit.dismissal)
    months = _unexplained(unit.state.months, month(read.expiry), unit.dismissal)
    faults = [f"the lot {lot}" for lot in lots if known.lot and not _reads_as(lot, known.lot)]
    faults += [f"an expiry in {seen}" for seen in months if known.expiry and seen != month(known.expiry)]
    if not faults:
        return None
    text = f"A retailer scanned it with {' and '.join(faults)}, which is not what the brand registered."
    return Finding("pack_mismatch", text)


def _unexplained(stored: dict[str, int], read: str, dismissal: Dismissal) -> list[str]:
    values = [value for value, scan_number in stored.items() if scan_number > dismissal.scans]
    return [*values, read] if read and read not in stored else values


def _reads_as(seen: str, registered: str) -> bool:
    """A keyboard layout garbles a lot as it does a serial."""
    wanted = folded(registered)
    return seen == wanted or any(folded(reading.meant) == wanted for reading in misreadings(seen))


def blocked_serial(unit: Evidence) -> Finding | None:
    blocks = unit.registration.blocks_of(unit.pack)
    if not blocks:
        return None
    # A dismissal closes the case and leaves the block.
    answered_at = unit.dismissal.at if "blocked_serial" in unit.dismissal.types else -1
    own = unit.registration.blocks_of(BLANK)
    is_evidence = any(block.reason != RECALLED and block.at > answered_at for block in own)
    told = " and ".join(f"as {block.reason} on {_when(block.at)}" for block in blocks)
    text = f"The brand blocked this {'unit' if unit.serial else 'lot'} {told}."
    return Finding("blocked_serial", text, reason=blocks[0].reason, is_evidence=is_evidence)


def recalled(unit: Evidence) -> Finding | None:
    known = unit.registration
    if not known.withdrawals.recalls:
        return None
    recalls = known.withdrawals.covering(known.lots_of(unit.pack), known.dates_of(unit.pack))
    titles = "; ".join(recall.title for recall in recalls[:RECALLS_NAMED])
    return Finding("recalled", f"Recalled: {titles}", is_evidence=False) if recalls else None


def confirmed_counterfeit(unit: Evidence) -> Finding | None:
    if unit.mark is None or unit.mark.status != CONFIRMED:
        return None
    who = "Staff" if unit.mark.by_staff else "The brand"
    return Finding(
        "confirmed_counterfeit", f"{who} confirmed copies of this unit on {_when(unit.mark.ruled_at)}."
    )


def mass_scan(unit: Evidence) -> Finding | None:
    if not unit.state.harvested_at:
        return None
    text = f"One of {HARVEST_SERIALS} or more serials that a single address scanned within an hour"
    return Finding("mass_scan", f"{text}, on {_when(unit.state.harvested_at)}.")


# The contract's rule stays first.
RULES = [
    duplicate_retail_scan,
    post_sale_reentry,
    geographic_impossibility,
    excessive_scans,
    serialization_error,
    pack_mismatch,
    blocked_serial,
    recalled,
    confirmed_counterfeit,
]
# For a code with no serial.
PACK_RULES = [blocked_serial, recalled]
# These accuse no unit by themselves, and show only beside other evidence.
SUPPORTING_RULES = [mass_scan]


def _when(at: float) -> str:
    return time.strftime("%Y-%m-%d %H:%M UTC", time.gmtime(at))


def _told(event: Event) -> str:
    if event.rank == CONSUMER_RANK:
        where = f"by several shoppers near {event.lat:.1f}, {event.lon:.1f} "
    elif event.gln:
        where = f"at GLN {event.gln} "
    else:
        where = "" if event.lat is None else f"at {event.lat:.4f}, {event.lon:.4f} "
    return f"{where}on {_when(event.at)}"

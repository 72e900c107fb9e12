"""The rules about copies of a unit: pure functions from its evidence to a finding. See docs/rules.md."""

import time

from closient.gs1 import misreadings
from resolver.decisions.facts import Evidence, Finding
from resolver.decisions.hidden_codes import MOST_SHOPPERS
from resolver.decisions.journeys import km_between
from resolver.decisions.marks import CONFIRMED
from resolver.decisions.packs import BLANK, folded, load_date, month
from resolver.decisions.sightings import ANOTHER_SHOP, CONSUMER_RANK, Event
from resolver.decisions.signs import RECEIVING_PLACES, RECEIVING_SECONDS, SALES_AT_ONE_PLACE
from resolver.decisions.state import UnitState

HARVEST_SERIALS = 20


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


def duplicate_receiving(unit: Evidence) -> Finding | None:
    if unit.signs.received_widely is None:
        return None
    scan, prior = unit.signs.received_widely
    text = (
        f"Received at {RECEIVING_PLACES} or more places within {RECEIVING_SECONDS // 3600} hours, with no "
        f"shipping between, such as {_told(prior)} and {_told(scan)}."
    )
    return Finding("duplicate_receiving", text, prior)


def geographic_impossibility(unit: Evidence) -> Finding | None:
    if not (unit.state.retail_journey or unit.state.shoppers_journey):
        return None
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


def hidden_code_reused(unit: Evidence) -> Finding | None:
    checks = unit.state.code_checks
    if checks is None or unit.registration.is_exempt:
        return None
    explained_at = unit.dismissal.at if "hidden_code_reused" in unit.dismissal.types else 0
    count = sum(at > explained_at for at in checks.shoppers.values())
    if count <= MOST_SHOPPERS:
        return None
    text = f"{count} different shoppers gave its hidden code, first on {in_utc(checks.first_at)}."
    return Finding("hidden_code_reused", text)


def serialization_error(unit: Evidence) -> Finding | None:
    policy, serial = unit.registration.policy, unit.facts.unit.key.serial
    if not serial or "serialization_error" in unit.dismissal.types:
        return None
    if unit.registration.is_exempt and not unit.state.retail_count:
        return None
    if fault := policy.fault_in(serial):
        return Finding("serialization_error", f"The serial breaks the brand's declared format: {fault}.")
    # Only once a retailer has scanned it, or anyone could ask which serials are registered.
    if policy.registry_complete and not unit.registration.is_issued and unit.state.retail_count:
        text = "A retailer scanned this serial, and the brand's complete registry does not hold it."
        return Finding("serialization_error", text)
    return None


def pack_mismatch(unit: Evidence) -> Finding | None:
    known, read = unit.registration, unit.pack if unit.pack.by_retailer else BLANK
    has_been_read = read.lot or read.dates or unit.state.lots or unit.state.dates
    if not (has_been_read and (known.lot or known.expiry)):
        return None
    lots = _unexplained(unit.state.lots, folded(read.lot), unit.dismissal.scans)
    months = _unexplained(_months_read(unit.state), month(read.expiry), unit.dismissal.scans)
    faults = [f"the lot {lot}" for lot in lots if known.lot and not _reads_as(lot, known.lot)]
    faults += [f"an expiry in {seen}" for seen in months if known.expiry and seen != month(known.expiry)]
    if not faults:
        return None
    text = f"A retailer scanned it with {' and '.join(faults)}, which is not what the brand registered."
    return Finding("pack_mismatch", text)


def _months_read(state: UnitState) -> dict[str, int]:
    """Each month of expiry that retailers have read, with the number of the first scan that had it."""
    months: dict[str, int] = {}
    for text, number in state.dates.items():
        if load_date(text).is_expiry:
            months.setdefault(month(load_date(text).day), number)
    return months


def _unexplained(stored: dict[str, int], read: str, scans_explained: int) -> list[str]:
    values = [value for value, scan_number in stored.items() if scan_number > scans_explained]
    return [*values, read] if read and read not in stored else values


def _reads_as(seen: str, registered: str) -> bool:
    """A keyboard layout garbles a lot as it does a serial."""
    wanted = folded(registered)
    return seen == wanted or any(folded(reading.meant) == wanted for reading in misreadings(seen))


def confirmed_counterfeit(unit: Evidence) -> Finding | None:
    if unit.mark is None or unit.mark.status != CONFIRMED:
        return None
    who = "Staff" if unit.mark.by_staff else "The brand"
    return Finding(
        "confirmed_counterfeit", f"{who} confirmed copies of this unit on {in_utc(unit.mark.ruled_at)}."
    )


def mass_scan(unit: Evidence) -> Finding | None:
    if not unit.state.harvested_at:
        return None
    text = f"One of {HARVEST_SERIALS} or more serials that a single address scanned within an hour"
    return Finding("mass_scan", f"{text}, on {in_utc(unit.state.harvested_at)}.")


def in_utc(at: float) -> str:
    return time.strftime("%Y-%m-%d %H:%M UTC", time.gmtime(at))


def _told(event: Event) -> str:
    if event.rank == CONSUMER_RANK:
        where = f"by shoppers near {event.lat:.1f}, {event.lon:.1f} "
    elif event.gln == ANOTHER_SHOP:
        where = "at another shop "
    elif event.gln:
        where = f"at GLN {event.gln} "
    else:
        where = "" if event.lat is None else f"at {event.lat:.4f}, {event.lon:.4f} "
    return f"{where}on {in_utc(event.at)}"

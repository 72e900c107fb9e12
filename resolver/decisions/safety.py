"""The rules about packs that must not be sold, genuine or not: blocks and dates."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from closient.gs1.dates import EXPIRY, PrintedDate
from resolver.decisions.bans import ABOUT_SAFETY
from resolver.decisions.facts import Evidence, Finding
from resolver.decisions.packs import expiring, folded
from resolver.decisions.rules import in_utc

REPORTS_NAMED = 3
_EPOCH = date(1970, 1, 1).toordinal()
# Where a day begins first, and where it ends last.
FIRST_ZONE, LAST_ZONE = timezone(timedelta(hours=14)), timezone(timedelta(hours=-12))


def blocked_serial(unit: Evidence) -> Finding | None:
    if not unit.facts.unit.bans:
        return None
    blocks = [ban for ban in unit.facts.unit.bans if ban.blocked_at and ban.times_blocked(unit.lots)]
    if not blocks:
        return None
    # A dismissal closes the case and leaves the block. A lot that only a code gives opens no case.
    answered_at = unit.dismissal.at if "blocked_serial" in unit.dismissal.types else -1
    registered, last_seen = [folded(unit.registration.lot)], unit.state.last_seen
    suspicious = (
        b for b in blocks if b.reason not in ABOUT_SAFETY and (b.is_by_hand or last_seen > b.suspect_after)
    )
    is_evidence = any(at > answered_at for ban in suspicious for at in ban.times_blocked(registered))
    told = " and ".join(
        f"as {spaced(ban.reason)} on {in_utc(min(ban.times_blocked(unit.lots)))}" for ban in blocks
    )
    text = f"The brand blocked this {'unit' if unit.facts.unit.key.serial else 'lot'} {told}."
    return Finding("blocked_serial", text, bans=tuple(blocks), is_evidence=is_evidence)


def reported_by_holder(unit: Evidence) -> Finding | None:
    if not unit.state.chain.withdrawals:
        return None
    answered_at = unit.dismissal.at if "reported_by_holder" in unit.dismissal.types else -1
    reports = [one for one in unit.state.chain.withdrawals if one.by_holder and one.at > answered_at]
    if not reports:
        return None
    told = " and ".join(f"as {spaced(one.reason)} on {in_utc(one.at)}" for one in reports[:REPORTS_NAMED])
    is_evidence = any(one.reason not in ABOUT_SAFETY for one in reports)
    return Finding(
        "reported_by_holder", f"A retailer that held it reported it {told}.", is_evidence=is_evidence
    )


def spaced(*reasons: str) -> str:
    return " and ".join(reasons).replace("_", " ")


def expired(unit: Evidence) -> Finding | None:
    passed = unit.dates and _first_passed(_of_a_kind(unit, is_expiry=True), unit, LAST_ZONE)
    if not passed:
        return None
    return Finding("expired", f"It expired on {_told(passed)}{_source(passed, unit)}.")


def best_before_passed(unit: Evidence) -> Finding | None:
    passed = unit.dates and _first_passed(_of_a_kind(unit, is_expiry=False), unit, LAST_ZONE)
    if not passed:
        return None
    text = f"Its best-before or sell-by date was {_told(passed)}{_source(passed, unit)}."
    return Finding("best_before_passed", text)


def expiry_possible(unit: Evidence) -> Finding | None:
    if unit.dates:
        passed = _first_passed(
            [one for one in _of_a_kind(unit, is_expiry=True) if one.time], unit, FIRST_ZONE
        )
        text = "It expires on {}, which has passed in some time zones, and this shop's zone is not known."
    elif unit.facts.lot_expiry:
        passed = _first_passed([PrintedDate(EXPIRY, unit.facts.lot_expiry)], unit, LAST_ZONE)
        text = "The code holds no date, and this lot's registered packs had all expired by {}."
    else:
        return None
    return Finding("expiry_possible", f"{text.format(_told(passed))} Read the pack.") if passed else None


def unreadable_date(unit: Evidence) -> Finding | None:
    if not unit.pack.has_unreadable_date:
        return None
    return Finding("unreadable_date", "The code holds a date that is no date. Read it from the pack.")


def _of_a_kind(unit: Evidence, *, is_expiry: bool) -> list[PrintedDate]:
    """The code's own, or else those on record."""
    own = [one for one in unit.pack.dates if one.is_expiry == is_expiry]
    return own or [one for one in unit.dates if one.is_expiry == is_expiry]


def _first_passed(dates: Iterable[PrintedDate], unit: Evidence, default: tzinfo) -> PrintedDate | None:
    """By the shop's clock, or with no zone listed for it, by the clock in the default zone."""
    found, tomorrow = None, date.fromordinal(_EPOCH + int(unit.now // 86400) + 1)
    for one in (one for one in dates if one.day <= tomorrow):
        zone = ZoneInfo(unit.facts.zone) if unit.facts.zone else default
        clock = datetime.fromtimestamp(unit.now, zone).replace(tzinfo=None)
        has_passed = one.time + timedelta(minutes=1) <= clock if one.time else one.day < clock.date()
        if has_passed and (found is None or one.day < found.day):
            found = one
    return found


def _told(printed: PrintedDate) -> str:
    return f"{printed.time:%Y-%m-%d at %H:%M}" if printed.time else str(printed.day)


def _source(printed: PrintedDate, unit: Evidence) -> str:
    if printed in unit.pack.dates:
        return ""
    is_registered = printed in expiring(unit.registration.expiry, unit.registration.best_before)
    return ", by the registry" if is_registered else ", by what is on record for this serial"

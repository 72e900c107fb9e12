"""The one function that decides whether a pack may be sold, for every way in."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from closient.gs1.dates import PrintedDate
from resolver.decisions.facts import Evidence, Facts, Finding, KnownUnit
from resolver.decisions.lots.scope import Scope
from resolver.decisions.marks import Dismissal, in_force
from resolver.decisions.packs import Pack, expiring, folded, load_date, load_dates
from resolver.decisions.policy import Registration
from resolver.decisions.reasons import (
    AUTHENTIC,
    DECISIONS,
    REASONS,
    SELL,
    STATUSES,
    STOP,
    SUSPECT,
    Audience,
    Told,
)
from resolver.decisions.state import ChainNotes

_NEVER_DISMISSED = Dismissal(0, 0, 0, [])
# For each audience, its rules, each with whether it may look beyond the code.
_RULES = {
    audience: [
        (reason.rule, reason.told != Told.BY_CODE or audience != Audience.SHOPPER)
        for reason in REASONS.values()
        if reason.told != Told.TILLS or audience == Audience.TILL
    ]
    for audience in Audience
}


class Verdict(NamedTuple):
    decision: str
    # Those that stop the sale come first.
    reasons: Sequence[Finding]
    # The contract's status, and those of the reasons that it rests on.
    status: str
    anomalies: Sequence[Finding]
    registration: Registration
    # The lot on record for the serial, if any.
    lot: str
    chain: ChainNotes
    total_scans: int
    retailer_scans: int
    consumer_scans: int
    retail_places: int
    first_seen: float | None

    @property
    def holds_units(self) -> bool:
        return self.chain.holds_units

    @property
    def types(self) -> list[str]:
        return [finding.type for finding in self.anomalies]

    @property
    def evidence(self) -> list[Finding]:
        """The anomalies that a case is about."""
        return [finding for finding in self.anomalies if finding.is_evidence]

    @property
    def evidence_types(self) -> list[str]:
        return [finding.type for finding in self.evidence]

    @property
    def scanner_fault(self) -> str:
        """What to correct, if the scan is taken for a scanner's slip."""
        for finding in self.reasons:
            if finding.type == "scanner_fault":
                return finding.description
        return ""


def decide(facts: Facts, pack: Pack, now: float, audience: Audience) -> Verdict:
    """With no serial in the facts' key, it decides on the pack alone."""
    state, known = facts.unit.state, facts.unit.registration
    about = (
        known,
        known.lot or _lot_on_record(facts),
        state.chain,
        state.total_scans,
        state.retailer_scans,
        state.consumer_scans,
        state.retail_places,
        state.first_seen,
    )
    found = _find(facts, pack, now, audience)
    if facts.lookalikes:
        found += _borrow(facts, pack, now, audience)
    if not found:
        return Verdict(SELL, (), AUTHENTIC, (), *about)
    found = _by_the_table(found)
    reasons = sorted(found, key=lambda finding: REASONS[finding.type].gravity != STOP)
    anomalies = [finding for finding in found if REASONS[finding.type].status != AUTHENTIC]
    # A look-alike's anomalies are grounds for suspicion, and prove nothing about this unit.
    statuses = (SUSPECT if finding.is_borrowed else REASONS[finding.type].status for finding in anomalies)
    decision = worst(REASONS[finding.type].gravity for finding in found)
    return Verdict(decision, reasons, max(statuses, key=STATUSES.index, default=AUTHENTIC), anomalies, *about)


def worst(decisions: Iterable[str]) -> str:
    return max(decisions, key=DECISIONS.index, default=SELL)


def _find(facts: Facts, pack: Pack, now: float, audience: Audience) -> list[Finding]:
    by_code, whole = _evidence(facts, pack, now)
    return [
        finding for rule, sees_all in _RULES[audience] if (finding := rule(whole if sees_all else by_code))
    ]


def is_covered(scope: Scope, facts: Facts, pack: Pack) -> bool:
    """By the lots and dates that a till's decision goes by."""
    _, whole = _evidence(facts, pack, 0)
    return scope.covers(whole.lots, whole.dates)


def _evidence(facts: Facts, pack: Pack, now: float) -> tuple[Evidence, Evidence]:
    """With the code's lot and dates alone, and with those on record too."""
    state, known = facts.unit.state, facts.unit.registration
    mark = in_force(state.marks, known) if state.marks else None
    dismissal = (mark and mark.dismissal) or _NEVER_DISMISSED
    lots: tuple[str, ...] = (folded(pack.lot),) if pack.lot.strip() else ()
    signs = state.signs_since(dismissal.scans)
    by_code = whole = Evidence(facts, pack, now, state, known, mark, dismissal, signs, lots, pack.dates)
    forwarded = state.chain.forwarded.get(facts.asker)
    if known.lot or known.expiry or known.best_before or state.lots or state.dates or forwarded:
        lots = _lots_on_record(facts.unit, pack, dismissal) + lots
        dates = pack.dates + _dates_on_record(facts.unit, pack, dismissal)
        if forwarded:
            lots += (folded(forwarded[0]),) if forwarded[0] else ()
            dates += load_dates(forwarded[1])
        whole = Evidence(facts, pack, now, state, known, mark, dismissal, signs, lots, dates)
    return by_code, whole


def _lot_on_record(facts: Facts) -> str:
    """For a unit that is registered with none."""
    state = facts.unit.state
    forwarded = state.chain.forwarded.get(facts.asker) if state.chain.forwarded else None
    return (forwarded and forwarded[0]) or (next(reversed(state.lots)) if state.lots else "")


def _lots_on_record(unit: KnownUnit, pack: Pack, dismissal: Dismissal) -> tuple[str, ...]:
    """The registry's, and for a code that has none, those that retailers have read."""
    registered = folded(unit.registration.lot)
    lots = (registered,) if registered else ()
    if not unit.state.lots or pack.lot.strip():
        return lots
    # A dismissal has settled in the registry's favour what was read differently before it.
    settled = dismissal.scans if registered else 0
    return (
        *lots,
        *(lot for lot, number in unit.state.lots.items() if number > settled and lot != registered),
    )


def _dates_on_record(unit: KnownUnit, pack: Pack, dismissal: Dismissal) -> tuple[PrintedDate, ...]:
    """Likewise. An expiry and a best-before date are two kinds, and one does not stand for the other."""
    registered = expiring(unit.registration.expiry, unit.registration.best_before)
    if not unit.state.dates:
        return registered
    settled, in_code = (
        dismissal.scans if unit.registration.expiry else 0,
        {one.is_expiry for one in pack.dates},
    )
    read = ((load_date(text), number) for text, number in unit.state.dates.items())
    standing = (one for one, number in read if number > settled or not one.is_expiry)
    return (*registered, *(one for one in standing if one.is_expiry not in in_code))


def _borrow(facts: Facts, pack: Pack, now: float, audience: Audience) -> Iterator[Finding]:
    """A look-alike of a pack that would not sell does not sell either."""
    for original, cause, lot in facts.lookalikes:
        for finding in decide(
            Facts(original, facts.asker, facts.zone, facts.gln), pack._replace(lot=lot), now, audience
        ).reasons:
            text = f"This reads like another serial, with {cause}. Of that one: {finding.description}"
            yield finding._replace(description=text, is_evidence=False, is_borrowed=True)


def _by_the_table(found: list[Finding]) -> list[Finding]:
    """The first finding of each type, in the table's order, without those that the table leaves out."""
    by_type = {finding.type: finding for finding in reversed(found)}
    has_evidence = any(
        finding.is_evidence and REASONS[name].opens_case and REASONS[name].stands_alone
        for name, finding in by_type.items()
    )
    return [
        by_type[name] if reason.opens_case else by_type[name]._replace(is_evidence=False)
        for name, reason in REASONS.items()
        if name in by_type and reason.yields_to not in by_type and (reason.stands_alone or has_evidence)
    ]

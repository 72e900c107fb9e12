"""Every reason not to sell a pack. A new rule is one function and one row here."""

from collections.abc import Callable, Iterable
from enum import IntEnum, auto
from typing import NamedTuple

from resolver.decisions import lookalikes, recalls, rules, safety
from resolver.decisions.facts import Evidence, Finding
from resolver.decisions.marks import BY_OWNER

SELL, REVIEW, STOP = DECISIONS = ("sell", "review", "stop")
# The contract's statuses, the gravest last.
AUTHENTIC, SUSPECT, MALFORMED, COUNTERFEIT = STATUSES = (
    "authentic",
    "suspect",
    "serialization_error",
    "counterfeit_suspected",
)


class Audience(IntEnum):
    SHOPPER = auto()
    # A retailer, or the product's trusted owner.
    TILL = auto()
    OTHER_KEY = auto()


class Told(IntEnum):
    """Who may be told a reason."""

    ALL = auto()
    # Everyone, but for shoppers it is worked out from the code alone. A lot or date that is on record
    # for a serial would show them that the serial exists.
    BY_CODE = auto()
    TILLS = auto()


class Reason(NamedTuple):
    # Its name is the reason's type.
    rule: Callable[[Evidence], Finding | None]
    gravity: str
    told: Told
    # The contract's status for it. A reason that leaves a unit `authentic` is no anomaly.
    status: str
    opens_case: bool
    title: str
    # It is left out beside this reason, which says more.
    yields_to: str = ""
    # False if it accuses no unit by itself, and shows only beside other evidence.
    stands_alone: bool = True


ALL, BY_CODE, TILLS = Told
CASE, NO_CASE = True, False
# Anomalies are listed in this order, and the contract's own rule stays first.
_TABLE = [
    Reason(rules.duplicate_retail_scan, REVIEW, ALL, SUSPECT, CASE, "Sold at two places"),
    Reason(rules.post_sale_reentry, REVIEW, ALL, SUSPECT, CASE, "Back in stock after a sale"),
    Reason(rules.duplicate_receiving, REVIEW, ALL, SUSPECT, CASE, "Received at many places"),
    Reason(rules.geographic_impossibility, REVIEW, ALL, SUSPECT, CASE, "Impossible journey"),
    Reason(rules.excessive_scans, REVIEW, ALL, SUSPECT, CASE, "Too many shoppers"),
    Reason(rules.hidden_code_reused, REVIEW, ALL, SUSPECT, CASE, "Hidden code reused"),
    Reason(rules.serialization_error, REVIEW, ALL, MALFORMED, CASE, "Serial not the brand’s"),
    Reason(rules.pack_mismatch, REVIEW, ALL, SUSPECT, CASE, "Lot or expiry not the brand’s"),
    Reason(safety.blocked_serial, STOP, ALL, SUSPECT, CASE, "Blocked by the brand"),
    Reason(safety.reported_by_holder, REVIEW, ALL, SUSPECT, CASE, "Written off by a retailer"),
    Reason(recalls.recalled, STOP, ALL, SUSPECT, NO_CASE, "Recalled"),
    Reason(rules.confirmed_counterfeit, STOP, ALL, COUNTERFEIT, CASE, "Confirmed counterfeit"),
    Reason(rules.mass_scan, REVIEW, ALL, SUSPECT, CASE, "Serials harvested", stands_alone=False),
    Reason(recalls.withdrawn, STOP, TILLS, AUTHENTIC, NO_CASE, "Withdrawn by you"),
    Reason(safety.expired, STOP, BY_CODE, AUTHENTIC, NO_CASE, "Expired"),
    Reason(safety.expiry_possible, REVIEW, BY_CODE, AUTHENTIC, NO_CASE, "May have expired", "expired"),
    Reason(safety.best_before_passed, REVIEW, BY_CODE, AUTHENTIC, NO_CASE, "Past its best"),
    Reason(safety.unreadable_date, REVIEW, ALL, AUTHENTIC, NO_CASE, "Unreadable date"),
    Reason(recalls.recall_possible, REVIEW, BY_CODE, AUTHENTIC, NO_CASE, "May be recalled", "recalled"),
    Reason(recalls.recall_notice, REVIEW, TILLS, AUTHENTIC, NO_CASE, "Regulator’s notice"),
    Reason(lookalikes.scanner_fault, REVIEW, TILLS, AUTHENTIC, NO_CASE, "Scanner fault"),
]
REASONS = {reason.rule.__name__: reason for reason in _TABLE}
ANOMALY_TYPES = [name for name, reason in REASONS.items() if reason.status != AUTHENTIC]
CASE_TITLES = {name: reason.title for name, reason in REASONS.items() if reason.opens_case}
# A case may also hold these, which no verdict rests on.
WRONG_CODES, SHOPPER_REPORT = "hidden_code_no_match", "shopper_report"
CASE_ONLY_TITLES = {
    WRONG_CODES: "Wrong hidden codes",
    SHOPPER_REPORT: "Shopper’s report",
    BY_OWNER: "Opened by the brand",
}


def outranks_a_hidden_code(finding: Finding) -> bool:
    """The right code shows that this pack is no copy, unless that code has been copied too."""
    reason = REASONS[finding.type]
    return reason.gravity == STOP or not reason.opens_case or reason.rule is rules.hidden_code_reused


def in_words(types: Iterable[str]) -> str:
    return ", ".join(
        REASONS[name].title if name in REASONS else CASE_ONLY_TITLES.get(name, name) for name in types
    )

"""Whether a pack may be sold: its verdict, its dates, and the recalls that it cannot be told apart from."""

import string
from collections.abc import Iterator
from datetime import date, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple

from closient.gs1 import misreadings
from resolver.decisions.packs import Pack, folded
from resolver.decisions.policy import Registration
from resolver.decisions.verdict import Verdict
from resolver.decisions.withdrawals import Scope

SELL, REVIEW, STOP = "sell", "review", "stop"
STOPPING = ("recalled", "expired", "blocked_serial", "confirmed_counterfeit")
# What has ended here has ended everywhere.
LAST_ZONE = timezone(timedelta(hours=-12))
# A lot that merely starts with a recalled one is in doubt only if a whole date could follow that,
# or a character that lots do not hold does.
_SHORTEST_RUN_ON = len("17YYMMDD")
_IN_HONEST_LOTS = string.ascii_uppercase + string.digits + "-/._"


class Reason(NamedTuple):
    type: str
    description: str


def decision(reasons: list[Reason]) -> str:
    if any(reason.type in STOPPING for reason in reasons):
        return STOP
    return REVIEW if reasons else SELL


def for_a_till(verdict: Verdict, pack: Pack, now: float, zone: tzinfo = LAST_ZONE) -> list[Reason]:
    """The gravest first."""
    known, clock = verdict.registration, datetime.fromtimestamp(now, zone).replace(tzinfo=None)
    reasons = [Reason(finding.type, finding.description) for finding in verdict.findings]
    reasons += _dates(pack, known.expiry, clock)
    if known.lookalike and known.lookalike.stop not in ("", *verdict.types):
        text = f"This reads like a serial that must not be sold, with {known.lookalike.cause}."
        reasons.append(Reason(known.lookalike.stop, text))
    if "recalled" not in verdict.types and (doubtful_recalls(pack, known) or doubtful_lots(pack, known)):
        text = (
            "Some packs of this product are recalled, and this code does not tell whether it is one of them."
        )
        reasons.append(Reason("recall_possible", text))
    return sorted(reasons, key=lambda reason: reason.type not in STOPPING)


def for_a_shopper(verdict: Verdict, pack: Pack, now: float) -> list[Reason]:
    """Beyond the verdict, only the code speaks, or a page would tell which serials are registered."""
    return for_a_till(verdict._replace(registration=unregistered(verdict.registration)), pack, now)


def unregistered(known: Registration) -> Registration:
    return known._replace(lot="", expiry=None)


def _dates(pack: Pack, registered: date | None, clock: datetime) -> Iterator[Reason]:
    expiry = pack.expiry or registered
    if expiry and expiry < clock.date():
        yield Reason("expired", f"It expired on {expiry}{'' if pack.expiry else ', by the registry'}.")
    elif pack.expires_at and pack.expires_at + timedelta(minutes=1) <= clock:
        yield Reason("expired", f"It expired on {pack.expires_at:%Y-%m-%d at %H:%M}.")
    if pack.best_before and pack.best_before < clock.date():
        yield Reason("best_before_passed", f"Its best-before or sell-by date was {pack.best_before}.")
    if pack.has_unreadable_date:
        yield Reason("unreadable_date", "The code holds a date that is no date. Read it from the pack.")


def doubtful_recalls(pack: Pack, known: Registration) -> list[Scope]:
    """Those that may cover this pack, for all that is known of it."""
    if not known.withdrawals.recalls:
        return []
    lots, dates, meant = known.lots_of(pack), known.dates_of(pack), _meant_lots(pack.lot)
    return [
        recall
        for recall in known.withdrawals.recalls
        if recall.cannot_tell(lots, dates) or (meant and any(map(recall.holds_lot, meant)))
    ]


def doubtful_lots(pack: Pack, known: Registration) -> list[str]:
    """The same for lots that were blocked as recalled."""
    recalled = known.withdrawals.lots_blocked_as_recalled(known.owner)
    if not recalled or not known.lots_of(pack):
        return recalled
    return [lot for lot in map(str.upper, _meant_lots(pack.lot)) if lot in recalled]


@lru_cache(maxsize=4096)
def _meant_lots(lot: str) -> tuple[str, ...]:
    """What the lot would be if the scanner had slipped."""
    readings = [reading.meant for reading in misreadings(lot)] if lot else []
    return tuple(meant for meant in readings if _is_telling(folded(lot), folded(meant)))


def _is_telling(lot: str, meant: str) -> bool:
    rest = lot.removeprefix(meant)
    return bool(rest) and (rest == lot or rest[0] not in _IN_HONEST_LOTS or len(rest) >= _SHORTEST_RUN_ON)

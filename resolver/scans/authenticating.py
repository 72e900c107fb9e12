"""Checking a hidden code."""

import secrets
import time
from typing import NamedTuple
from uuid import UUID

from django.db import transaction
from django.db.models import Q, QuerySet

from resolver.cases import ledger
from resolver.decisions import hidden_codes
from resolver.decisions.facts import Facts, Finding
from resolver.decisions.hidden_codes import CHECKED_BEFORE, FIRST_CHECK, NO_MATCH, CodeChecks
from resolver.decisions.keys import UnitKey
from resolver.decisions.packs import BLANK, Pack
from resolver.decisions.policy import Registration
from resolver.decisions.reasons import Audience, outranks_a_hidden_code
from resolver.decisions.verdict import Verdict, decide
from resolver.models import PrintRun, WrongCode
from resolver.units import reading, store


class Outcome(NamedTuple):
    """With no match, it has nothing but its result."""

    result: str
    checks: CodeChecks | None = None
    verdict: Verdict | None = None
    # Only for the first checker.
    receipt: str | None = None

    @property
    def objections(self) -> list[Finding]:
        return list(filter(outranks_a_hidden_code, self.verdict.reasons)) if self.verdict else []

    @property
    def may_proceed(self) -> bool:
        return self.result == FIRST_CHECK and not self.objections


def new_receipt() -> str:
    return secrets.token_urlsafe(16)


def runs_with_codes(gtin: str, known: Registration) -> QuerySet[PrintRun]:
    """Those of its owner, and of the former owners whose word stands."""
    owners = [UUID(owner) for owner in (known.owner, *known.former_owners) if owner]
    return PrintRun.objects.filter(gtin=gtin, organization__in=owners, seed__isnull=False)


def check(key: UnitKey, typed: str, shopper: str, receipt: str, pack: Pack = BLANK) -> Outcome:
    """If this is the unit's first check, `receipt` is the one that will be known again."""
    if _matches(key, typed, shopper):
        return _count(key, shopper, receipt, pack)
    return Outcome(NO_MATCH)


def _matches(key: UnitKey, typed: str, shopper: str) -> bool:
    """A serial with no code is tried against another run's secret, so that it costs the same work."""
    known = reading.read_one(key).registration
    own = UUID(known.run) if known.run else UUID(int=0)
    run = runs_with_codes(key.gtin, known).annotate(is_own=Q(pk=own)).order_by("-is_own").first()
    if run is None or run.seed is None:
        return False
    if hidden_codes.matches(typed, hidden_codes.code_of(bytes(run.seed), key)) and run.pk == own:
        return True
    WrongCode.objects.create(key=key, shopper=shopper)
    return False


@transaction.atomic
def _count(key: UnitKey, shopper: str, receipt: str, pack: Pack) -> Outcome:
    """Under the unit's lock, so that of two first checks at once only one is the first."""
    unit, now = store.read_locked([key])[key], time.time()
    earlier, digest = unit.state.code_checks, hidden_codes.digest_of(receipt, key)
    is_first = earlier is None or earlier.receipt == digest
    if earlier is None:
        unit.state.code_checks = CodeChecks(now, digest, 1, {shopper: now})
    elif not is_first:
        unit.state.code_checks = earlier.with_another(shopper, now)
    changes = ledger.follow(unit, unit.judge())
    store.write([unit])
    ledger.enter(changes)
    # They were typing mistakes.
    WrongCode.objects.filter(key=key, shopper=shopper).delete()
    # Whoever has the code knows that the serial exists, and so may learn what is registered for it.
    verdict = decide(Facts(unit), pack, now, Audience.OTHER_KEY)
    result = FIRST_CHECK if is_first else CHECKED_BEFORE
    return Outcome(result, unit.state.code_checks, verdict, receipt if is_first else None)

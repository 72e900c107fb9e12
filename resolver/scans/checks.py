"""A single call about one unit, in a form that lets many of them share their statements."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from django.http import HttpRequest, HttpResponse

from orgs import limits
from resolver.cases import harvests
from resolver.decisions.contents import Summary
from resolver.decisions.keys import is_unit
from resolver.decisions.sightings import Sighting
from resolver.decisions.verdict import Verdict
from resolver.scans import goods_in, lot_scans, recording
from resolver.scans.shops.placing import placed


@dataclass(slots=True)
class Check:
    request: HttpRequest
    scan: Sighting
    # None if the call counts against no rate limit.
    allowance: limits.Allowance | None = None
    is_recorded: bool = False

    # Filled in by `settle`. A call past its limit gets no verdict.
    number_in_window: int = 0
    verdict: Verdict | None = None
    # Filled in by `look_inside`.
    contents: Summary | None = None

    @property
    def is_allowed(self) -> bool:
        return self.allowance is None or self.number_in_window <= self.allowance.limit.calls

    @property
    def needs_the_chain(self) -> bool:
        """Whether `look_inside` has work to do, which may be long."""
        if not (self.scan.retailer and self.is_allowed):
            return False
        if self.verdict is None:
            return not is_unit(self.scan.key)
        return self.verdict.holds_units or (
            self.is_recorded and recording.awaits_reconciling(self.scan, self.verdict)
        )


class Pending(NamedTuple):
    """A parsed request: its check, and the function that builds the reply once that is settled."""

    check: Check
    reply: Callable[[], HttpResponse]

    def finish(self) -> HttpResponse:
        settle([self.check])
        look_inside(self.check)
        return self.reply()


def settle(checks: Sequence[Check]) -> None:
    """Count, then look up or record. After an error, a second call does only what is left."""
    _count(checks)
    unsettled = [check for check in checks if check.is_allowed and check.verdict is None]
    _place(unsettled)
    unsettled = [check for check in unsettled if is_unit(check.scan.key)]
    _look_up([check for check in unsettled if not (check.is_recorded and check.scan.key.serial)])
    _record([check for check in unsettled if check.is_recorded and check.scan.key.serial])
    for check in checks:
        if check.is_recorded and check.scan.shopper and check.verdict:
            harvests.check(check.scan, check.verdict.registration.owner, check.number_in_window)


def look_inside(check: Check) -> None:
    """After `settle`, for a case or a pallet. It may be repeated."""
    if check.needs_the_chain:
        check.contents = goods_in.finish(check.scan, check.verdict, is_recorded=check.is_recorded)


def _count(checks: Sequence[Check]) -> None:
    uncounted = [
        (check, check.allowance) for check in checks if check.allowance and not check.number_in_window
    ]
    if uncounted:
        numbers = limits.count_all([(check.request, allowance) for check, allowance in uncounted])
        for (check, _), number in zip(uncounted, numbers, strict=True):
            check.number_in_window = number


def _place(checks: Sequence[Check]) -> None:
    for check, scan in zip(checks, placed([check.scan for check in checks]), strict=True):
        check.scan = scan


def _look_up(checks: Sequence[Check]) -> None:
    """A code with no serial is only looked up, even in a call that records. Its scan may then be kept."""
    if not checks:
        return
    answers = list(zip(checks, recording.look_up_all([check.scan for check in checks]), strict=True))
    if offered := [(check, verdict) for check, verdict in answers if check.is_recorded]:
        kept = lot_scans.keep([check.scan for check, _ in offered], [verdict for _, verdict in offered])
        for (check, _), is_kept in zip(offered, kept, strict=True):
            check.is_recorded = is_kept
    for check, verdict in answers:
        check.verdict = verdict


def _record(checks: Sequence[Check]) -> None:
    if checks:
        for index, verdict in recording.as_stored([check.scan for check in checks]):
            checks[index].verdict = verdict

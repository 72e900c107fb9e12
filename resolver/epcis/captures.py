"""Capture jobs: storing a document, and the worker's applying it."""

import gzip
import io
import json
import logging
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import DateTimeField, Exists, ExpressionWrapper, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Length, Now
from django.utils import timezone

from closient.lib.db import leases
from closient.lib.db.outages import is_outage
from closient.lib.web.errors import BadRequest, Forbidden, Problem, RateLimited, TooLarge
from orgs.callers import Caller
from orgs.locations import Location
from orgs.models import Organization
from resolver.epcis import applying
from resolver.epcis.reading import documents
from resolver.epcis.reading.parts import MIB, PastLimit, Unreadable
from resolver.epcis.reports import IMPLEMENTATION, Report
from resolver.epcis.senders import NOT_A_RETAILER, NOT_THE_OWNER, Sender
from resolver.models import Capture

logger = logging.getLogger(__name__)

LIMITS = documents.Limits(unpacked_bytes=100 * MIB, events=100_000, elements=5_000_000)
MOST_WAITING_BYTES = 1024 * MIB
KEPT = timedelta(days=90)
# A killed worker's job is taken up after this.
LEASE = timedelta(seconds=10)
MOST_ATTEMPTS = 20

_NO_RIGHT = {
    NOT_A_RETAILER: "Only a retailer may record a receiving, a sale or a return.",
    NOT_THE_OWNER: "Only the product's trusted owner may send this event.",
}
_LEASE_END = ExpressionWrapper(Now() + LEASE, DateTimeField())


def of(organization: Organization) -> QuerySet[Capture]:
    return Capture.objects.filter(organization=organization).defer("document").order_by("-created_at", "-id")


def submit(caller: Caller, document: bytes, on_error: str, file_name: str = "") -> Capture:
    """Refuses what is not well-formed or is past a limit. Errors in its events are the job's."""
    waiting = of(caller.organization).filter(finished_at=None).aggregate(size=Sum(Length("document")))["size"]
    if (waiting or 0) > MOST_WAITING_BYTES:
        raise RateLimited("Over 1 GiB of your documents are waiting to be applied. Try again later.", 60)
    with _refusing():
        documents.check(io.BytesIO(document), LIMITS)
    packed = document if document.startswith(documents.GZIP_START) else gzip.compress(document, 1)
    return Capture.objects.create(
        organization=caller.organization,
        sender=caller.actor,
        file_name=file_name,
        on_error=on_error,
        shop=caller.shop,
        document=packed,
    )


def apply_event(caller: Caller, event: dict[str, Any]) -> Capture:
    """One event, applied before it returns. Its job is stored as finished."""
    organization, report = caller.organization, Report()
    capture = Capture(organization=organization, sender=caller.actor, on_error=Capture.OnError.ROLLBACK)
    document = io.BytesIO(json.dumps({"epcisBody": {"eventList": [event]}}).encode())
    with _refusing():
        applying.apply(
            document, Sender(organization, caller.shop, capture.id), report, applying.Watcher(), proceed=False
        )
    if report.errors:
        raise BadRequest(report.errors[0]["detail"].removeprefix("Event 1: "))
    for reason, text in _NO_RIGHT.items():
        if report.skipped[reason]:
            raise Forbidden(text)
    capture.report, capture.document, capture.finished_at = vars(report), b"", timezone.now()
    capture.save(force_insert=True)
    return capture


def preview(organization: Organization, document: bytes) -> Report:
    """What a job with `proceed` would do. It refuses what `submit` does."""
    with _refusing():
        documents.check(io.BytesIO(document), LIMITS)
        return applying.preview(io.BytesIO(document), Sender(organization))


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except Unreadable as error:
        raise (TooLarge if isinstance(error, PastLimit) else BadRequest)(str(error)) from None


def apply_one() -> bool:
    """Tells whether there was a job to do."""
    capture = _claim()
    if capture is None:
        return False
    lease, report = _Lease(capture), Report.load(capture.report)
    try:
        with leases.renewed(LEASE, lease.renew):
            _apply(capture, report, lease)
    except _TakenOver:
        return True
    except Exception as error:
        if is_outage(error):
            raise
        if not isinstance(error, Problem | Unreadable):
            logger.exception("The capture %s failed.", capture.id)
        cause = error if isinstance(error, Problem | Unreadable) else "The service failed, and logged why."
        report.add_error(f"{cause} Send the document again to apply the rest.", type=IMPLEMENTATION)
    lease.held.update(report=vars(report), document=b"", finished_at=Now())
    return True


def clear_old() -> None:
    Capture.objects.filter(finished_at__lt=timezone.now() - KEPT).delete()


def _apply(capture: Capture, report: Report, lease: "_Lease") -> None:
    if capture.attempts > MOST_ATTEMPTS:
        raise Problem(f"The job was interrupted {MOST_ATTEMPTS} times without progress.")
    sender = Sender(capture.organization, capture.shop and Location(*capture.shop), capture.id)
    proceed = capture.on_error == Capture.OnError.PROCEED
    applying.apply(io.BytesIO(capture.document), sender, report, lease, proceed=proceed)


@transaction.atomic
def _claim() -> Capture | None:
    """Organizations take turns. Each one's documents are applied one at a time, in the order they came."""
    unfinished = Capture.objects.filter(finished_at=None)
    earlier = unfinished.filter(organization=OuterRef("organization"), created_at__lt=OuterRef("created_at"))
    due = unfinished.filter(Q(leased_until=None) | Q(leased_until__lt=Now()), ~Exists(earlier))
    finished = Capture.objects.filter(organization=OuterRef("organization")).exclude(finished_at=None)
    last_turn = Subquery(finished.order_by("-created_at").values("finished_at")[:1])
    in_turn = due.order_by(last_turn.asc(nulls_first=True), "created_at")
    capture = in_turn.select_for_update(skip_locked=True).defer("document").first()
    if capture:
        capture.worker, capture.attempts = uuid.uuid4(), capture.attempts + 1
        due.filter(pk=capture.pk).update(
            worker=capture.worker, attempts=capture.attempts, leased_until=_LEASE_END
        )
    return capture


class _TakenOver(Exception):
    """The lease ran out, and another worker has the job."""


class _Lease(applying.Watcher):
    def __init__(self, capture: Capture) -> None:
        self.held = Capture.objects.filter(pk=capture.pk, worker=capture.worker)

    def save(self, report: Report) -> None:
        if not self.held.update(report=vars(report), attempts=1):
            raise _TakenOver

    def renew(self) -> None:
        self.held.update(leased_until=_LEASE_END)

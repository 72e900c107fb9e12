"""GS1's capture job document, with our counts added."""

from datetime import datetime
from typing import Any, Literal

from ninja import Field, Schema

from closient.lib.web.ids import AnyId, ShortId
from resolver.epcis.reports import Report
from resolver.models import Capture


class CaptureError(Schema):
    type: str
    title: str
    status: int
    detail: str
    event: int | None = Field(None, description="Its number in the document, from 1.")


class EventCounts(Schema):
    total: int = Field(description="0 until the document has been read.")
    applied: int
    skipped: int
    failed: int = Field(description="The first 100 are in `errors`.")


class WithoutLot(Schema):
    count: int
    examples: list[str] = Field(description="The first 100.")


class Moves(Schema):
    count: int
    examples: list[str] = Field(description="The first 100, each with its old and new value.")


class FlagReason(Schema):
    type: str
    description: str


class FlaggedScan(Schema):
    event: int = Field(description="Its number in the document, from 1.")
    kind: Literal["sale", "receiving"]
    gtin: str
    serial: str | None = Field(None, description="If the event names the unit itself.")
    container: str | None = Field(None, description="Otherwise, what the event names.")
    lot: str
    decision: str
    reasons: list[FlagReason]


class FlaggedScans(Schema):
    count: int = Field(description="The sales and receivings whose decision is not `sell`.")
    examples: list[FlaggedScan] = Field(description="The first 100.")


class CaptureJob(Schema):
    captureID: ShortId = Field(description="Also the `batch_id` of its scans.")
    createdAt: datetime
    finishedAt: datetime | None = Field(None, description="Absent while it runs.")
    running: bool
    success: bool
    captureErrorBehaviour: Literal["rollback", "proceed"]
    errors: list[CaptureError]
    events: EventCounts
    applied: dict[str, int] = Field(description="Units and containers, by effect.")
    skipped: dict[str, int] = Field(description="Events, by reason.")
    skippedEpcs: dict[str, int] = Field(description="EPCs left out of events that applied, by reason.")
    skippedGtins: dict[str, str] = Field(
        description="The first 100 that you had no right to, with the reason."
    )
    movedSerials: Moves = Field(description="Lots and dates of registered serials that it changed.")
    serialsWithoutLot: WithoutLot
    flaggedScans: FlaggedScans


class Paging(Schema):
    perPage: int = Field(30, ge=1, le=100)
    nextPageToken: AnyId | None = Field(None, description="From the `Link` header of the page before.")


def job_of(capture: Capture) -> dict[str, Any]:
    report = Report.load(capture.report)
    return {
        "captureID": capture.id,
        "createdAt": capture.created_at,
        **({"finishedAt": capture.finished_at} if capture.finished_at else {}),
        "running": capture.finished_at is None,
        "success": not report.error_count,
        "captureErrorBehaviour": capture.on_error,
        "errors": report.errors,
        "events": {
            "total": report.total,
            "applied": report.events_applied,
            "skipped": report.skipped.total(),
            "failed": report.error_count,
        },
        "applied": +report.applied,
        "skipped": +report.skipped,
        "skippedEpcs": +report.skipped_epcs,
        "skippedGtins": report.skipped_gtins,
        "movedSerials": {"count": report.moved, "examples": report.moved_examples},
        "serialsWithoutLot": {"count": report.without_lot, "examples": report.without_lot_examples},
        "flaggedScans": {"count": report.flagged, "examples": report.flagged_examples},
    }

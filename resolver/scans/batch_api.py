"""A retailer's own scans: sending them in batches, listing them, and taking them back."""

import uuid
from datetime import date, datetime
from typing import Annotated, Any, Literal, Self

from django.db.models import Exists, OuterRef, Q, QuerySet, Value
from django.db.models.functions import Trim, Upper
from django.db.models.lookups import Exact
from django.http import HttpResponse
from ninja import Field, Query, Router, Schema
from pydantic import AfterValidator, BeforeValidator, ConfigDict, StrictBool, model_validator

from closient.lib.web import ignored
from closient.lib.web.errors import Forbidden
from closient.lib.web.ids import AnyId, ShortId, short
from closient.lib.web.pagination import Page, PageParams
from closient.lib.web.replies import json_reply
from closient.lib.web.schemas import Moment, storable
from orgs.auth import KeyedRequest, editor_key, manager_key
from orgs.callers import ActingOrg
from orgs.locations import GlnText
from orgs.models import Organization
from resolver.cases.schemas import ScanKind
from resolver.decisions.chain.facts import STATEMENT
from resolver.decisions.keys import FIRST_UNIT, lot_key, shown
from resolver.decisions.packs import folded
from resolver.models import ChainFact, Scan, Serial
from resolver.models.units import serial_in
from resolver.scans import retractions, schemas, verifying
from resolver.scans.inputs import MAX_EVENT_ID_LENGTH
from resolver.scans.retractions import Selection
from resolver.scans.schemas import ALERT
from resolver.scans.shops.api import RETAILER

router = Router()

MAX_REASON_LENGTH = 1000
Text = Annotated[str, Field(min_length=1, max_length=MAX_EVENT_ID_LENGTH), AfterValidator(storable)]


class ScanFilters(PageParams):
    batch_id: AnyId | None = None
    event_id: Text | None = None
    gln: GlnText | None = None
    gtin: str | None = Field(None, pattern=r"^[0-9]{8,14}$")
    serial: Text | None = None
    lot: Text | None = Field(None, description="As it was scanned, or else as it is on record for the unit.")
    kind: Text | None = None
    decision: Literal["sell", "review", "stop"] | None = None
    alerted: bool = Field(False, description=f"Only alerts. {ALERT}")
    since: Moment | None = Field(None, description="By `scanned_at`. Both ends are included.")
    until: Moment | None = None


class OwnScan(Schema):
    gtin: str
    serial: str = Field(
        description="Empty if the code had none, and for a unit scanned through its `container` unless you "
        "asked for its serial."
    )
    container: str = Field(description="The case or pallet that was scanned in its place, if any.")
    kind: ScanKind | str
    scanned_at: datetime
    received_at: datetime
    gln: str
    lat: float | None
    lon: float | None
    lot: str
    event_id: str
    cancels: str
    batch_id: ShortId | None = Field(description="Null for a scan that was sent alone.")
    alerted: bool = Field(description=ALERT)
    expiry: date | None
    quantity: Annotated[int, BeforeValidator(lambda count: 1 if count is None else count)]
    decision: Annotated[
        Literal["sell", "review", "stop"] | None, BeforeValidator(lambda given: given or None)
    ] = Field(description="What the till was told. Null for a scan from before release 1.2.0.")
    reasons: Annotated[list[str], BeforeValidator(str.split)] = Field(description="Their types.")

    @staticmethod
    def resolve_serial(scan: Scan) -> str:
        """Whoever can read a pallet's label must not learn its serials."""
        return "" if scan.container and not getattr(scan, "names_serial", False) else scan.serial

    @staticmethod
    def resolve_container(scan: Scan) -> str:
        return scan.container and shown(scan.container)


class Retraction(ActingOrg):
    """Either `batch_id`, or `event_ids`, or `gln` with `since` and `until`."""

    # Refuse unknown fields, or a misspelt `dry_run` would really retract.
    model_config = ConfigDict(extra="forbid")

    batch_id: AnyId | None = None
    event_ids: list[Text | int] | None = Field(None, min_length=1, max_length=10_000)
    gln: GlnText | None = None
    since: Moment | None = Field(None, description="By `scanned_at`. Both ends are included.")
    until: Moment | None = None
    reason: str | None = Field(
        None, max_length=MAX_REASON_LENGTH, description="The brand reads it in each case."
    )
    dry_run: StrictBool | None = None

    @model_validator(mode="after")
    def _names_one_set(self) -> Self:
        by_shop = [self.gln, self.since, self.until]
        if [bool(self.batch_id), bool(self.event_ids), any(by_shop)].count(True) != 1 or any(by_shop) != all(
            by_shop
        ):
            raise ValueError("Send either batch_id, or event_ids, or gln with since and until.")
        if self.since and self.until and self.since > self.until:
            raise ValueError("since is after until.")
        return self


class Retracted(Schema):
    retracted: int


def _retailer(request: KeyedRequest) -> Organization:
    if not request.auth.organization.is_retailer:
        raise Forbidden("Only a retailer has scans of its own.")
    return request.auth.organization


def matching(request: KeyedRequest, filters: ScanFilters) -> QuerySet[Scan]:
    event_ids = [filters.event_id] if filters.event_id else []
    selection = Selection(filters.batch_id, event_ids, filters.gln, filters.since, filters.until)
    wanted = {
        "decision": filters.decision,
        "kind": filters.kind,
        "alerted": filters.alerted,
        "unit_serial": filters.serial,
    }
    rows = retractions.of(_retailer(request)).alias(unit_serial=serial_in("unit_id"))
    rows = rows.filter(selection.of_scans(), **{name: value for name, value in wanted.items() if value})
    if filters.gtin:
        gtin = filters.gtin.zfill(14)
        rows = rows.filter(Q(unit__key__startswith=gtin) | Q(unit__key__startswith=lot_key(gtin, "")))
    if filters.serial:
        rows = rows.filter(unit__gte=FIRST_UNIT)
    if filters.lot:
        rows = rows.filter(_in_lot(filters.lot, request.auth.organization))
    return rows.annotate(names_serial=Value(bool(filters.serial))).order_by(
        "-scanned_at", "unit_id", "-number"
    )


def _in_lot(lot: str, retailer: Organization) -> Q:
    """By the scan's own lot, or else by the registry, a forwarded file or the retailer's other scans."""
    is_it = Q(Exact(Upper(Trim("lot")), folded(lot)))
    on_record = (
        Exists(Serial.objects.filter(is_it, key=OuterRef("unit_id"))),
        Exists(
            ChainFact.objects.filter(is_it, key=OuterRef("unit_id"), organization=retailer, kind=STATEMENT)
        ),
        Exists(retractions.of(retailer).filter(is_it, unit_id=OuterRef("unit_id"))),
    )
    return is_it | Q(lot="") & Q(*on_record, _connector=Q.OR)


@router.post("/scans", response=schemas.ScanResults, auth=editor_key)
def record_scans(request: KeyedRequest, body: schemas.ScanBatch) -> HttpResponse:
    """Record up to 1,000 of a retailer's scans. Each result is its answer or its error."""
    batch_id = uuid.uuid4()
    sent = {name for item in body.scans if isinstance(item, dict) for name in item}
    ignored.tell(request, (f"scans.{name}" for name in sorted(sent - schemas.OF_AN_ITEM)))
    results = verifying.verify_batch(request.auth, body.scans, batch_id)
    return json_reply({"batch_id": short(batch_id), "results": results})


@router.get("/scans", response=Page[OwnScan], summary="List your own scans")
@RETAILER
def list_scans(request: KeyedRequest, filters: Query[ScanFilters]) -> dict[str, Any]:
    """The latest first."""
    return filters.of(matching(request, filters))


@router.post("/scans/retract", response=Retracted, auth=manager_key)
@RETAILER
def retract_scans(request: KeyedRequest, body: Retraction) -> dict[str, int]:
    """Take back scans that should not have been sent. Units and cases then read as if they had never come.

    With `dry_run`, it only counts them.
    """
    request.auth.acting_for(body)
    selection = Selection(
        body.batch_id, list(map(str, body.event_ids or ())), body.gln, body.since, body.until
    )
    count = retractions.retract(_retailer(request), selection, body.reason or "", dry_run=bool(body.dry_run))
    return {"retracted": count}

from datetime import date, datetime
from typing import Annotated, Any, Literal
from urllib.parse import urlencode

from django.db.models import Prefetch, QuerySet
from django.http import HttpResponse, StreamingHttpResponse
from ninja import Field, Header, Query, Router, Schema
from pydantic import AfterValidator, ConfigDict, StrictBool, StrictInt, StringConstraints

from closient.lib.tables import CSV_REPLY
from closient.lib.web.countries import country_code
from closient.lib.web.errors import Invalid
from closient.lib.web.ids import ShortId, find
from closient.lib.web.openapi import TRUSTED_OWNER, Terms
from closient.lib.web.pagination import Page, PageParams
from closient.lib.web.schemas import Day
from orgs.auth import KeyedRequest, editor_key
from orgs.callers import ActingOrg
from products.api.schemas import GtinPath, GtinText
from resolver.goods import print_runs
from resolver.goods.registry import registries
from resolver.goods.registry.schemas import LotText
from resolver.models import BlockReason, PrintRun, RunDownload
from resolver.public.labels import run_files
from resolver.public.labels.api import PDF, answers_with
from resolver.public.labels.run_files import LABELS_PER_FILE
from resolver.public.labels.sheets import StockName
from resolver.public.labels.symbols import Symbology

router = Router()

DOWNLOADS_SHOWN = 200
PRINTABLE = Terms(TRUSTED_OWNER, conflict="The run is cancelled, or its serials are blocked.")
RetryKey = Annotated[
    str, Header(alias="Idempotency-Key", pattern="^[ -~]{0,255}$", description="With it, a retry is safe.")
]


class NewPrintRun(ActingOrg):
    """An unknown field is refused, because a misspelt one would show only on the printed labels."""

    model_config = ConfigDict(extra="forbid")

    count: StrictInt = Field(ge=1, le=print_runs.MAX_COUNT)
    lot: LotText | None = None
    expiry: Day | None = None
    hidden_codes: StrictBool | None = None
    markets: list[Annotated[str, AfterValidator(country_code)]] | None = Field(
        None, max_length=250, description="The ISO codes of the countries that it is meant for."
    )
    consignee: Annotated[str, StringConstraints(strip_whitespace=True, max_length=255)] | None = None


class Cancelling(ActingOrg):
    reason: Literal["spoiled", "lost", "destroyed", "stolen"] | None = Field(
        None,
        description="A spoiled run, which is the default, is blocked as destroyed, and a lost one as stolen.",
    )


class RunFilters(PageParams):
    gtin: GtinText | None = None
    lot: LotText | None = None


class RunSheetParams(Schema):
    stock: StockName = "plain"
    symbology: Symbology = "qr"
    start: int = Field(1, ge=1, le=print_runs.MAX_COUNT, description="The number of the first label.")
    count: int = Field(LABELS_PER_FILE, ge=1, le=LABELS_PER_FILE)


class Download(Schema):
    at: datetime
    actor: str
    format: Literal["csv"] | StockName
    first: int
    last: int


class PrintRunRecord(Schema):
    id: ShortId
    gtin: str
    number: int = Field(description="It counts your runs of this product.")
    count: int
    lot: str
    expiry: date | None
    hidden_codes: bool
    markets: list[str]
    consignee: str
    created_at: datetime
    made_by: str
    cancelled_at: datetime | None
    cancelled_by: str
    downloads: list[Download] = Field(
        validation_alias="latest_downloads", description=f"The latest {DOWNLOADS_SHOWN}, latest first."
    )
    units_by_country: dict[str, int] = Field(
        description="Its units that were scanned in each. It lags a little."
    )
    off_market: int = Field(description="Its units that were scanned outside its markets, if it has any.")


def own_runs(request: KeyedRequest) -> QuerySet[PrintRun]:
    latest = RunDownload.objects.order_by("-id")[:DOWNLOADS_SHOWN]
    runs = PrintRun.objects.filter(organization=request.auth.organization)
    return runs.prefetch_related(Prefetch("downloads", latest, to_attr="latest_downloads"))


@router.post("/products/{gtin}/print-runs", response={201: PrintRunRecord}, auth=editor_key)
@Terms(TRUSTED_OWNER, conflict="The Idempotency-Key was used for another run.")
def create_print_run(
    request: KeyedRequest, gtin: GtinPath, body: NewPrintRun, key: RetryKey = ""
) -> PrintRun:
    """Mint and register serials to print, all or none."""
    owner, lot = request.auth.acting_for(body), body.lot or ""
    run_files.require_printable(gtin, registries.policy_of(registries.find(gtin, owner)), lot, body.expiry)
    markets = list(dict.fromkeys(body.markets or ()))
    order = print_runs.Order(
        body.count, lot, body.expiry, bool(body.hidden_codes), markets, body.consignee or ""
    )
    return own_runs(request).get(pk=print_runs.make(gtin, owner, request.auth.actor, order, key).pk)


@router.get("/print-runs", response=Page[PrintRunRecord])
def list_print_runs(request: KeyedRequest, filters: Query[RunFilters]) -> dict[str, Any]:
    """Your runs, the latest first."""
    wanted = {"gtin": filters.gtin, "lot": filters.lot}
    return filters.of(own_runs(request).filter(**{name: value for name, value in wanted.items() if value}))


@router.get("/print-runs/{run_id}", response=PrintRunRecord)
def get_print_run(request: KeyedRequest, run_id: str) -> PrintRun:
    return find(own_runs(request), run_id, "print run")


@router.get("/print-runs/{run_id}/export/csv", auth=editor_key, openapi_extra=CSV_REPLY)
@PRINTABLE
def export_print_run(request: KeyedRequest, run_id: str) -> StreamingHttpResponse:
    """Its labels for label software, with each cell as it is to be printed. Blocked serials are left out."""
    return run_files.table(get_print_run(request, run_id), request.auth.actor)


@router.get("/print-runs/{run_id}/sheet", auth=editor_key, openapi_extra=answers_with(PDF))
@PRINTABLE
def get_print_run_sheet(request: KeyedRequest, run_id: str, query: Query[RunSheetParams]) -> HttpResponse:
    """Its labels from `start` on, always in one order. `Link` gives the next file, if there is one."""
    run = get_print_run(request, run_id)
    if query.start > run.count:
        raise Invalid("start", f"This run has {run.count:,} labels.")
    last = min(query.start + query.count - 1, run.count)
    response = run_files.sheet(run, request.auth.actor, query.stock, query.symbology, query.start, last)
    response["X-Total-Count"] = run.count
    if last < run.count:
        response["Link"] = (
            f'<{request.path}?{urlencode(query.model_dump() | {"start": last + 1})}>; rel="next"'
        )
    return response


@router.post("/print-runs/{run_id}/cancel", response=PrintRunRecord, auth=editor_key)
@Terms(TRUSTED_OWNER)
def cancel_print_run(request: KeyedRequest, run_id: str, body: Cancelling | None = None) -> PrintRun:
    """Block every serial of a spoiled or lost run. Its labels can no longer be downloaded."""
    request.auth.acting_for(body)
    reason = BlockReason.STOLEN if body and body.reason in ("lost", "stolen") else BlockReason.DESTROYED
    print_runs.cancel(get_print_run(request, run_id), request.auth.actor, reason.value)
    return get_print_run(request, run_id)

from typing import Annotated, Any
from uuid import UUID

from django.db.models import QuerySet
from ninja import Path, Query, Router
from pydantic import AfterValidator

from closient.gs1 import check_lot
from closient.lib.web.ids import find
from closient.lib.web.openapi import TRUSTED_OWNER, Terms
from closient.lib.web.pagination import Page
from orgs.auth import KeyedRequest, editor_key
from products.api.schemas import GtinPath
from resolver.cases.webhooks.events import describe
from resolver.decisions.packs import folded
from resolver.goods import feed
from resolver.goods.recalls import audience, editing, schemas
from resolver.models import Recall

router = Router()
describe(router, "recall.opened", schemas.RecallDelivery, "A recall was opened")
describe(router, "recall.updated", schemas.RecallDelivery, "An ongoing recall was changed")
describe(router, "recall.closed", schemas.RecallDelivery, "A recall was terminated")

LotPath = Annotated[
    Annotated[str, AfterValidator(lambda lot: check_lot(lot.strip()))],
    Path(description="In any letter case.", example="L1"),
]


def visible(request: KeyedRequest) -> QuerySet[Recall]:
    return Recall.objects.visible_to(request.auth.organization)


def _of_product(request: KeyedRequest, gtin: str, filters: schemas.RecallFilters) -> QuerySet[Recall]:
    recalls = visible(request).filter(gtin=gtin)
    return recalls.filter(status=filters.status) if filters.status else recalls


def _coverages(recalls: QuerySet[Recall], lot: str) -> dict[UUID, str]:
    """How each recall covers the lot. Recalls that cannot cover any of its packs are left out."""
    found = {}
    for recall in recalls.only("lots", "expiry_from", "expiry_to", "match").iterator():
        scope, lots = recall.scope(), [folded(lot)]
        is_named = scope.lots.holds(lots[0])
        if scope.covers(lots, []):
            found[recall.id] = "whole_lot"
        elif is_named if scope.needs_both else scope.dates or scope.needs_a_date:
            found[recall.id] = "by_expiry"
        elif scope.may_cover(lots, []):
            found[recall.id] = "possible"
    return found


def detail(request: KeyedRequest, recall: Recall) -> dict[str, Any]:
    is_owner = recall.private or audience.is_trusted_owner(request.auth.organization, recall)
    return schemas.shown(recall) | {"history": recall.events.order_by("id") if is_owner else None}


@router.get("/products/{gtin}/recalls", response=Page[schemas.RecallRecord], summary="List a GTIN's recalls")
@Terms(looks_up=False)
def list_recalls(
    request: KeyedRequest, gtin: GtinPath, filters: Query[schemas.RecallFilters]
) -> dict[str, Any]:
    """The latest opened first, ended ones too. The GTIN need not be in the catalog."""
    return schemas.each_shown(filters.of(_of_product(request, gtin, filters)))


@router.post(
    "/products/{gtin}/recalls", response={201: schemas.RecallDetail}, auth=editor_key, summary="Open a recall"
)
@Terms(
    f"{TRUSTED_OWNER} With `private`, it must be a retailer instead.",
    conflict=f"The GTIN has {editing.MAX_ONGOING:,} ongoing recalls already.",
)
def create_recall(request: KeyedRequest, gtin: GtinPath, body: schemas.NewRecall) -> dict[str, Any]:
    organization, values = request.auth.acting_for(body), body.given("organization_id", "private")
    opened = editing.open_recall(gtin, organization, request.auth.actor, values, private=bool(body.private))
    return detail(request, opened)


@router.get(
    "/products/{gtin}/batches/{text:lot}/recalls",
    response=Page[schemas.LotRecall],
    summary="List a lot's recalls",
)
@Terms(looks_up=False)
def list_lot_recalls(
    request: KeyedRequest, gtin: GtinPath, lot: LotPath, filters: Query[schemas.RecallFilters]
) -> dict[str, Any]:
    """Those that name the lot or cover every pack, and those whose dates may cover some of its packs."""
    coverages = _coverages(_of_product(request, gtin, filters), lot)
    page = filters.of(Recall.objects.filter(pk__in=coverages))
    return page | {"data": [schemas.shown(row) | {"coverage": coverages[row.id]} for row in page["data"]]}


@router.get("/recalls", response=Page[schemas.RecallRecord], summary="Poll for changed recalls")
def poll_recalls(request: KeyedRequest, params: Query[schemas.FeedParams]) -> dict[str, Any]:
    """Every GTIN's recalls, ended ones too, the latest changed first.

    Read every page in order, and only then keep the greatest `updated_at` as the next `updated_since`.
    A recall may come twice, and none is missed.
    """
    return schemas.each_shown(feed.page(visible(request), params.updated_since, params))


@router.get("/recalls/{recall_id}", response=schemas.RecallDetail, summary="Get a recall")
def get_recall(request: KeyedRequest, recall_id: str) -> dict[str, Any]:
    return detail(request, find(visible(request), recall_id, "recall"))


@router.patch(
    "/recalls/{recall_id}",
    response=schemas.RecallDetail,
    auth=editor_key,
    summary="Change or terminate a recall",
)
@Terms(
    f"{TRUSTED_OWNER} Only staff change a recall that staff opened, and a retailer its own withdrawal.",
    conflict="The recall is terminated, which is final.",
)
def update_recall(request: KeyedRequest, recall_id: str, body: schemas.RecallChanges) -> dict[str, Any]:
    organization, recall = request.auth.acting_for(body), find(visible(request), recall_id, "recall")
    changes = body.given("organization_id", "note")
    changed = editing.change(recall, request.auth.actor, changes, body.note or "", organization=organization)
    return detail(request, changed)

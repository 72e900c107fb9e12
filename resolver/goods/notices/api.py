import re
from collections.abc import Sequence
from typing import Any

from django.db.models import Exists, OuterRef, Prefetch, Q, QuerySet
from ninja import Query, Router

from closient.lib.web.errors import Forbidden
from closient.lib.web.ids import find
from closient.lib.web.openapi import Terms
from closient.lib.web.pagination import Page, matching
from orgs.auth import KeyedRequest, editor_key
from orgs.callers import ActingOrg
from orgs.models import Organization
from resolver.decisions.families import family_of
from resolver.goods import feed
from resolver.goods.notices import deciding, schemas
from resolver.goods.recalls.api import detail
from resolver.models import Notice, NoticeDecision, Recall

router = Router()

RETAILER = Terms(
    "The key's organization must be a retailer.", conflict="You have an ongoing withdrawal from this notice."
)
_SEARCHED = ("reference", "title", "firm", "description", "hazard", "codes")


def matching_notices(reader: Organization, filters: schemas.NoticeFilters) -> QuerySet[Notice]:
    notices = Notice.objects.all()
    if filters.status:
        notices = notices.active() if filters.status == "active" else notices.lapsed()
    if filters.source:
        notices = notices.filter(source=filters.source)
    if filters.gtin:
        notices = notices.filter(_naming(filters.gtin))
    if filters.has_barcode is not None:
        notices = notices.exclude(families=[]) if filters.has_barcode else notices.filter(families=[])
    own = NoticeDecision.objects.filter(notice=OuterRef("pk"), organization=reader)
    if filters.decision == "undecided":
        notices = notices.exclude(Exists(own))
    elif filters.decision:
        notices = notices.filter(Exists(own.filter(is_adopted=filters.decision == "adopted")))
    wanted, digits = matching(filters.q, *_SEARCHED), re.sub("[ -]", "", filters.q)
    return notices.filter(wanted | _naming(digits) if re.fullmatch("[0-9]{8,14}", digits) else wanted)


def _naming(gtin: str) -> Q:
    return Q(families__contains=[family_of(gtin.zfill(14))])


def each_shown(notices: Sequence[Notice], reader: Organization) -> list[dict[str, Any]]:
    decisions = NoticeDecision.objects.filter(notice__in=notices, organization=reader)
    with_ids = decisions.prefetch_related(Prefetch("withdrawals", Recall.objects.only("id")))
    own = {decision.notice_id: decision for decision in with_ids}
    return [schemas.shown(notice, own.get(notice.id)) for notice in notices]


def _found(notice_id: str) -> Notice:
    return find(Notice.objects.all(), notice_id, "notice")


def _retailer(request: KeyedRequest, body: ActingOrg | None) -> Organization:
    organization = request.auth.acting_for(body)
    if not organization.is_retailer:
        raise Forbidden("Only a retailer's tills are told of notices, so only a retailer settles one.")
    return organization


@router.get("/notices", response=Page[schemas.NoticeRecord], summary="List regulators' notices")
def list_notices(request: KeyedRequest, filters: Query[schemas.NoticeFilters]) -> dict[str, Any]:
    """The latest changed first, those with no barcode too. Poll it as you would the feed of recalls."""
    reader = request.auth.organization
    page = feed.page(matching_notices(reader, filters), filters.updated_since, filters)
    return page | {"data": each_shown(page["data"], reader)}


@router.get("/notices/{notice_id}", response=schemas.NoticeRecord, summary="Get a notice")
def get_notice(request: KeyedRequest, notice_id: str) -> dict[str, Any]:
    return each_shown([_found(notice_id)], request.auth.organization)[0]


@router.post("/notices/{notice_id}/dismiss", response=schemas.NoticeRecord, auth=editor_key)
@RETAILER
def dismiss_notice(request: KeyedRequest, notice_id: str, body: ActingOrg | None = None) -> dict[str, Any]:
    """Your tills are no longer told of it, unless a later version names other packs."""
    deciding.dismiss(_found(notice_id), _retailer(request, body), request.auth.actor)
    return get_notice(request, notice_id)


@router.post("/notices/{notice_id}/reopen", response=schemas.NoticeRecord, auth=editor_key)
@RETAILER
def reopen_notice(request: KeyedRequest, notice_id: str, body: ActingOrg | None = None) -> dict[str, Any]:
    """Take a dismissal back."""
    deciding.reopen(_found(notice_id), _retailer(request, body))
    return get_notice(request, notice_id)


@router.post("/notices/{notice_id}/adopt", response={201: schemas.AdoptedNotice}, auth=editor_key)
@RETAILER
def adopt_notice(
    request: KeyedRequest, notice_id: str, body: schemas.Adoption | None = None
) -> dict[str, Any]:
    """Open a private withdrawal for each of its GTINs. Your tills then get `stop` in place of `review`."""
    retailer, body = _retailer(request, body), body or schemas.Adoption()
    notice = _found(notice_id)
    wanted = deciding.planned(notice, body.gtins or (), body.given("organization_id", "gtins"))
    opened = deciding.adopt(notice, retailer, request.auth.actor, wanted)
    return get_notice(request, notice_id) | {"withdrawals": [detail(request, recall) for recall in opened]}

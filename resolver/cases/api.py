from typing import Any

from django.http import StreamingHttpResponse
from ninja import Query, Router

from closient.lib.tables import CSV_REPLY
from closient.lib.web.errors import Invalid
from closient.lib.web.ids import find
from closient.lib.web.openapi import TRUSTED_OWNER, Terms
from closient.lib.web.pagination import Page
from orgs.auth import KeyedRequest, editor_key
from products import catalog
from resolver.cases import decisions, export, finding, ledger, schemas, timeline
from resolver.cases.webhooks.events import describe
from resolver.decisions.keys import UnitKey
from resolver.decisions.marks import CONFIRMED, DISMISSED, OPEN
from resolver.models import Case, Cause
from resolver.units import reading

router = Router()
describe(router, "case.opened", schemas.CaseDelivery, "A case was opened or reopened")
describe(router, "case.updated", schemas.SeenCaseDelivery, "A flagged unit was scanned at a new place")
describe(router, "case.closed", schemas.CaseDelivery, "A case was closed")


def own_case(request: KeyedRequest, case_id: str) -> Case:
    return find(Case.objects.filter(organization=request.auth.organization), case_id, "case")


def _detail(case: Case) -> dict[str, Any]:
    status = reading.read_one(case.key).judge().status if case.serial else None
    return ledger.shown(case) | {
        "verification_status": status,
        "timeline": timeline.of(case, timeline.known_until(case)),
    }


def _decide(request: KeyedRequest, case_id: str, status: str, body: schemas.Noted | None) -> dict[str, Any]:
    organization, case = request.auth.acting_for(body), own_case(request, case_id)
    catalog.require_trusted_owner(catalog.find(case.gtin), organization)
    cause = body.cause.value if isinstance(body, schemas.Dismissed) else ""
    decision = ledger.Decision(request.auth.actor, (body and body.note) or "", cause)
    return _detail(decisions.decide(case, status, decision))


@router.get("/cases", response=Page[schemas.CaseSummary], openapi_extra=CSV_REPLY)
def list_cases(request: KeyedRequest, filters: Query[schemas.CaseFilters]) -> Any:
    """Your cases, the latest opened first. `?format=csv` gives the file of `/cases/export/csv` instead."""
    cases = finding.matching(request.auth.organization, filters)
    if filters.format == "csv":
        return export.download(cases)
    page = filters.of(cases)
    return page | {"data": [ledger.shown(case) for case in page["data"]]}


@router.post("/cases", response={201: schemas.CaseDetail}, auth=editor_key, summary="Open a case")
@Terms(TRUSTED_OWNER, missing="The product is not in the catalog.")
def create_case(request: KeyedRequest, body: schemas.NewCase) -> dict[str, Any]:
    """On any serial, as after a test purchase. Nobody is warned until you confirm it."""
    decision = ledger.Decision(request.auth.actor, body.note or "")
    return _detail(
        decisions.open_case(UnitKey.of(body.gtin, body.serial), request.auth.acting_for(body), decision)
    )


@router.get("/cases/export/csv", openapi_extra=CSV_REPLY)
def export_cases(request: KeyedRequest, filters: Query[schemas.Selection]) -> StreamingHttpResponse:
    """Every case that matches, as a file that is safe in a spreadsheet."""
    return export.download(finding.matching(request.auth.organization, filters))


@router.post("/cases/decide", response=schemas.Decided, auth=editor_key, summary="Decide many cases")
@Terms(TRUSTED_OWNER, missing="An id is not that of one of your cases.")
def decide_cases(request: KeyedRequest, body: schemas.Decisions) -> dict[str, int]:
    """Confirm or dismiss up to 1,000 cases, all or none. A 403 or a 404 lists the `ids` at fault."""
    if body.decision == "dismiss" and not body.cause:
        raise Invalid("cause", f"To dismiss, give a cause: {', '.join(Cause.values)}.")
    cases = finding.to_decide(request.auth.acting_for(body), body.ids)
    cause = body.cause.value if body.cause and body.decision == "dismiss" else ""
    decision = ledger.Decision(request.auth.actor, body.note or "", cause)
    decided = decisions.decide_all(cases, decisions.STATUSES[body.decision], decision)
    return {"decided": decided, "unchanged": len(cases) - decided}


@router.get("/cases/{case_id}", response=schemas.CaseDetail, summary="Get a case and its timeline")
def get_case(request: KeyedRequest, case_id: str) -> dict[str, Any]:
    return _detail(own_case(request, case_id))


@router.get("/cases/{case_id}/export/csv", openapi_extra=CSV_REPLY, summary="Export a case's evidence")
def export_evidence(request: KeyedRequest, case_id: str) -> StreamingHttpResponse:
    """What is registered for the unit, each finding, and the whole timeline."""
    return export.evidence(own_case(request, case_id))


@router.post(
    "/cases/{case_id}/confirm", response=schemas.CaseDetail, auth=editor_key, summary="Confirm a counterfeit"
)
@Terms(TRUSTED_OWNER)
def confirm_case(request: KeyedRequest, case_id: str, body: schemas.Noted | None = None) -> dict[str, Any]:
    """Make the unit `counterfeit_suspected`."""
    return _decide(request, case_id, CONFIRMED, body)


@router.post(
    "/cases/{case_id}/dismiss", response=schemas.CaseDetail, auth=editor_key, summary="Dismiss a case"
)
@Terms(TRUSTED_OWNER)
def dismiss_case(request: KeyedRequest, case_id: str, body: schemas.Dismissed) -> dict[str, Any]:
    """Set the evidence aside until more comes. A block or a recall stays."""
    return _decide(request, case_id, DISMISSED, body)


@router.post("/cases/{case_id}/reopen", response=schemas.CaseDetail, auth=editor_key, summary="Reopen a case")
@Terms(TRUSTED_OWNER)
def reopen_case(request: KeyedRequest, case_id: str, body: schemas.Noted | None = None) -> dict[str, Any]:
    """Take a confirmation or a dismissal back, so that the rules alone decide again."""
    return _decide(request, case_id, OPEN, body)

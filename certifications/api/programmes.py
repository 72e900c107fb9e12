from typing import Any

from ninja import Query, Router

from certifications.api import schemas
from certifications.models import Certification, CertificationBody
from closient.lib.web.ids import find
from closient.lib.web.pagination import Page, SearchParams, matching
from orgs.auth import KeyedRequest

router = Router()


@router.get("/certifications", response=Page[schemas.Programme])
def list_certifications(request: KeyedRequest, params: Query[SearchParams]) -> dict[str, Any]:
    """The programmes that a product can hold. `q` searches the label, code, description and body."""
    wanted = matching(params.q, "label", "code", "description", "body__name")
    return params.of(Certification.objects.filter(wanted).select_related("body"))


@router.get("/certifications/{certification_id}", response=schemas.Programme)
def get_certification(request: KeyedRequest, certification_id: str) -> Certification:
    return find(Certification.objects.select_related("body"), certification_id, "certification")


@router.get("/certification-bodies", response=Page[schemas.Body])
def list_certification_bodies(request: KeyedRequest, params: Query[SearchParams]) -> dict[str, Any]:
    return params.of(CertificationBody.objects.filter(matching(params.q, "name", "description")))


@router.get("/certification-bodies/{body_id}", response=schemas.Body)
def get_certification_body(request: KeyedRequest, body_id: str) -> CertificationBody:
    return find(CertificationBody.objects.all(), body_id, "certification body")

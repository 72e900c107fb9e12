from typing import Any

from django.http import HttpRequest
from ninja import Router

from closient.lib.web.openapi import OWNER, Terms
from orgs import addresses, limits
from orgs.auth import KeyedRequest, manager_key
from orgs.callers import ActingOrg
from products import catalog, claims, reports
from products.api import schemas
from products.api.schemas import GtinPath, ProductRecord, shown

router = Router(auth=manager_key)

REPORT_LIMIT = limits.Limit("claim report", 10, limits.HOUR)


@router.post("/products/{gtin}/claim", response=schemas.ClaimReceipt, summary="Claim a product")
@Terms(conflict="Another organization holds the product.")
def claim_product(request: KeyedRequest, gtin: GtinPath, body: ActingOrg | None = None) -> dict[str, Any]:
    organization = request.auth.acting_for(body)
    product = catalog.change(gtin, lambda record: claims.take(record, organization, request.auth.actor))
    message = f"{gtin} is claimed for {organization}."
    return shown(product, organization) | {"message": message}


@router.post("/products/{gtin}/unclaim", response=ProductRecord, summary="Give up a claim")
@Terms(OWNER)
def unclaim_product(request: KeyedRequest, gtin: GtinPath, body: ActingOrg | None = None) -> dict[str, Any]:
    """Give the claim up. The product and its scan history stay, and its metadata is cleared."""
    organization = request.auth.acting_for(body)
    product = catalog.change(gtin, lambda record: catalog.give_up(record, organization, request.auth.actor))
    return shown(product, organization)


@router.post(
    "/products/{gtin}/report-claim",
    response={201: schemas.ReportReceipt},
    auth=None,
    summary="Report a wrong claim",
)
def report_claim(request: HttpRequest, gtin: GtinPath, body: schemas.NewClaimReport) -> dict[str, Any]:
    """Ask staff to look at a claim. It needs no key, and takes 10 reports an hour from one address."""
    limits.enforce(request, REPORT_LIMIT, addresses.pseudonym(request))
    report = reports.file(catalog.find(gtin), body.given())
    return vars(report) | {
        "gtin": gtin,
        "message": "Staff will review this report. The claim stands until then.",
    }

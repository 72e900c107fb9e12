from datetime import datetime
from typing import Any

from ninja import Field, Query, Router, Schema

from closient.lib.web.ids import AnyId, ShortId
from closient.lib.web.openapi import TRUSTED_OWNER, Terms
from closient.lib.web.pagination import Page, PageParams
from orgs.auth import KeyedRequest, editor_key
from orgs.callers import organization_name
from products import catalog, suggestions
from products.api.schemas import GtinPath, ProductRecord, shown

router = Router()

Value = str | float | list[str] | None


class OpenSuggestion(Schema):
    id: ShortId
    organization_id: ShortId
    organization: str
    field: str
    values: dict[str, Value] = Field(description="The field, with any that go with it, such as its unit.")
    current: dict[str, Value] = Field(description="What the record holds for them now.")
    updated_at: datetime


@router.get("/products/{gtin}/suggestions", response=Page[OpenSuggestion])
@Terms(TRUSTED_OWNER)
def list_suggestions(request: KeyedRequest, gtin: GtinPath, params: Query[PageParams]) -> dict[str, Any]:
    """Other organizations' values for your product. None of them is shown until you accept it."""
    page = params.of(suggestions.of(catalog.find(gtin), request.auth.organization))
    return page | {
        "data": [
            each._asdict() | {"organization": organization_name(each.organization_id.hex)}
            for each in page["data"]
        ]
    }


@router.post("/products/{gtin}/suggestions/{suggestion_id}/accept", response=ProductRecord, auth=editor_key)
@Terms(TRUSTED_OWNER)
def accept_suggestion(request: KeyedRequest, gtin: GtinPath, suggestion_id: AnyId) -> dict[str, Any]:
    owner = request.auth.organization
    return shown(catalog.change(gtin, lambda record: suggestions.accept(record, owner, suggestion_id)), owner)


@router.post("/products/{gtin}/suggestions/{suggestion_id}/refuse", response=ProductRecord, auth=editor_key)
@Terms(TRUSTED_OWNER)
def refuse_suggestion(request: KeyedRequest, gtin: GtinPath, suggestion_id: AnyId) -> dict[str, Any]:
    owner = request.auth.organization
    return shown(catalog.change(gtin, lambda record: suggestions.refuse(record, owner, suggestion_id)), owner)

import re
from datetime import datetime
from typing import Annotated, Any

from django.db.models import QuerySet
from ninja import Field, Query, Router, Schema, Status
from pydantic import AfterValidator, BeforeValidator, StrictBool, StringConstraints, model_validator

from closient.gs1 import check_variant
from closient.lib.web.ids import ShortId, find
from closient.lib.web.iris import ascii_url
from closient.lib.web.openapi import TRUSTED_OWNER, Terms
from closient.lib.web.pagination import Page, PageParams
from closient.lib.web.schemas import MAX_URL_LENGTH, WebUrl
from orgs.auth import KeyedRequest, editor_key
from orgs.callers import ActingOrg
from products.api.schemas import GtinPath
from resolver.goods.registry import registries
from resolver.goods.registry.schemas import LotText, SerialText
from resolver.models import Link, Registry
from resolver.public.links import editing, types

router = Router()

_CONFLICT = f"The link exists already, or its scope has {editing.MAX_LINKS_PER_SCOPE} links."
_LIKE_A_SCOPE = re.compile(r"variant|cpv|lot|batch|serial|tpx|qualifier|(ai_?)?[0-9]+\Z", re.IGNORECASE)


def _link_type(text: str) -> str:
    link_type = types.canonical(text)
    if link_type is None:
        raise ValueError("Expected one of GS1's link types, such as gs1:pip or gs1:instructions.")
    if link_type in types.RESERVED:
        raise ValueError(f"The resolver gives {link_type} itself. For a default link, set is_default.")
    return link_type


def _href(url: str) -> str:
    """In ASCII and with a lower-case scheme, as a Location header and GS1's linkset schema need."""
    if not url:
        raise ValueError("Expected a URL that starts with http:// or https://.")
    href = ascii_url(url)
    if len(href) > MAX_URL_LENGTH:
        raise ValueError(
            f"Percent-encoded, a URL has at most {MAX_URL_LENGTH:,} characters, not {len(href):,}."
        )
    return href


LinkType = Annotated[str, Field(max_length=100), AfterValidator(_link_type)]
Href = Annotated[WebUrl, AfterValidator(_href)]
Title = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=255)]
Language = Annotated[
    str,
    Field(pattern=r"^([A-Za-z]{2}(-[A-Za-z]{2})?)?$", description="Such as `fr` or `fr-CA`."),
    AfterValidator(lambda tag: tag[:2].lower() + tag[2:].upper()),
]
MediaType = Annotated[
    str,
    StringConstraints(pattern=r"^([a-zA-Z]+/[a-zA-Z0-9][a-zA-Z0-9.+_-]*)?$", max_length=100, to_lower=True),
]
VariantText = Annotated[str, AfterValidator(lambda text: text and check_variant(text))]
Blankable = Annotated[str | None, BeforeValidator(lambda text: text or None)]


class LinkChanges(ActingOrg):
    """An omitted field is kept. Null clears an optional one."""

    link_type: LinkType = ""
    href: Href = ""
    title: Title = ""
    language: Language | None = None
    media_type: MediaType | None = None
    variant: VariantText | None = None
    lot: LotText | None = None
    serial: Annotated[SerialText | None, BeforeValidator(lambda text: None if text == "" else text)] = None
    is_default: StrictBool = Field(False, description="Replaces the default of the same scope.")

    @model_validator(mode="before")
    @classmethod
    def _refuse_other_scopes(cls, sent: Any) -> Any:
        """Other unknown fields are ignored, but ignoring one of these would make the link product-wide."""
        for name, value in sent.items() if isinstance(sent, dict) else ():
            if value and name not in cls.model_fields and _LIKE_A_SCOPE.match(name):
                raise ValueError(f"A link is narrowed by variant, lot or serial, not by {name[:40]!r}.")
        return sent


class NewLink(LinkChanges):
    """With no variant, lot or serial, it applies to the whole product."""

    link_type: LinkType
    href: Href
    title: Title


class LinkRecord(Schema):
    id: ShortId
    link_type: str
    href: str
    title: str
    language: Blankable
    media_type: Blankable
    variant: Blankable
    lot: Blankable
    serial: Blankable
    is_default: bool
    created_at: datetime


def _links(registry: Registry) -> QuerySet[Link]:
    return Link.objects.filter(registry=registry.pk)


@router.get("/products/{gtin}/links", response=Page[LinkRecord])
@Terms(TRUSTED_OWNER)
def list_links(request: KeyedRequest, gtin: GtinPath, params: Query[PageParams]) -> dict[str, Any]:
    return params.of(_links(registries.find(gtin, request.auth.organization)))


@router.post("/products/{gtin}/links", response={201: LinkRecord}, auth=editor_key, summary="Add a link")
@Terms(TRUSTED_OWNER, conflict=_CONFLICT)
def create_link(request: KeyedRequest, gtin: GtinPath, body: NewLink) -> Link:
    with registries.locked(gtin, request.auth.acting_for(body)) as registry:
        return editing.save(registry, Link(), body.given("organization_id"))


@router.patch(
    "/products/{gtin}/links/{link_id}", response=LinkRecord, auth=editor_key, summary="Change a link"
)
@Terms(TRUSTED_OWNER, conflict=_CONFLICT)
def update_link(request: KeyedRequest, gtin: GtinPath, link_id: str, body: LinkChanges) -> Link:
    with registries.locked(gtin, request.auth.acting_for(body)) as registry:
        return editing.save(registry, find(_links(registry), link_id, "link"), body.given("organization_id"))


@router.delete(
    "/products/{gtin}/links/{link_id}", response={204: None}, auth=editor_key, summary="Remove a link"
)
@Terms(TRUSTED_OWNER)
def delete_link(request: KeyedRequest, gtin: GtinPath, link_id: str) -> Status[None]:
    with registries.locked(gtin, request.auth.organization) as registry:
        editing.remove(registry, find(_links(registry), link_id, "link"))
    return Status(204, None)

from typing import Annotated, Any

from ninja import Field, File, Form, Query, Router, Schema, Status, UploadedFile
from pydantic import AfterValidator, BeforeValidator, StringConstraints

from closient.lib.tables import ImportReport, UploadParams, upload_options
from closient.lib.web.countries import country_code
from closient.lib.web.errors import Invalid, NotFound
from closient.lib.web.openapi import Terms
from closient.lib.web.pagination import Page, SearchParams, matching
from orgs.auth import KeyedRequest, editor_key
from orgs.callers import ActingOrg
from orgs.locations import GlnText, LocationError
from resolver.models import Shop
from resolver.scans.shops import directory, tables

router = Router()

RETAILER = Terms("The key's organization must be a retailer.")
Name = Annotated[str, StringConstraints(strip_whitespace=True, max_length=directory.MAX_NAME_LENGTH)]
Zone = Annotated[str, Field(max_length=100), AfterValidator(directory.zone_name)]
Country = Annotated[str, AfterValidator(lambda text: text and country_code(text))]


class ShopDetails(ActingOrg):
    """It replaces the whole entry."""

    name: Name | None = None
    lat: float | None = Field(None, ge=-90, le=90)
    lon: float | None = Field(None, ge=-180, le=180)
    timezone: Zone | None = Field(None, description="An IANA name, such as `Europe/Paris`, or Windows' name.")
    country: Country | None = Field(None, description="An ISO code. The default is the time zone's country.")


class ShopRecord(Schema):
    gln: str
    name: str
    lat: float | None
    lon: float | None
    timezone: Annotated[str | None, BeforeValidator(lambda name: name or None)]
    country: Annotated[str | None, BeforeValidator(lambda code: code or None)]


@router.get("/shops", response=Page[ShopRecord])
@RETAILER
def list_shops(request: KeyedRequest, params: Query[SearchParams]) -> dict[str, Any]:
    """Your directory, by GLN. `q` searches names and GLNs."""
    return params.of(directory.of(request.auth.organization).filter(matching(params.q, "name", "gln")))


@router.post("/shops/import", response=ImportReport, auth=editor_key)
@RETAILER
def import_shops(
    request: KeyedRequest,
    file: File[UploadedFile],
    query: Query[UploadParams],
    form: Form[UploadParams],
) -> dict[str, Any]:
    """Add or update shops from a table of up to 10 MiB and 50,000 rows. The first 1,000 errors are listed."""
    retailer = directory.require_retailer(request.auth.organization)
    options, dry_run = upload_options(request, query, form)
    return tables.import_upload(file, retailer, dry_run, options)


@router.get("/shops/{gln}", response=ShopRecord)
@RETAILER
def get_shop(request: KeyedRequest, gln: GlnText) -> Shop:
    shop = directory.of(request.auth.organization).filter(gln=gln).first()
    if shop is None:
        raise NotFound(f"Your directory has no shop {gln}.")
    return shop


@router.put("/shops/{gln}", response=ShopRecord, auth=editor_key, summary="Add or replace a shop")
@RETAILER
def put_shop(request: KeyedRequest, gln: GlnText, body: ShopDetails) -> Shop:
    """It applies to the scans that are recorded from now on."""
    retailer = directory.require_retailer(request.auth.acting_for(body))
    try:
        lat, lon = directory.position(body.lat, body.lon)
    except LocationError as error:
        raise Invalid(error.field, str(error)) from None
    name, zone = body.name or "", body.timezone or ""
    shop = Shop(
        organization=retailer,
        gln=gln,
        name=name,
        lat=lat,
        lon=lon,
        timezone=zone,
        stated_country=body.country or "",
    )
    directory.save([shop])
    return shop


@router.delete("/shops/{gln}", response={204: None}, auth=editor_key, summary="Remove a shop")
@RETAILER
def delete_shop(request: KeyedRequest, gln: GlnText) -> Status[None]:
    get_shop(request, gln).delete()
    return Status(204, None)

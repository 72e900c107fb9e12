from typing import Any

from ninja import Query, Router

from closient.lib.web.openapi import OWNER, Terms
from closient.lib.web.pagination import Page, PageParams, SearchParams, matching
from orgs.auth import KeyedRequest, editor_key, manager_key
from orgs.callers import ActingOrg
from products import allergens, catalog, ingredients, records
from products.api import schemas
from products.api.claims import unclaim_product
from products.api.schemas import GtinPath, ProductRecord, shown
from products.models import Product

router = Router()


@router.post("/products", response={201: ProductRecord}, auth=editor_key, summary="Create a product")
@Terms(conflict="The GTIN exists. The detail says whether it can be claimed.")
def create_product(request: KeyedRequest, body: schemas.NewProduct) -> dict[str, Any]:
    """Create a product and claim it."""
    organization = request.auth.acting_for(body)
    product = catalog.create(
        body.gtin, organization, request.auth.actor, body.given("gtin", "organization_id")
    )
    return shown(product, organization)


@router.get("/products", response=Page[ProductRecord])
def list_products(request: KeyedRequest, params: Query[SearchParams]) -> dict[str, Any]:
    """Your products, by GTIN. `q` searches the name, brand, manufacturer and GTIN."""
    organization = request.auth.organization
    wanted = matching(params.q, "product_name", "brand", "manufacturer", "gtin")
    rows = Product.objects.filter(wanted, owner=organization).defer("spans", "ingredients")
    page = params.of(rows.order_by("gtin"))
    return page | {"data": [shown(records.up_to_date(product), organization) for product in page["data"]]}


@router.get("/products/{gtin}", response=ProductRecord, summary="Get a product")
def get_product(request: KeyedRequest, gtin: GtinPath) -> dict[str, Any]:
    return shown(catalog.find(gtin), request.auth.organization)


@router.patch("/products/{gtin}", response=ProductRecord, auth=editor_key, summary="Change a product")
@Terms(OWNER)
def update_product(request: KeyedRequest, gtin: GtinPath, body: schemas.ProductChanges) -> dict[str, Any]:
    organization, changes = request.auth.acting_for(body), body.given("organization_id")
    return shown(
        catalog.change(gtin, lambda record: catalog.describe(record, organization, changes)), organization
    )


@router.delete("/products/{gtin}", response=ProductRecord, auth=manager_key, summary="Give up a claim")
@Terms(OWNER)
def delete_product(request: KeyedRequest, gtin: GtinPath, body: ActingOrg | None = None) -> dict[str, Any]:
    """The same as unclaim."""
    return unclaim_product(request, gtin, body)


@router.post(
    "/products/{gtin}/contributions", response={201: ProductRecord}, auth=editor_key, summary="Suggest values"
)
@Terms(conflict="The product is yours, so change it with PATCH.")
def contribute(request: KeyedRequest, gtin: GtinPath, body: schemas.Suggestion) -> dict[str, Any]:
    """Suggest values for a product that is not yours. The reply is the record as it now stands.

    On a trusted owner's product, they wait until the owner accepts them.
    """
    organization, values = request.auth.acting_for(body), body.given("organization_id")
    return shown(
        catalog.change(gtin, lambda record: catalog.suggest(record, organization, values)), organization
    )


@router.get("/products/{gtin}/ingredients", response=schemas.IngredientPage)
def list_ingredients(request: KeyedRequest, gtin: GtinPath, params: Query[PageParams]) -> dict[str, Any]:
    """The ingredients in label order. Allergens are read from the label text."""
    product = catalog.find(gtin)
    page = params.of(list(enumerate(ingredients.spans(product))))
    is_unread = allergens.label_status(product) == "unread"
    return page | {
        "data": ingredients.describe(product, page["data"]),
        "label": product.ingredients,
        "allergen_notice": ingredients.UNREAD_NOTICE if is_unread else ingredients.ALLERGEN_NOTICE,
    }


@router.get("/products/{gtin}/allergens", response=schemas.ProductAllergens)
def get_allergens(request: KeyedRequest, gtin: GtinPath) -> allergens.Allergens:
    """Those that are declared, together with those that are read from the label."""
    return allergens.of(catalog.find(gtin))

"""The demo's catalog: the brand's products, and one claim that staff should look at."""

from closient.demo.cast import Cast
from products import catalog, prefix_check, reports

ACTOR = "The demo"
GTIN, TEA, OIL, DISPUTED = "09521101530018", "09521101530025", "09521101530032", "09521101530049"

_PRODUCTS = {
    GTIN: {
        "product_name": "Dark chocolate with hazelnuts",
        "description": "70% cocoa, with whole roasted hazelnuts.",
        "net_content": "100 g",
        "country_of_origin": "BE",
        "ingredients": "Cocoa mass, cane sugar, hazelnuts 12%, cocoa butter, emulsifier (soya lecithin), "
        "vanilla extract. May contain milk and peanuts.",
    },
    TEA: {
        "product_name": "Jasmine green tea",
        "net_content": "20 x 2 g",
        "ingredients": "Green tea, jasmine 3%",
    },
    OIL: {"product_name": "Extra virgin olive oil", "net_content": "750 ml", "country_of_origin": "GR"},
}


def stock(cast: Cast) -> None:
    for gtin, values in _PRODUCTS.items():
        catalog.create(gtin, cast.brand.organization, ACTOR, {"brand": "Demo Foods", **values})
    disputed = catalog.create(DISPUTED, cast.east.organization, ACTOR, {"product_name": "Wildflower honey"})
    objection = {
        "reporter_email": "legal@example.com",
        "reporter_relationship": "brand_rep",
        "reason": "This GTIN is under the prefix of Demo Foods.",
    }
    reports.file(disputed, objection)
    prefix_check.check_claims()

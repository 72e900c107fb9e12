"""The demo's catalog: the brand's products and certificates, and one claim that staff should look at."""

from datetime import timedelta

from certifications import certificates
from certifications.models import Certification, today
from closient.demo.cast import Cast
from products import catalog, prefix_check, reports

ACTOR = "The demo"
GTIN, TEA, OIL, DISPUTED = "09521101530018", "09521101530025", "09521101530032", "09521101530049"
COFFEE, SERUM = "09521101773019", "09521101773026"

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
    COFFEE: {"product_name": "Espresso beans", "net_content": "500 g", "country_of_origin": "CO"},
    SERUM: {"product_name": "Rosehip face serum", "brand": "Demo Care", "net_content": "30 ml"},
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
    _certify(cast, "EU_ORGANIC", days_left=300, checked=True)
    _certify(cast, "FAIRTRADE", days_left=40, checked=False)
    _certify(cast, "RAINFOREST_ALLIANCE", days_left=-30, checked=True)


def _certify(cast: Cast, code: str, *, days_left: int, checked: bool) -> None:
    programme = Certification.objects.filter(code=code).first()
    if programme is None:  # Staff may have removed it.
        return
    end = today() + timedelta(days_left)
    details = {
        "certificate_number": f"DEMO-{code[:4]}",
        "valid_from": end - timedelta(365),
        "expiration_date": end,
    }
    certificate = certificates.attach(
        GTIN, cast.brand.organization, programme, details | {"expiry_date": end}
    )
    if checked:
        certificates.verify(certificate, cast.admin)

"""What the shopper's page says about a product. Long texts are cut, to keep the page light."""

import re
from typing import Any
from urllib.parse import urlsplit

import pycountry

from certifications import certificates
from certifications.models import Certificate, Status, today
from products import ingredients
from products.labels import ALLERGENS
from products.models import DataSource, Product

MOST_LABEL_CHARACTERS = 4000
MOST_CERTIFICATES = 16
_STANDINGS = ["verified", "stated", "early", "expired"]
_PLAIN_HOST = re.compile(r"[A-Za-z0-9.-]+(:[0-9]+)?")
_MARKUP = re.compile(r"</?[a-z]+( [^<>]*)?>|(?<!\w)_|_(?!\w)")


def about(product: Product) -> dict[str, Any]:
    allergens = ingredients.allergens(product)
    held = sorted(
        ((_standing(c), c) for c in certificates.of(product)), key=lambda pair: _STANDINGS.index(pair[0])
    )
    country = (
        pycountry.countries.get(alpha_2=product.country_of_origin) if product.country_of_origin else None
    )
    return {
        "product": product,
        "image": image_origin(product) and product.image_url,
        "country": country and getattr(country, "common_name", country.name),
        "source": "" if product.data_source == DataSource.CLAIMED else product.get_data_source_display(),
        "label": _label(product),
        "contains": [ALLERGENS[name] for name, is_sure in allergens.items() if is_sure],
        "may_contain": [ALLERGENS[name] for name, is_sure in allergens.items() if not is_sure],
        "certificates": held[:MOST_CERTIFICATES],
        "more_certificates": len(held[MOST_CERTIFICATES:]),
    }


def image_origin(product: Product) -> str:
    """Empty unless it is safe to name in a content security policy."""
    url = urlsplit(product.image_url)
    return f"{url.scheme}://{url.netloc}" if _PLAIN_HOST.fullmatch(url.netloc) else ""


def _standing(certificate: Certificate) -> str:
    if certificate.is_out_of_date:
        return "early" if certificate.valid_from and certificate.valid_from > today() else "expired"
    return "verified" if certificate.status == Status.VERIFIED else "stated"


def _label(product: Product) -> list[tuple[str, bool]]:
    """The label's text in pieces, each with whether it names an allergen."""
    text, pieces, done = product.ingredients[:MOST_LABEL_CHARACTERS], [], 0
    for span in ingredients.spans(product):
        if span.allergens and done <= span.start < len(text):
            pieces += [(text[done : span.start], False), (text[span.start : span.end], True)]
            done = span.end
    pieces.append((text[done:] + ("…" if text != product.ingredients else ""), False))
    return [(_MARKUP.sub("", piece), is_allergen) for piece, is_allergen in pieces if piece]

"""What the shopper's page says about a product. Long texts are cut, to keep the page light."""

import re
from dataclasses import replace
from functools import partial
from typing import Any
from urllib.parse import urlsplit

from django.utils.translation import gettext_noop

from certifications import certificates
from certifications.models import Certificate, Status, today
from closient.gs1 import ScannedCode
from closient.lib.web.iris import ascii_url
from products import allergens, ingredients
from products.labels import emphasis, without_markup
from products.models import DataSource, Product
from resolver.decisions.policy import Registration
from resolver.public.links import choosing, paths
from resolver.public.pages import wording
from resolver.units import store

MOST_LABEL_CHARACTERS = 4000
MOST_CERTIFICATES, MOST_LINKS, MOST_UNRECOGNISED = 16, 20, 20
_STANDINGS = ["verified", "stated", "early", "expired"]
_PLAIN_HOST = re.compile(r"[A-Za-z0-9.-]+(:[0-9]+)?")
_VALUE_NAMES = {
    "product_name": gettext_noop("name"),
    "brand": gettext_noop("brand"),
    "image_url": gettext_noop("picture"),
    "net_content": gettext_noop("quantity"),
    "description": gettext_noop("description"),
    "manufacturer": gettext_noop("maker"),
    "country_of_origin": gettext_noop("country"),
}
_NAMED_SOURCES = (
    DataSource.OPEN_FOOD_FACTS,
    DataSource.USDA_FDC,
    DataSource.FDA_NDC,
    DataSource.DATAKICK,
    DataSource.COMMON_CRAWL_WDC,
)


def about(product: Product) -> dict[str, Any]:
    found = allergens.of(product)
    held = sorted(
        ((_standing(c), c) for c in certificates.of(product)), key=lambda pair: _STANDINGS.index(pair[0])
    )
    return {
        "product": product,
        "image": image_origin(product) and product.image_url,
        # The template calls it, once the language is set.
        "country": partial(wording.country, product.country_of_origin),
        "sources": _sources(product),
        "label_source": _source(product, "ingredients"),
        "label_status": allergens.label_status(product),
        "allergen_status": found.status,
        "allergen_source": _source(product, "allergens") or _source(product, "may_contain"),
        # Anyone can claim a product, so only a trusted owner speaks for the brand.
        "is_declared_by_brand": bool(product.trusted_owner_id) and allergens.is_declared_by_brand(product),
        "label": _label(product),
        "contains": [wording.ALLERGENS[name] for name in found.contains],
        "may_contain": [wording.ALLERGENS[name] for name in found.may_contain],
        "unrecognised": found.unrecognised[:MOST_UNRECOGNISED],
        "more_unrecognised": len(found.unrecognised[MOST_UNRECOGNISED:]),
        "certificates": held[:MOST_CERTIFICATES],
        "more_certificates": len(held[MOST_CERTIFICATES:]),
    }


def links(code: ScannedCode, known: Registration) -> list[choosing.Target]:
    """The trusted owner's. Those for one serial are left out, since they would show that it exists."""
    link = replace(paths.link_of(code), serial=None)
    targets = [choosing.Target(*row) for row in store.links(link, known)]
    return [target for some in choosing.by_type(targets, []).values() for target in some][:MOST_LINKS]


def image_origin(product: Product) -> str:
    """Empty unless it is safe to name in a content security policy."""
    try:
        url = urlsplit(ascii_url(product.image_url))
    except ValueError:
        return ""
    return f"{url.scheme}://{url.netloc}" if _PLAIN_HOST.fullmatch(url.netloc) else ""


def _standing(certificate: Certificate) -> str:
    if certificate.is_out_of_date:
        return "early" if certificate.valid_from and certificate.valid_from > today() else "expired"
    return "verified" if certificate.status == Status.VERIFIED else "stated"


def _sources(product: Product) -> list[tuple[str, list[str]]]:
    """Each source other than the owner, with the names of the values on the page that it gave."""
    given: dict[str, list[str]] = {}
    for field, name in _VALUE_NAMES.items():
        if source := _source(product, field):
            given.setdefault(source, []).append(name)
    return list(given.items())


def _source(product: Product, field: str) -> str:
    source = product.field_sources.get(field)
    if source in _NAMED_SOURCES:
        return DataSource(source).label
    if source == DataSource.CROWD_SOURCED:
        return gettext_noop("Other organizations")
    return gettext_noop("An imported data set") if source else ""


def _label(product: Product) -> list[tuple[str, bool]]:
    """The label's text in pieces, each with whether it names an allergen or the brand stressed it."""
    text = product.ingredients[:MOST_LABEL_CHARACTERS]
    named = [(span.start, span.end) for span in ingredients.spans(product) if span.allergens]
    pieces, done = [], 0
    for start, end in sorted([*named, *emphasis(product.ingredients)]):
        if end > done:
            pieces += [(text[done:start], False), (text[max(start, done) : end], True)]
            done = end
    pieces.append((text[done:] + ("…" if text != product.ingredients else ""), False))
    return [(shown, is_bold) for piece, is_bold in pieces if (shown := without_markup(piece))]

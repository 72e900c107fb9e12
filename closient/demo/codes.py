"""The demo's page of codes to try."""

from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from closient.demo import cast, story
from closient.demo.shelf import TEA
from closient.gs1 import DigitalLink, Gtin
from resolver.labels import images
from resolver.pages.rendering import page, readable
from resolver.pages.views import nothing_here

_CLEAN, _SUSPECT = ("good", "No warning signs"), ("warn", "Warning: this item is suspect")


class Code(NamedTuple):
    key: str
    tone: str
    verdict: str
    why: str


CODES = [
    Code(story.CLEAN, *_CLEAN, "Chocolate that was sold once. Its page shows allergens and certificates."),
    Code(story.CLONED, *_SUSPECT, "One serial, sold in Vancouver and again in Toronto."),
    Code(story.FAKE, "bad", "Suspected counterfeit", "The brand has confirmed copies of this face serum."),
    Code(story.INVENTED, "warn", "Warning: the serial does not match", "A till saw a serial never issued."),
    Code(story.RECALLED, "bad", "Warning: this item is recalled", "The brand recalled this lot of oil."),
    Code(story.ISSUED, *_CLEAN, "Oil from another lot, with a serial in the brand’s registry."),
    Code(story.TRAVELLER, *_SUSPECT, "Tea sold in Seattle and, about an hour later, in Tokyo."),
    Code(story.CROWDED, *_SUSPECT, "Thirty different shoppers scanned this one bottle."),
    Code(story.RESTOCKED, *_SUSPECT, "Coffee that was sold, never returned, and then arrived at a depot."),
    Code(story.RETURNED, *_CLEAN, "Sold twice, but its case was dismissed: a return had gone unrecorded."),
    Code(TEA, "plain", "No serial number to check", "A code for the product alone, which has a brand link."),
]


@readable
@require_safe
def codes_page(request: HttpRequest) -> HttpResponse:
    if not cast.exists():
        return nothing_here(request)
    return page(request, "demo.html", {"cards": [_card(code) for code in CODES]})


def _card(code: Code) -> dict[str, Any]:
    link = DigitalLink(Gtin.parse(code.key[:14]), lot=story.LOTS.get(code.key), serial=code.key[14:] or None)
    drawn = {"QR code": images.svg(link, "qr"), "GS1 DataMatrix": images.svg(link, "datamatrix")}
    return {"code": code, "link": link, "symbols": drawn}

"""The demo's page of codes to try."""

from datetime import date
from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from closient.demo import cast, sealed, story
from closient.demo.shelf import COFFEE, TEA
from closient.gs1 import DigitalLink, Gtin
from resolver.decisions.keys import UnitKey
from resolver.public.labels import images
from resolver.public.labels.symbols import Symbology
from resolver.public.pages.rendering import page, readable
from resolver.public.pages.views import nothing_here

_CLEAN, _SUSPECT = ("good", "No warning signs"), ("warn", "Warning: this item is suspect")
_RECALLED = "bad", "Warning: this item is recalled"


class Code(NamedTuple):
    key: UnitKey
    tone: str
    verdict: str
    why: str
    lot: str = ""
    expiry: date | None = None


CODES = [
    Code(story.CLEAN, *_CLEAN, "Chocolate that was sold once. Its page shows allergens and certificates."),
    Code(story.CLONED, *_SUSPECT, "One serial, sold in Vancouver and again in Toronto."),
    Code(story.FAKE, "bad", "Suspected counterfeit", "The brand has confirmed copies of this face serum."),
    Code(story.INVENTED, "warn", "Warning: the serial does not match", "A till saw a serial never issued."),
    Code(story.RECALLED, *_RECALLED, "The brand recalled this lot of oil."),
    Code(
        UnitKey(COFFEE),
        *_RECALLED,
        "Coffee with a recalled lot in its code, and no serial.",
        story.RECALLED_COFFEE,
    ),
    Code(
        UnitKey(COFFEE),
        "warn",
        "Some packs are recalled: check yours",
        "The same coffee, with no lot in its code.",
    ),
    Code(
        story.EXPIRED,
        "bad",
        "Warning: this item has expired",
        "Its code holds a date.",
        "",
        date(2024, 3, 31),
    ),
    Code(story.STOLEN, *_SUSPECT, "The brand blocked this bottle as stolen."),
    Code(story.MISPRINTED, *_SUSPECT, "A till read this serial with a lot that it was not made in."),
    Code(story.ISSUED, *_CLEAN, "Oil from another lot, with a serial in the brand’s registry."),
    Code(story.TRAVELLER, *_SUSPECT, "Tea sold in Seattle and, about an hour later, in Tokyo."),
    Code(story.CROWDED, *_SUSPECT, "Thirty different shoppers scanned this one bottle."),
    Code(
        story.RESTOCKED,
        *_SUSPECT,
        "Coffee that was sold, never returned, and then arrived at a depot.",
        story.GOOD_COFFEE,
    ),
    Code(
        story.RETURNED,
        *_CLEAN,
        "Sold twice, but its case was dismissed: a return had gone unrecorded.",
        story.GOOD_COFFEE,
    ),
    Code(
        UnitKey(TEA),
        "plain",
        "No serial number to check",
        "A code for the product alone, which has a brand link.",
    ),
]


@readable
@require_safe
def codes_page(request: HttpRequest) -> HttpResponse:
    if not cast.exists():
        return nothing_here(request)
    return page(request, "demo.html", {"cards": [_card(code) for code in CODES], "sealed": _sealed()})


def _sealed() -> dict[str, Any] | None:
    label = sealed.unchecked()
    return label and {"path": label.link.path, "symbol": images.svg(label.link), "code": label.hidden_code}


def _card(code: Code) -> dict[str, Any]:
    lot = code.lot or story.LOTS.get(code.key)
    link = DigitalLink(Gtin.parse(code.key.gtin), lot=lot, serial=code.key.serial or None)
    symbologies: dict[str, Symbology] = {"QR code": "qr", "GS1 DataMatrix": "datamatrix"}
    drawn = {name: images.svg(link, symbology, code.expiry) for name, symbology in symbologies.items()}
    return {
        "code": code,
        "path": link.path + (f"?17={code.expiry:%y%m%d}" if code.expiry else ""),
        "symbols": drawn,
    }

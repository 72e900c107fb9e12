"""Digital Link paths as the HTTP server gives them: decoded, so a value's slash looks like any other."""

import re
from urllib.parse import unquote, urlencode

from closient.gs1 import DigitalLink, Gs1Error
from closient.web.errors import BadRequest

# What each value would hold if a qualifier were out of order or repeated after it.
_MISPLACED = {"22": ("/22/",), "10": ("/22/", "/10/"), "21": ("/22/", "/10/")}
_QUALIFIED = re.compile(r"(?:/22/(.*?))?(?:/10/(.*?))?(?:/21/(.*)|/?)", re.DOTALL)
_MAX_LENGTH = 200


def parse(path: str) -> DigitalLink:
    """`path` is what follows /01/. A final slash is dropped, unless it ends a serial."""
    gtin, slash, rest = path[:_MAX_LENGTH].partition("/")
    segments = ["01", gtin]
    if match := _QUALIFIED.fullmatch(slash + rest):
        for (ai, misplaced), value in zip(_MISPLACED.items(), match.groups(), strict=True):
            if value is not None:
                is_misplaced = "/" in value and any(mark in value for mark in misplaced)
                segments += [ai, *value.split("/")] if is_misplaced else [ai, value]
    else:
        segments += rest.split("/")
    try:
        return DigitalLink.from_segments(segments)
    except Gs1Error as error:
        raise BadRequest(str(error)) from None


def survives_in_a_path(link: DigitalLink) -> bool:
    """False if a browser or the server would make other values of it."""
    values = [value for value in (link.variant, link.lot, link.serial) if value]
    if "." in values or ".." in values:
        return False
    try:
        return "/" not in "".join(values) or parse(unquote(link.path).removeprefix("/01/")) == link
    except BadRequest:
        return False


def page_path(link: DigitalLink) -> str:
    """Where the shopper's page for this link is."""
    if survives_in_a_path(link):
        return f"/p{link.path}"
    return f"/p/01/{link.gtin}" + (f"?{urlencode({'serial': link.serial})}" if link.serial else "")

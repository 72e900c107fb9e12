"""Digital Link paths. They are split before they are decoded, so `%2F` is part of a value."""

from urllib.parse import quote, unquote

from django.http import HttpRequest

from closient.gs1 import DigitalLink, Gs1Error, Gtin, ScannedCode, code_query, read_link_query
from closient.lib.web.errors import BadRequest
from closient.lib.web.routing import raw_path

_MAX_LENGTH = 400
# A browser removes such a segment, however it is spelt.
DOTS = (".", "..")


def code_of(request: HttpRequest) -> ScannedCode:
    """All that a request to /01/…, /eh…, /ex… or /p/01/… says, in its path and its query."""
    link = parse(raw_path(request).removeprefix("/p"))
    try:
        return read_link_query(request.META.get("QUERY_STRING", ""), link)
    except Gs1Error as error:
        raise BadRequest(str(error)) from error


def link_of(code: ScannedCode) -> DigitalLink:
    tpx = None if code.serial else code.tpx
    return DigitalLink(Gtin(code.gtin.zfill(14)), code.variant, code.lot, code.serial, tpx)


def parse(path: str) -> DigitalLink:
    """`path` is percent-encoded. A bare final slash is ignored."""
    if len(path) > _MAX_LENGTH:
        raise BadRequest(f"A Digital Link's path has at most {_MAX_LENGTH} characters.")
    segments = path.removeprefix("/").removesuffix("/").split("/")
    try:
        return DigitalLink.from_segments([unquote(segment) for segment in segments])
    except Gs1Error as error:
        raise BadRequest(str(error)) from error


def survives_in_a_path(link: DigitalLink) -> bool:
    return all(value not in DOTS for value in (link.variant, link.lot, link.serial, link.tpx))


def page_path(link: DigitalLink, query: str = "") -> str:
    """Where the shopper's page for this link is."""
    parameters = [query]
    if not survives_in_a_path(link):
        moved = {"10": link.lot, "serial": link.serial}
        parameters += [f"{name}={quote(value, safe='')}" for name, value in moved.items() if value]
        link = DigitalLink(link.gtin)
    return f"/p{link.path}?{'&'.join(filter(None, parameters))}".removesuffix("?")


def page_of(code: ScannedCode) -> str:
    return page_path(link_of(code), code_query(code))

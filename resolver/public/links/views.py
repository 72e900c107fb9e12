"""The Digital Link resolver, for GTINs."""

from contextlib import suppress
from functools import lru_cache
from urllib.parse import parse_qs, quote

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from certifications import certificates
from closient.gs1 import DigitalLink, ScannedCode, code_query
from closient.lib.web.errors import BadRequest, MethodNotAllowed, NotFound
from closient.lib.web.replies import Redirect, add_reply_headers, json_reply
from closient.lib.web.routing import CORS, METHODS, preflight
from products import catalog
from products.api.schemas import ProductRecord, shown
from resolver.decisions.policy import Registration
from resolver.decisions.reasons import SELL
from resolver.public.links import choosing, linksets, paths, types
from resolver.public.links.choosing import Target
from resolver.public.links.linksets import LINKSET_JSON
from resolver.public.pages import warnings
from resolver.public.pages.rendering import page, readable
from resolver.scans import recording, visits
from resolver.scans.checks import Pending
from resolver.units import store

_HEADERS = CORS | {"Access-Control-Allow-Methods": METHODS, "Vary": "Accept, Accept-Language"}
_OFFERED = ["text/html", LINKSET_JSON, "application/json"]
_EVERY_LINK = ("linkset", "all")
# A caller that takes anything gets the first.
_LINKSET_FORMS = [LINKSET_JSON, "application/json", "text/html"]
_KEPT_IN_A_QUERY = "%/:=&?+!$'()*,;@[]~"


@readable
def resolve(request: HttpRequest) -> HttpResponse:
    if request.method == "OPTIONS":
        return _options(request)
    add_reply_headers(request, _HEADERS)
    if request.method not in ("GET", "HEAD"):
        raise MethodNotAllowed(METHODS)
    if pending := begin(request):
        return pending.finish()
    code = paths.code_of(request)
    link = paths.link_of(code)
    query, accept = request.META.get("QUERY_STRING", ""), request.META.get("HTTP_ACCEPT", "")
    wanted = parse_qs(query).get("linkType", [""])[-1] if "linkType" in query else ""
    form = request.get_preferred_type(_OFFERED) if "json" in accept else None
    is_default = types.canonical(wanted) in (types.DEFAULT, types.DEFAULT_MULTI)
    if wanted in _EVERY_LINK and request.get_preferred_type(_LINKSET_FORMS) == "text/html":
        return _linkset_page(request, code)
    if wanted in _EVERY_LINK or form == LINKSET_JSON:
        return _linkset(request, code)
    if wanted and not is_default:
        return _of_type(request, code, wanted)
    if form == "application/json" and not wanted:
        return json_reply(ProductRecord(**shown(catalog.find(code.gtin), None)).model_dump())
    if visits.is_a_person(request) and is_catalogued(code.gtin):
        return _begin_visit(request, code).finish()
    return _redirect(request, link, choosing.best(_defaults(request, code), request)[0])


def _options(request: HttpRequest) -> HttpResponse:
    """A bad link passes its preflight too, or a script could not read the 400 that follows."""
    response = preflight()
    with suppress(BadRequest):
        response["Link"] = _link_header(request, paths.link_of(paths.code_of(request)))
    return response


def begin(request: HttpRequest) -> Pending | None:
    """The plain call that a phone's camera makes, or None for any other."""
    add_reply_headers(request, _HEADERS)
    has_wishes = "linkType" in request.META.get("QUERY_STRING", "")
    if has_wishes or "json" in request.META.get("HTTP_ACCEPT", "") or not visits.is_a_person(request):
        return None
    code = paths.code_of(request)
    return _begin_visit(request, code) if is_catalogued(code.gtin) else None


def _begin_visit(request: HttpRequest, code: ScannedCode) -> Pending:
    check, link = visits.begin(request, code, record=True), paths.link_of(code)

    def reply() -> HttpResponse:
        verdict = check.verdict
        owners = _owners_links(link, verdict.registration) if verdict and verdict.decision == SELL else []
        chosen = choosing.defaults(owners) or [linksets.page_target(link)]
        return _redirect(request, link, choosing.best(chosen, request)[0])

    return Pending(check, reply)


def is_catalogued(gtin: str) -> bool:
    try:
        require_catalogued(gtin)
    except NotFound:
        return False
    return True


@lru_cache(maxsize=10_000)
def require_catalogued(gtin: str) -> None:
    """A product is never removed, so finding one is remembered. The refusal is not."""
    catalog.find(gtin)


def _owners_links(link: DigitalLink, known: Registration | None = None) -> list[Target]:
    return [
        Target(*row) for row in store.links(link, known or recording.look_up(link.gtin.value).registration)
    ]


def _defaults(request: HttpRequest, code: ScannedCode, dates: str = "") -> list[Target]:
    """With no scan recorded. The brand's default, and the 404 of an unknown GTIN, are for a clean pack.

    That choice tells the verdict, so it uses up a check. Past the limit, every unit leads to the page.
    """
    link = paths.link_of(code)
    chosen, page_only = choosing.defaults(_owners_links(link)), [linksets.page_target(link, dates)]
    if not chosen and is_catalogued(code.gtin):
        return page_only
    visit = visits.check(request, code, record=False)
    if not visit.is_checked or visit.verdict.decision != SELL:
        return page_only
    require_catalogued(code.gtin)
    return chosen or page_only


def _name_and_built_in(link: DigitalLink, dates: str) -> tuple[str, list[Target]]:
    product = catalog.find(link.gtin.value)
    built_in = linksets.built_in(link, certificates.of(product).exists(), dates)
    return product.product_name or product.gtin, built_in


def _linkset(request: HttpRequest, code: ScannedCode) -> HttpResponse:
    link, dates = paths.link_of(code), code_query(code)
    name, built_in = _name_and_built_in(link, dates)
    owners = _owners_links(link)
    targets, defaults = choosing.by_type(owners, built_in), _defaults(request, code, dates)
    # The standard wants the default link listed under a type that describes it, too.
    if defaults[0] not in targets[defaults[0].link_type]:
        targets[defaults[0].link_type].append(defaults[0])
    targets = {
        types.DEFAULT: defaults[:1],
        **({types.DEFAULT_MULTI: defaults} if defaults[1:] else {}),
        **targets,
    }
    document = linksets.document(link, name, targets, owners)
    header = _with_expansion(request, link, linksets.CONTEXT_LINK)
    return json_reply(document, content_type=LINKSET_JSON, headers={"Link": header})


def _linkset_page(request: HttpRequest, code: ScannedCode) -> HttpResponse:
    """It gives the pack's warnings, which uses up a check. It records no scan, and is never green."""
    link, dates = paths.link_of(code), code_query(code)
    context = warnings.of(code, visits.check(request, code, record=False))
    if context["warnings"] and not is_catalogued(code.gtin):
        name, built_in = code.gtin, [linksets.page_target(link, dates)]
    else:
        name, built_in = _name_and_built_in(link, dates)
    context |= {
        "link": code,
        "name": name,
        "built_in": built_in,
        "levels": choosing.by_level(link, _owners_links(link)).items(),
    }
    return page(request, "linkset.html", context)


def _of_type(request: HttpRequest, code: ScannedCode, wanted: str) -> HttpResponse:
    link = paths.link_of(code)
    link_type = types.canonical(wanted) or ""
    # The query is passed on as well, but verify reads dates only under their standard names.
    dates = code_query(code) if link_type == types.VERIFICATION_SERVICE else ""
    name, built_in = _name_and_built_in(link, dates)
    targets = choosing.by_type(_owners_links(link), built_in)
    if link_type not in targets:
        raise NotFound(f"This product has no link of the type {wanted[:100]!r}.")
    tied = choosing.best(targets[link_type], request)
    if len(tied) == 1:
        return _redirect(request, link, tied[0])
    if "text/html" in request.headers.get("Accept", ""):
        return page(request, "choices.html", {"name": name, "targets": tied}, 300)
    choices = linksets.document(link, name, {link_type: tied})
    return json_reply(choices, 300, LINKSET_JSON, {"Link": linksets.CONTEXT_LINK})


def _redirect(request: HttpRequest, link: DigitalLink, target: Target) -> HttpResponse:
    location = target.href
    if query := request.META.get("QUERY_STRING"):
        address, mark, fragment = location.partition("#")
        passed_on = quote(query, _KEPT_IN_A_QUERY, encoding="latin-1", errors="replace")
        location = f"{address}{'&' if '?' in address else '?'}{passed_on}{mark}{fragment}"
    return Redirect(location, 307, {"Link": _link_header(request, link)})


def _link_header(request: HttpRequest, link: DigitalLink) -> str:
    linkset = f'<{settings.BASE_URL}{link.path}?linkType=linkset>; rel="linkset"; type="{LINKSET_JSON}"'
    return _with_expansion(request, link, linkset)


def _with_expansion(request: HttpRequest, link: DigitalLink, header: str) -> str:
    """The Link header of the answer to a compressed link also says what that stands for."""
    if request.path_info.startswith("/01"):
        return header
    return f'{header}, <{settings.BASE_URL}{link.path}>; rel="owl:sameAs"'


def describe(request: HttpRequest) -> HttpResponse:
    """The resolver description file."""
    if request.method == "OPTIONS":
        return preflight()
    description = {
        "name": "Closient",
        "resolverRoot": settings.BASE_URL,
        "supportedPrimaryKeys": ["01"],
        "supportedLinkType": [{"namespace": types.VOCABULARY, "prefix": "gs1:"}],
        "linkTypeDefaultCanBeLinkset": False,
        "jsonLdContextLocation": linksets.CONTEXT,
    }
    return json_reply(description, headers=CORS)

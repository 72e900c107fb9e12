"""The links that every product has, and RFC 9264 linksets."""

from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import quote

from django.conf import settings
from django.utils.translation import gettext_noop

from closient.gs1 import DigitalLink
from resolver.public.links import choosing, types
from resolver.public.links.choosing import Target
from resolver.public.links.paths import page_path

LINKSET_JSON = "application/linkset+json"
CONTEXT = "https://ref.gs1.org/standards/resolver/linkset-context"
CONTEXT_LINK = f'<{CONTEXT}>; rel="http://www.w3.org/ns/json-ld#context"; type="application/ld+json"'


def page_target(link: DigitalLink, dates: str = "") -> Target:
    """`dates` is the code's query, for a link that no redirect will pass it on to."""
    href = settings.BASE_URL + page_path(link, dates)
    return Target(types.PIP, href, gettext_noop("Product information"), media_type="text/html")


def built_in(link: DigitalLink, has_certificates: bool, dates: str) -> list[Target]:
    targets = [page_target(link, dates)]
    if has_certificates:
        targets.append(targets[0]._replace(link_type=types.CERTIFICATION_INFO, title="Certificates"))
    if link.serial:
        href = f"{settings.BASE_URL}/resolver/api/v1/verify/01/{link.gtin}/21/{quote(link.serial, safe='')}"
        query = "&".join(filter(None, [link.lot and f"10={quote(link.lot, safe='')}", dates]))
        href += f"?{query}" if query else ""
        title = gettext_noop("Verification")
        targets.append(Target(types.VERIFICATION_SERVICE, href, title, media_type="application/json"))
    return targets


def document(
    link: DigitalLink,
    description: str,
    targets: Mapping[str, Sequence[Target]],
    owners: Sequence[Target] = (),
) -> dict[str, Any]:
    """The first context is anchored at the link that was asked for, and holds the targets that it leads to.

    Those of the owner's links that narrower ones outrank follow, each anchored at its own level.
    """
    listed = {target for name, some in targets.items() for target in some if name == target.link_type}
    outranked = choosing.by_level(link, [target for target in owners if target not in listed])
    contexts = [(link, targets), *((level, choosing.by_type(some, [])) for level, some in outranked.items())]
    return {"linkset": [_context(anchor, description, some) for anchor, some in contexts]}


def _context(
    anchor: DigitalLink, description: str, targets: Mapping[str, Sequence[Target]]
) -> dict[str, Any]:
    relations = {
        types.relation(name): [_entry(name, target) for target in some] for name, some in targets.items()
    }
    return {"anchor": settings.BASE_URL + anchor.path, "itemDescription": description, **relations}


def _entry(link_type: str, target: Target) -> dict[str, Any]:
    entry: dict[str, Any] = {"href": target.href, "title": target.title}
    if link_type != types.DEFAULT:
        entry |= {"type": target.media_type} if target.media_type else {}
        entry |= {"hreflang": [target.language]} if target.language else {}
    return entry

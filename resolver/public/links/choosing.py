"""Which links a Digital Link has, and which of them suits a request best."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from django.http import HttpRequest

from closient.gs1 import DigitalLink

_LANGUAGE = re.compile(r"\s*([a-z0-9*-]+)\s*(?:;\s*q=([01](?:\.[0-9]*)?))?\s*")

# A link's precision is the sum of these, for the qualifiers that it is narrowed to.
_VARIANT, _LOT, _SERIAL = 1, 2, 4


class Target(NamedTuple):
    link_type: str
    href: str
    title: str
    language: str = ""
    media_type: str = ""
    is_default: bool = False
    precision: int = 0


def by_level(link: DigitalLink, owners: Sequence[Target]) -> dict[DigitalLink, list[Target]]:
    """Under the Digital Link that each was made for, the narrowest first."""
    found: dict[DigitalLink, list[Target]] = {}
    for target in sorted(owners, key=lambda target: -target.precision):
        level = DigitalLink(
            link.gtin,
            link.variant if target.precision & _VARIANT else None,
            link.lot if target.precision & _LOT else None,
            link.serial if target.precision & _SERIAL else None,
        )
        found.setdefault(level, []).append(target)
    return found


def by_type(owners: Sequence[Target], built_in: Sequence[Target]) -> dict[str, list[Target]]:
    """Each type's most precise links. A built-in one stays only as the fallback for other languages."""
    found: dict[str, list[Target]] = {}
    for target in sorted(owners, key=lambda target: -target.precision):
        peers = found.setdefault(target.link_type, [])
        if not peers or peers[0].precision == target.precision:
            peers.append(target)
    for target in built_in:
        peers = found.setdefault(target.link_type, [])
        if all(peer.language for peer in peers):
            peers.append(target)
    return found


def defaults(owners: Sequence[Target]) -> list[Target]:
    """The most precise default link, then its versions in other languages and formats."""
    default = max((t for t in owners if t.is_default), key=lambda target: target.precision, default=None)
    if default is None:
        return []
    kind, form = (default.link_type, default.precision), (default.language, default.media_type)
    return [
        default,
        *(t for t in owners if (t.link_type, t.precision) == kind and (t.language, t.media_type) != form),
    ]


def best(targets: Sequence[Target], request: HttpRequest) -> list[Target]:
    """The links that suit the request best, by language first and then by media type."""
    if len(targets) < 2:
        return list(targets)
    languages = _wanted_languages(request.headers.get("Accept-Language", ""))
    ranks = [
        (_language_rank(t.language.lower(), languages), _media_rank(t.media_type, request)) for t in targets
    ]
    return [target for target, rank in zip(targets, ranks, strict=True) if rank == min(ranks)]


def _wanted_languages(header: str) -> list[str]:
    """The languages that the request accepts, in order of preference."""
    entries = filter(None, map(_LANGUAGE.fullmatch, header[:500].lower().split(",")))
    weights = {entry[1]: float(entry[2] or 1) for entry in entries}
    return sorted((tag for tag in weights if weights[tag]), key=lambda tag: -weights[tag])


def _language_rank(language: str, wanted: list[str]) -> tuple[int, int]:
    """Lowest is best: a wanted language, then a link in no particular one, then the rest."""
    for position, tag in enumerate(wanted):
        if language.partition("-")[0] == tag.partition("-")[0]:
            return position, 0 if language == tag else 1 if "-" not in language else 2
    return len(wanted), 1 if language else 0


def _media_rank(media_type: str, request: HttpRequest) -> tuple[float, int]:
    accepted = request.accepted_type(media_type or "text/html")
    return (-accepted.quality, -accepted.specificity) if accepted else (0, 0)

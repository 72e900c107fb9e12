"""Which links a Digital Link has, and which of them suits a request best."""

from collections.abc import Sequence
from typing import NamedTuple

from django.http import HttpRequest
from django.utils.translation.trans_real import parse_accept_lang_header


class Target(NamedTuple):
    link_type: str
    href: str
    title: str
    language: str = ""
    media_type: str = ""
    is_default: bool = False
    # 2 for a serial's link, plus 1 for a lot's.
    precision: int = 0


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
    """Those that suit the request equally well, by language first and then by media type."""
    if len(targets) < 2:
        return list(targets)
    languages = [
        tag for tag, weight in parse_accept_lang_header(request.headers.get("Accept-Language", "")) if weight
    ]
    ranks = [
        (_language_rank(t.language.lower(), languages), _media_rank(t.media_type, request)) for t in targets
    ]
    return [target for target, rank in zip(targets, ranks, strict=True) if rank == min(ranks)]


def _language_rank(language: str, wanted: list[str]) -> tuple[int, int]:
    """Lowest is best: a wanted language, then a link in no particular one, then the rest."""
    for position, tag in enumerate(wanted):
        if language.partition("-")[0] == tag.partition("-")[0]:
            return position, 0 if language == tag else 1 if "-" not in language else 2
    return len(wanted), 1 if language else 0


def _media_rank(media_type: str, request: HttpRequest) -> tuple[float, int]:
    accepted = request.accepted_type(media_type or "text/html")
    return (-accepted.quality, -accepted.specificity) if accepted else (0, 0)

"""Adding, changing and removing an owner's links. Each takes a registry that is being edited."""

from collections.abc import Mapping
from typing import Any

from closient.lib.web.errors import Conflict
from resolver.models import Link, Registry

MAX_LINKS_PER_SCOPE = 100
_IDENTITY = ("link_type", "href", "language", "media_type")


def save(registry: Registry, link: Link, changes: Mapping[str, Any]) -> Link:
    for name, value in changes.items():
        setattr(link, name, "" if value is None else value)
    registry.has_links = True
    registry.save()
    link.registry = registry
    peers = registry.links.filter(variant=link.variant, lot=link.lot, serial=link.serial).exclude(pk=link.pk)
    if peers.filter(**{name: getattr(link, name) for name in _IDENTITY}).exists():
        raise Conflict("This link exists already.")
    if peers.count() >= MAX_LINKS_PER_SCOPE:
        raise Conflict(
            f"A product, and each of its variants, lots and serials, has at most {MAX_LINKS_PER_SCOPE} links."
        )
    if link.is_default:
        peers.update(is_default=False)
    link.save()
    return link


def remove(registry: Registry, link: Link) -> None:
    link.delete()
    registry.has_links = registry.links.exists()

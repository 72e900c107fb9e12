"""Serials that crowds are meant to scan, such as a tester's or one in an advert."""

from collections.abc import Sequence

from resolver.models import Registry, Serial


def exempt(registry: Registry, serials: Sequence[str]) -> int:
    """A serial need not be registered. Returns how many were not exempt already."""
    keys = {registry.gtin + serial for serial in serials}
    known = registry.serials().filter(key__in=keys)
    unknown = keys.difference(known.values_list("key", flat=True))
    changed = known.filter(is_exempt=False).update(is_exempt=True)
    owner = registry.organization_id
    Serial.objects.bulk_create(
        Serial(key=key, organization_id=owner, is_issued=False, is_exempt=True) for key in unknown
    )
    return changed + len(unknown)


def unexempt(registry: Registry, serials: Sequence[str]) -> int:
    rows = registry.serials().filter(key__in={registry.gtin + serial for serial in serials}, is_exempt=True)
    removed, _ = rows.filter(is_issued=False, blocked_reason="").delete()
    return removed + rows.update(is_exempt=False)

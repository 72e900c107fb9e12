"""A list of serials as a person types or pastes it."""

import re
from collections.abc import Collection

from django.db.models.functions import Upper

from resolver.models import Registry

_ENTRY = re.compile(r'"((?:[^"]|"")+)"(?![^\s,;])|([^\s,;]+)')
MOST_NAMED = 20


def read(text: str, registry: Registry) -> list[str]:
    """Line ends, commas, semicolons and spaces all separate serials.

    A serial may hold those characters too. Its line is kept whole if the registry has it, or if it is quoted.
    """
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    known = _listed(registry, lines)
    serials: list[str] = []
    for line in lines:
        entries = (quoted.replace('""', '"') or bare for quoted, bare in _ENTRY.findall(line))
        serials += [line] if line in known else entries
    return list(dict.fromkeys(serials))


def as_listed(serial: str) -> str:
    """So that `read` gives it back as one serial."""
    return '"{}"'.format(serial.replace('"', '""')) if re.search(r'[\s,;"]', serial) else serial


def lacking(registry: Registry, serials: Collection[str]) -> list[str]:
    """Those that the registry does not know. One that it knows in another letter case says so."""
    known = _listed(registry, serials)
    unknown = [serial for serial in serials if serial not in known]
    rows = registry.serials().filter(is_issued=True).alias(capitals=Upper("key"))
    near = rows.filter(capitals__in=[registry.gtin + serial.upper() for serial in unknown[:MOST_NAMED]])
    meant = {row.serial.upper(): row.serial for row in near}
    return [f"{one} (did you mean {meant[one.upper()]}?)" if one.upper() in meant else one for one in unknown]


def _listed(registry: Registry, serials: Collection[str]) -> set[str]:
    keys = [registry.gtin + serial for serial in serials]
    return {row.serial for one in registry.with_inherited() for row in one.serials().filter(key__in=keys)}

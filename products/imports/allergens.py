"""A cell that lists allergens."""

import re

from closient.lib.tables.names import simplified
from products.fields import MAX_ALLERGEN_NAMES
from products.labels import allergen_ids

NONE = "none"
# Not "no", which is how a table with a column for each allergen denies only one of them.
_NONE = {
    NONE,
    "ennone",
    "noallergens",
    "aucun",
    "keine",
    "ninguno",
    "nenhum",
    "nessuno",
    "geen",
    "brak",
    "inga",
}
_UNDECLARED = {"", "na", "unknown"}
_BETWEEN = re.compile(r"[,;|\n&+]|(?<!^n)/| (?:and|et|und|y|e) ", re.IGNORECASE)
_TAG = re.compile("en:[ -~]+$")
_MAX_CHARACTERS = 5000


def read_allergens(text: str) -> tuple[list[str] | None, list[str]]:
    """The ids, or None if the cell declares nothing, and the names that are unknown. Raises ValueError."""
    parts = _BETWEEN.split(text[:_MAX_CHARACTERS])
    if len(text) > _MAX_CHARACTERS or len(parts) > MAX_ALLERGEN_NAMES:
        raise ValueError(f"List at most {MAX_ALLERGEN_NAMES} allergens, in {_MAX_CHARACTERS:,} characters.")
    names = {simplified(part): part.strip(" []\"'\r") for part in parts}
    found = {name: allergen_ids(name) for key, name in names.items() if key not in _NONE | _UNDECLARED}
    ids = sorted({allergen for named in found.values() for allergen in named})
    declares_none = not found and not _NONE.isdisjoint(names)
    return ids if ids or declares_none else None, [name for name, named in found.items() if not named]


def is_tag(name: str) -> bool:
    """Open Food Facts knows more allergens, such as en:kiwi. Another language's tag may be one of ours."""
    return _TAG.match(name) is not None


def write_allergens(ids: list[str]) -> str:
    return ", ".join(ids) or NONE

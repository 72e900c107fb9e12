"""The major allergens that a phrase names."""

import re
from functools import cache

from products.labels.denials import DENIED
from products.labels.lexicon import parts_of
from products.labels.terms import OWN_TERMS, Terms
from products.labels.text import data_lines

ALLERGENS = {
    "gluten": "Cereals containing gluten",
    "wheat": "Wheat",
    "crustaceans": "Crustaceans",
    "eggs": "Eggs",
    "fish": "Fish",
    "peanuts": "Peanuts",
    "soybeans": "Soybeans",
    "milk": "Milk",
    "nuts": "Tree nuts",
    "celery": "Celery",
    "mustard": "Mustard",
    "sesame": "Sesame",
    "sulphites": "Sulphites",
    "lupin": "Lupin",
    "molluscs": "Molluscs",
}
_TERMS = Terms("allergens.txt", "neighbours.txt")


@cache
def _false_friends() -> re.Pattern[str]:
    plants, *lines = data_lines("false_friends.txt")
    return re.compile("|".join(lines).replace("PLANT", f"(?:{plants})"))


# Australian labels give the bare number.
_E_NUMBER = re.compile(r"\b(?:e|ins|preservatives?|antioxidants?) ?(?=22\d|1105)|^(?=22\d$)")
_CAN_BE_GLUTEN_FREE = re.compile(
    r"\b(?:bread ?crumb|oat|avoine|avena|aveia|ows|owies)\w*|\w*(?:hafer|haver|havre)\w*"
)


def _without_false_friend(match: re.Match[str]) -> str:
    return f" {' '.join(filter(None, match.groups()))} "


def _named(phrase: str) -> set[str]:
    """A word as short as `ei` or `ost` counts inside another only if the rest of that is known too."""
    parts = (part for word in phrase.split() for part in parts_of(word))
    return _TERMS.named(phrase).union(*(OWN_TERMS.in_compounds.get(part, ()) for part in parts))


def find_allergens(words: list[str]) -> tuple[str, ...]:
    phrase = _E_NUMBER.sub("e", " ".join(_TERMS.rejoined(words)))
    if not _named(phrase):
        return ()
    # Gluten-free oats have no gluten, but lactose-free milk is still milk.
    if "glut" in phrase and any("glut" in denial[0] for denial in DENIED.finditer(phrase)):
        phrase = _CAN_BE_GLUTEN_FREE.sub("-", phrase)
    found = _named(_false_friends().sub(_without_false_friend, DENIED.sub(" - ", phrase)))
    return tuple(name for name in ALLERGENS if name in found)

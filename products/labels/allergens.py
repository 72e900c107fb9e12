"""The major allergens that a phrase names."""

import re
from functools import lru_cache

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
_LONGEST_WORD = 60


def _load_terms() -> tuple[dict[str, list[str]], dict[str, list[str]]]:
    whole: dict[str, list[str]] = {}
    parts: dict[str, list[str]] = {}
    for line in data_lines("allergens.txt"):
        ids, terms = line.split(": ")
        for term in terms.split():
            if term.startswith("*"):
                parts[term[1:]] = ids.split()
            else:
                whole.update({term + plural: ids.split() for plural in ("", "s", "es")})
    return whole, parts


def _load_false_friends() -> re.Pattern[str]:
    plants, *lines = data_lines("false_friends.txt")
    return re.compile("|".join(lines).replace("PLANT", f"(?:{plants})"))


_WHOLE, _PARTS = _load_terms()
_PART = re.compile("|".join(sorted(_PARTS, key=len, reverse=True)))
_FALSE_FRIEND = _load_false_friends()
_JOINED = re.compile(r"\b(?:e (?=22\d)|(?:sul(?:f|ph)ur|ground) (?=dioxide|nut))")
_NEGATED = re.compile(
    r"\b(?:no|non|without|sans|ohne|sin|sem|free (?:from|of)|frei von|(?:libre|livre|isento|exempt) de)"
    r"(?: added| tree| de| d)? (?:\w+(?: (?:or|nor|ni|nem|noch|oder) \w+){0,8})"
    r"|\b(?:\w+ and (?!fat|sugar|lactose))?\w+ (?:free|frei\w{0,2})\b(?! range| run)"
    r"|\b\w{1,30}frei(?:e\w?)?\b"
)
_WHEAT_FLOUR = re.compile(r"(?:(?:enriched|(?:un)?bleached|all purpose|self ra?ising|plain|bread) )+flour")
_PLANT_BASED = re.compile(r"\b(?:vegan\w{0,2}|plant based|non ?dairy|dairy free)\b")


@lru_cache(maxsize=8192)
def _of_word(word: str) -> tuple[str, ...]:
    return tuple(_WHOLE.get(word) or (name for part in _PART.findall(word) for name in _PARTS[part]))


def _named(phrase: str) -> set[str]:
    return {name for word in phrase.split() for name in _of_word(word[:_LONGEST_WORD])}


def _without_false_friend(match: re.Match[str]) -> str:
    return f" {' '.join(filter(None, match.groups()))} "


def find_allergens(words: list[str]) -> tuple[str, ...]:
    phrase = _JOINED.sub(lambda match: match[0].rstrip(), " ".join(words))
    if _WHEAT_FLOUR.fullmatch(phrase):
        return ("gluten", "wheat")
    if not _named(phrase):
        return ()
    found = _named(_FALSE_FRIEND.sub(_without_false_friend, _NEGATED.sub(" ", phrase)))
    # Gluten-free oats have no gluten, but lactose-free milk is still milk.
    if "wheat" not in found and any("gluten" in denial[0] for denial in _NEGATED.finditer(phrase)):
        found.discard("gluten")
    if _PLANT_BASED.search(phrase) and "casein" not in phrase:
        found -= {"milk", "eggs"}
    return tuple(name for name in ALLERGENS if name in found)

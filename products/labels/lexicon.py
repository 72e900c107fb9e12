"""Which words the reader knows, in any of its languages, with their endings and in compounds."""

import re
from enum import IntEnum
from functools import cache, lru_cache

from products.labels.terms import LONGEST_WORD, OWN_TERMS
from products.labels.text import data_lines, fold, words
from products.labels.wheat import PRODUCTS


class Kind(IntEnum):
    UNKNOWN = 0
    # Grammar, a form or a quality: `with`, `fillet`, `dried`.
    OTHER = 1
    FOOD = 2


_ENDINGS = (
    *("", "a", "e", "i", "o", "y", "s", "t", "n", "es", "as", "os", "en", "er", "em", "et", "ed", "ar", "or"),
    *("le", "les", "ee", "ees", "he", "hi", "ies", "ing", "u", "ow", "ej", "ego", "ych", "ym", "ymi"),
    *("ami", "ie", "iej", "owy", "owa", "owe", "owej", "owego", "owych", "owym"),
)
_SHORTEST_STEM = 4
_SHORTEST_COMPOUND = 6
_SHORT_PARTS = frozenset(("ol", "ei", "ui", "di", "bi"))
_CODE = re.compile(r"[a-z]{0,3}\d+[a-z]{0,3}")


def _words(*files: str) -> set[str]:
    return set(words(fold(" ".join(line for file in files for line in data_lines(file)))))


@cache
def known_words() -> dict[str, Kind]:
    allergens = {term.strip() for term in (*OWN_TERMS.whole, *OWN_TERMS.parts, *PRODUCTS.whole)}
    foods = _words("food_words.txt", "foods.txt", "additives.txt", "functions.txt")
    foods |= {term for term in allergens if " " not in term}
    return dict.fromkeys(foods, Kind.FOOD) | dict.fromkeys(_words("other_words.txt", "forms.txt"), Kind.OTHER)


@cache
def _in_names() -> set[str]:
    return {word for name in (*OWN_TERMS.whole, *PRODUCTS.whole) if " " in name for word in name.split()}


@cache
def _stems() -> dict[str, Kind]:
    """Without a last vowel or a plural: `pomodor` for `pomodoro` and `pomodori`."""
    return {
        stem: kind
        for word, kind in known_words().items()
        for stem in (re.sub(r"(?:[aeo]s|en|[aeiouys])$", "", word), word)
        if len(stem) >= _SHORTEST_STEM
    } | {word: kind for word, kind in known_words().items() if len(word) == _SHORTEST_STEM - 1}


def _simple(word: str) -> Kind:
    if kind := known_words().get(word):
        return kind
    stems = (word.removesuffix(ending) for ending in _ENDINGS if word.endswith(ending))
    return max((_stems().get(stem, Kind.UNKNOWN) for stem in stems), default=Kind.UNKNOWN)


def _first_part(part: str) -> Kind:
    if part in _SHORT_PARTS:
        return known_words()[part]
    linked = part[:-1] if part.endswith(("s", "n", "e", "o")) else part
    stems = _stems()
    return stems.get(part) or stems.get(linked) or stems.get(part.removesuffix("en"), Kind.UNKNOWN)


@lru_cache(maxsize=32768)
def _compound(word: str) -> Kind:
    if (len(word) > 2 or word in _SHORT_PARTS) and (simple := _simple(word)):
        return simple
    for cut in range(len(word) - 2, 1, -1):
        # Two scraps of three letters make a word of any language.
        if max(cut, len(word) - cut) < _SHORTEST_STEM:
            continue
        if (first := _first_part(word[:cut])) and (rest := _compound(word[cut:])):
            return max(first, rest)
    return Kind.UNKNOWN


@lru_cache(maxsize=32768)
def _fewest_parts(word: str) -> tuple[str, ...]:
    """Known words and allergens. Of two ways to split it, the one with fewer parts is the likelier."""
    if word in OWN_TERMS.in_compounds or ((len(word) > 2 or word in _SHORT_PARTS) and _simple(word)):
        return (word,)
    splits = (
        (word[:cut], *rest)
        for cut in range(len(word) - 2, 1, -1)
        if (word[:cut] in OWN_TERMS.in_compounds or _first_part(word[:cut]))
        and (rest := _fewest_parts(word[cut:]))
    )
    return min(splits, key=len, default=())


def parts_of(word: str) -> tuple[str, ...]:
    """Empty for a word that is no compound of known words."""
    if not _SHORTEST_STEM <= len(word) <= LONGEST_WORD or word in known_words():
        return ()
    parts = _fewest_parts(word)
    # Scraps of two or three letters make a word of any language.
    is_a_compound = len(parts) > 1 and (len(parts) == 2 or max(map(len, parts)) > _SHORTEST_STEM)
    return parts if is_a_compound else ()


@lru_cache(maxsize=16384)
def _kind_of(word: str) -> Kind:
    if kind := known_words().get(word):
        return kind
    if len(word) > LONGEST_WORD:
        return Kind.UNKNOWN
    if _CODE.fullmatch(word):
        return Kind.FOOD if word.startswith(("e", "ins")) else Kind.OTHER
    if len(word) == 1 and word.isascii():
        return Kind.OTHER
    if (
        OWN_TERMS.of_word(word)
        or PRODUCTS.of_word(word)
        or not OWN_TERMS.in_compounds.keys().isdisjoint(parts_of(word))
    ):
        return Kind.FOOD
    # Short words of any language are too easily an ending away from a known one.
    if len(word) < _SHORTEST_COMPOUND:
        return _simple(word) if len(word) > _SHORTEST_STEM or word.endswith("s") else Kind.UNKNOWN
    # Its part may be that allergen, or only look like it, as `smelt` does in `smeltzout`.
    if any(len(part) >= _SHORTEST_STEM and part in OWN_TERMS.whole for part in parts_of(word)):
        return Kind.UNKNOWN
    return _compound(word)


def kinds_of(phrase: list[str]) -> list[Kind]:
    """`phrase` comes from `text.words`. A word such as `coque` is known only within `fruits a coque`."""
    kinds = list(map(_kind_of, phrase))
    if _in_names().isdisjoint(phrase) or not any(
        terms.named(" ".join(phrase)) for terms in (OWN_TERMS, PRODUCTS)
    ):
        return kinds
    return [Kind.FOOD if word in _in_names() else kind for word, kind in zip(phrase, kinds, strict=True)]

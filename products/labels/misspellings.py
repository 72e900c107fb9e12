"""Unknown words that are one slip away from a known one, as typing and scanning leave them."""

from collections.abc import Iterator
from functools import cache, lru_cache

from products.labels.lexicon import Kind, kinds_of, known_words
from products.labels.terms import LONGEST_WORD, OWN_TERMS

_SHORTEST = 4
# Shorter words are too often a slip away from a word of another language.
_SHORTEST_FOOD = 7


def _ends(word: str, length: int) -> tuple[str, str]:
    """One slip leaves the first two letters as they were, or the last two."""
    return f"{word[:2]}{length}", f"{length}{word[-2:]}"


@cache
def _by_ends() -> dict[str, list[str]]:
    index: dict[str, list[str]] = {}
    for word in known_words():
        for end in _ends(word, len(word)) if len(word) >= _SHORTEST else ():
            index.setdefault(end, []).append(word)
    return index


def _is_one_slip(word: str, other: str) -> bool:
    """A letter was added, lost or changed, or two were swapped."""
    while word and word[0] == other[:1]:
        word, other = word[1:], other[1:]
    return other in (word[1:], word[1::-1] + word[2:]) or other[1:] in (word, word[1:])


@lru_cache(maxsize=4096)
def _near(word: str) -> set[str]:
    if not _SHORTEST <= len(word) <= LONGEST_WORD:
        return set()
    ends = (end for more in (-1, 0, 1) for end in _ends(word, len(word) + more))
    return {other for end in ends for other in _by_ends().get(end, ()) if _is_one_slip(word, other)}


def _parts(word: str) -> Iterator[str]:
    """What is left of a compound without its known start or end."""
    for cut in range(_SHORTEST, min(len(word), LONGEST_WORD) - _SHORTEST + 1):
        start, end = word[:cut], word[cut:]
        yield from (rest for part, rest in ((start, end), (end, start)) if any(kinds_of([part])))


def resembles_food(word: str) -> bool:
    return len(word) >= _SHORTEST_FOOD and any(known_words()[other] is Kind.FOOD for other in _near(word))


def is_misspelt(word: str) -> bool:
    return any(map(_near, (word, *_parts(word))))


def resembled_allergens(word: str) -> set[str]:
    """A word is taken apart only if no slip explains the whole of it."""
    near = _near(word) | _near(word.removesuffix("s"))
    near = near or {other for part in _parts(word) for other in _near(part) if len(other) > _SHORTEST}
    return {name for other in near for name in OWN_TERMS.of_word(other)}

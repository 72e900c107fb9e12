"""What was understood of a label, and whether that is enough to take its list of allergens as whole."""

import re
from bisect import bisect_left, bisect_right
from functools import lru_cache
from typing import NamedTuple

from products.labels.allergens import find_allergens
from products.labels.denials import DENIED
from products.labels.ingredients import MAX_INGREDIENTS_LENGTH, Span, parse_ingredients
from products.labels.lexicon import Kind, kinds_of
from products.labels.markup import emphasis, without_markup
from products.labels.misspellings import is_misspelt, resembled_allergens, resembles_food
from products.labels.statements import MAYBE_OPENER, OPENER, Mode
from products.labels.terms import Terms
from products.labels.text import fold, words
from products.labels.wheat import is_only_a_flavour

MOST_UNRECOGNISED, _LONGEST_SHOWN = 100, 100
_KNOWN_SHARE = 0.8
_FOREIGN_SHARE = 0.5
_ITEMS_PER_UNKNOWN = 12
# A translation has about as many items as the list that it repeats.
_COMPLETE_SHARE = 0.75
_SHORTEST_TRANSLATION = 3
_LONGEST_NAME = 3
_LONGEST_CACHED = 120

_PIECE = re.compile(r"((?:[^,;:.()\[\]{}\n•·|]|(?<=\d)[.,](?=\d))++)(.?)")
# Such a bracket is no list of ingredients.
_SHARE = re.compile(r"\([\d\s.,%]{1,12}\)")
_TRAILING_SHARE = re.compile(r"\(?(?<![\d.,])[\d.,]{1,8} ?%\)?\s*$")
_SENTENCE_END = re.compile(r"(?<!\b[a-z])\.(?!\d)|\n\s*\n|\n(?=[^\n,]{1,30}:)|\||\s/\s|$")
_OTHER_SCRIPT = re.compile("[^\0-\u024f]{2}|[\u2e80-\ud7ff]")
_LANGUAGE_CODE = re.compile(r"\W*(?:[a-z]{2,3}\W{1,3}){0,5}?[a-z]{2,3}\s?[:)\]-]")
# Text that was cut short, or saved in the wrong encoding.
_DAMAGED = re.compile("(?:\\.{3}|…)\\s*$|\ufffd|[ÃÅ][\x80-\xbf“]|(?<![^\\W\\d])\\?[a-z]{2}|[a-z]\\?[a-z]")
_RECIPES, _AMBIGUOUS, _MADE = Terms("recipes.txt"), Terms("ambiguous.txt"), Terms("made_foods.txt")
_NOT_A_RECIPE = re.compile(r"(?:ginger|root) (?:beer|ale)|l[ei]+v\w+ d[ei] \w+|dough (?:condit|stren|impro)")
_LETTERS = re.compile(r"[^\W\d_]{3,}")


class _Item(NamedTuple):
    """The words between two punctuation marks."""

    words: int
    unknown: tuple[str, ...]
    names_food: bool
    # The allergens that it may hold without naming them.
    hides: set[str]
    # It is made from other foods, though it need not hold an allergen.
    is_made: bool
    # It follows `contains` or `may contain`.
    stated: bool
    # Its ingredients follow, so its own name matters little.
    heading: bool
    # Where it is in the label.
    start: int = 0
    end: int = 0

    @property
    def doubtful(self) -> bool:
        return bool(self.unknown) and not self.names_food and not self.heading


class _Sentence(NamedTuple):
    start: int
    end: int
    items: list[_Item]


def _hidden(kinds: list[tuple[str, Kind]]) -> set[str]:
    said = [word for word, _ in kinds]
    phrase = " ".join(said)
    hidden = _RECIPES.named(_NOT_A_RECIPE.sub("", phrase))
    if said and all(kind is not Kind.FOOD for _, kind in kinds[1:]):
        hidden.update(_AMBIGUOUS.of_word(said[0]))
    return set() if not hidden or is_only_a_flavour(said) or DENIED.search(phrase) else hidden


def _read(text: str) -> tuple[_Item, bool | None]:
    """The item, and whether a set phrase in it starts or ends a statement of allergens."""
    openers = list(OPENER.finditer(text)) if MAYBE_OPENER.search(text) else []
    said = words(OPENER.sub(" ", text) if openers else text)
    kinds = [pair for pair in zip(said, kinds_of(said), strict=True) if not pair[0].isdigit()]
    unknown = tuple(word for word, kind in kinds if not kind)
    food = any(kind is Kind.FOOD for _, kind in kinds) or any(map(resembles_food, unknown))
    states = openers[-1].lastgroup in (Mode.CONTAINS.name, Mode.MAY_CONTAIN.name) if openers else None
    is_made = bool(_MADE.named(" ".join(said))) and not is_only_a_flavour(said)
    return _Item(len(kinds), unknown, food, _hidden(kinds), is_made, stated=False, heading=False), states


_read_cached = lru_cache(maxsize=16384)(_read)


def _items(sentence: str, offset: int) -> list[_Item]:
    items, stated = [], False
    for piece in _PIECE.finditer(_SHARE.sub(lambda share: " " * len(share[0]), sentence)):
        text, mark = piece.groups()
        item, states = (_read_cached if len(text) <= _LONGEST_CACHED else _read)(text)
        stated = stated if states is None else states
        if item.words:
            start, end = offset + piece.start(1), offset + piece.end(1)
            items.append(item._replace(stated=stated, heading=mark in ("(", "[", ":"), start=start, end=end))
        stated = stated and mark not in (")", "]")
    return [_without_a_false_list(item, items[at + 1 : at + 2]) for at, item in enumerate(items)]


def _without_a_false_list(item: _Item, following: list[_Item]) -> _Item:
    """The bracket in `pizza base (frozen)` or `pesto (contains milk)` holds no ingredients."""
    lists_foods = any(one.heading or (one.names_food and not one.stated) for one in following)
    return item if lists_foods or not (item.hides or item.is_made) else item._replace(heading=False)


def _sentences(folded: str) -> list[_Sentence]:
    sentences, start = [], 0
    for end in _SENTENCE_END.finditer(folded):
        if items := _items(folded[start : end.start()], start):
            sentences.append(_Sentence(start, end.start(), items))
        start = end.end()
    return sentences


def _known_share(items: list[_Item]) -> float:
    return 1 - sum(len(item.unknown) for item in items) / sum(item.words for item in items)


def _mostly_known(items: list[_Item]) -> bool:
    return (
        any(item.names_food for item in items)
        and not any(_OTHER_SCRIPT.search("".join(item.unknown)) for item in items)
        and _known_share(items) >= _KNOWN_SHARE
        and sum(item.doubtful for item in items) * _ITEMS_PER_UNKNOWN <= len(items)
    )


def _listed(sentence: _Sentence) -> int:
    return sum(not item.stated for item in sentence.items)


def _trusted(folded: str, sentences: list[_Sentence]) -> list[_Sentence]:
    """The sentences to rely on: all, or one complete list if the rest translate it, or none."""
    if _mostly_known([item for sentence in sentences for item in sentence.items]):
        return sentences
    own = [sentence for sentence in sentences if _known_share(sentence.items) > _FOREIGN_SHARE]
    foreign = [sentence for sentence in sentences if _known_share(sentence.items) <= _FOREIGN_SHARE]
    lengths = [max(map(_listed, group), default=0) for group in (own, foreign)]
    translated = min(lengths) >= _SHORTEST_TRANSLATION and lengths[0] >= _COMPLETE_SHARE * lengths[1]
    if not translated or not _LANGUAGE_CODE.match(folded, foreign[0].start):
        return []
    return own if _mostly_known([item for sentence in own for item in sentence.items]) else []


def _stressed(text: str) -> list[tuple[int, int]]:
    """What the brand marked, and capitals among lower case."""
    runs = list(_LETTERS.finditer(text))
    capitals = [run.span() for run in runs if run[0].isupper() and len(run[0]) > 3]
    return emphasis(text) + (capitals if len(capitals) * 2 < len(runs) else [])


def _is_unknown(folded: str, start: int, end: int) -> bool:
    """A known food beside it does not excuse an unknown word, unless the marked text names an allergen."""
    marked = words(OPENER.sub(" ", folded[start:end]))
    return not all(kinds_of(marked)) and not find_allergens(marked)


def _misses_a_stressed_word(text: str, folded: str, trusted: list[_Sentence]) -> bool:
    starts = [sentence.start for sentence in trusted]
    for start, end in _stressed(text):
        number = bisect_right(starts, start) - 1
        if number >= 0 and start < trusted[number].end and _is_unknown(folded, start, end):
            return True
    return False


def _marks_its_allergens(text: str, folded: str, items: list[_Item]) -> bool:
    """Whether the label marks its allergens, and so would have marked one that we do not know."""
    return any(item.stated and not item.doubtful for item in items) or any(
        find_allergens(words(folded[start:end])) for start, end in _stressed(text)
    )


def _is_unexplained(item: _Item) -> bool:
    """It may be a food's name: it is no sentence, no scrap of two letters and no known word with a slip."""
    is_name = item.doubtful and item.words <= _LONGEST_NAME
    return is_name and any(len(word) > 2 and not is_misspelt(word) for word in item.unknown)


class Understanding(NamedTuple):
    is_read: bool
    # As they are written: ingredients with an unknown word, and made foods with no ingredients of their own.
    unrecognised: tuple[str, ...]


def understanding(text: str) -> Understanding:
    kept = text[:MAX_INGREDIENTS_LENGTH]
    folded, spans = fold(kept), parse_ingredients(kept)
    sentences = _sentences(folded)
    trusted = _trusted(folded, sentences)
    is_read = kept == text and not _DAMAGED.search(text) and _is_enough(text, folded, trusted, spans)
    # A translation into a language that we do not know only repeats a list that was read.
    items = [item for sentence in (trusted if is_read else sentences) for item in sentence.items]
    return Understanding(is_read, _unrecognised(kept, items, spans))


def is_understood(text: str) -> bool:
    return understanding(text).is_read


def _unrecognised(text: str, items: list[_Item], spans: list[Span]) -> tuple[str, ...]:
    """Advice and claims are left out. They are the items that the parser made no ingredient of."""
    names, starts = [], sorted(span.start for span in spans)
    for item in items:
        has_unknown_word = any(len(word) > 2 or not word.isascii() for word in item.unknown)
        if item.heading or not (has_unknown_word or item.hides or item.is_made):
            continue
        first = bisect_left(starts, item.start)
        if first < len(starts) and starts[first] < item.end:
            names.append(_name(text[starts[first] : item.end]))
        elif item.stated and item.doubtful:
            names.append(_name(text[item.start : item.end]))
    return tuple(dict.fromkeys(filter(None, names)))[:MOST_UNRECOGNISED]


def _name(written: str) -> str:
    return " ".join(_TRAILING_SHARE.sub("", without_markup(written)).split()).strip(" *-_")[:_LONGEST_SHOWN]


def _is_enough(text: str, folded: str, trusted: list[_Sentence], spans: list[Span]) -> bool:
    items = [item for sentence in trusted for item in sentence.items]
    if not items or any(item.stated and item.doubtful and item.words <= 2 for item in items):
        return False
    if _misses_a_stressed_word(text, folded, trusted):
        return False
    if any(map(_is_unexplained, items)) and not _marks_its_allergens(text, folded, items):
        return False
    suspected = {name for item in items for word in item.unknown for name in resembled_allergens(word)}
    suspected.update(*(item.hides for item in items if not item.heading))
    return not suspected or suspected <= {name for span in spans for name in span.allergens}

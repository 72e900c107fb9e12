"""Looking up the words for allergens. `data/allergens.txt` describes how they are written."""

import re
from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import product

from products.labels.text import data_lines

LONGEST_WORD = 60
_MOST_WORDS = 4
_SHORTEST_SPLIT = 6


class Terms:
    """The files are read at first use."""

    def __init__(self, *files: str) -> None:
        self.files = files
        self.of_word = lru_cache(maxsize=16384)(self._of_word)

    def _entries(self) -> Iterator[tuple[str, list[str]]]:
        for line in (line for file in self.files for line in data_lines(file)):
            ids, terms = line.split(": ")
            yield from product(terms.split(), [ids.split()])

    @cached_property
    def whole(self) -> dict[str, list[str]]:
        whole: dict[str, list[str]] = {}
        for term, ids in self._entries():
            if term == term.strip("*-+"):
                for name in (term.replace("_", " ") + end for end in ("", "s", "es")):
                    whole[name] = ids if name not in whole else list({*whole[name], *ids})
        return whole

    @cached_property
    def parts(self) -> dict[str, list[str]]:
        """Keyed by their text in a word that stands between two spaces."""
        parts = {}
        for term, ids in self._entries():
            if term.startswith("*"):
                parts[term[1:]] = ids
            elif term.endswith("-"):
                parts[f" {term[:-1]}"] = ids
            elif term.startswith("-"):
                parts[f"{term[1:]} "] = ids
        return parts

    @cached_property
    def in_compounds(self) -> dict[str, list[str]]:
        return {term[1:]: ids for term, ids in self._entries() if term.startswith("+")}

    @cached_property
    def _first_words(self) -> set[str]:
        return {term.split()[0] for term in self.whole if " " in term}

    @cached_property
    def _part(self) -> re.Pattern[str]:
        return _longest_of(list(self.parts))

    def _of_word(self, word: str) -> tuple[str, ...]:
        parts = self._part.findall(f" {word} ") if self.parts else ()
        return tuple(self.whole.get(word) or (name for part in parts for name in self.parts[part]))

    def rejoined(self, words: list[str]) -> list[str]:
        """A name that markup, a hyphen or a space has cut in two, as in `<b>pea</b>nuts`, is one word."""
        joined = words[:1]
        for word in words[1:]:
            both = joined[-1] + word
            is_long = len(both) >= _SHORTEST_SPLIT and (both in self.parts or both[:-1] in self.parts)
            if is_long or (len(joined[-1]) == 1 < len(word) and both in self.whole):
                joined[-1] = both
            else:
                joined.append(word)
        return joined

    def _names(self, words: list[str]) -> Iterator[str]:
        """The longest name wins: `orzeszki ziemne` are peanuts, though `orzeszki` are nuts."""
        start = 0
        while start < len(words):
            longest = _MOST_WORDS if words[start] in self._first_words else 1
            for end in range(start + longest, start + 1, -1):
                if found := self.whole.get(" ".join(words[start:end])):
                    yield from found
                    break
            else:
                end = start + 1
                yield from self.of_word(words[start][:LONGEST_WORD])
            start = end

    def named(self, phrase: str) -> set[str]:
        words = phrase.split()
        if len(phrase) <= LONGEST_WORD and self._first_words.isdisjoint(words):
            return set().union(*map(self.of_word, words))
        return set(self._names(words))


def _longest_of(texts: list[str]) -> re.Pattern[str]:
    """Grouped by first letter, which is several times faster than one flat choice."""
    groups: dict[str, list[str]] = {}
    for text in sorted(texts, key=len, reverse=True):
        groups.setdefault(text[0], []).append(text[1:])
    return re.compile("|".join(f"{first}(?:{'|'.join(rests)})" for first, rests in groups.items()))


OWN_TERMS = Terms("allergens.txt")

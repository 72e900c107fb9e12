"""Which column each heading names."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from closient.lib.tables.limits import MAX_COLUMNS, OptionError

# Each column's accepted names, best first. The column's own name comes before them all.
Columns = Mapping[str, Sequence[str]]


class Helper(NamedTuple):
    """A column that is no field itself. It fills in `field`, or tells what its row means.

    With `beside`, it matters only in a file that has one of those columns too.
    """

    field: str = ""
    beside: Collection[str] = ()


Helpers = Mapping[str, Helper]

_MAX_NAME_LENGTH = 100
_NOTE = re.compile(r"[(\[][^()\[\]]*[)\]]|(?<![a-z])(?:(?:yy|mm|dd|jj|tt|aa)[ymdjta]*[-/. ]?){2,3}$", re.I)
# "Serial (case)" is not this unit's serial, nor "Country (of sale)" its origin.
_OTHER_THING = re.compile(
    r"\b(?:case|carton|box|outer|pallet|parent|old|previous|former|sale|id|days|months|count|qty|quantity"
    r"|size|from|to|start|end|first|last|alert|free|not|may|traces|rad|radians|west|south)\b|\((?-i:[WS])\)",
    re.I,
)
_EITHER = re.compile(r"[/|\n]|\bor\b| [-–] ", re.I)
_HAS_MORE = re.compile(r"[(\[/|\n]| or | [-–] |mm", re.I)
_LOOSE = 1_000_000


def simplified(name: str) -> str:
    """Without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name[:_MAX_NAME_LENGTH]).casefold()))


def spellings(*parts: str) -> list[str]:
    """Every name made of one choice from each part. The choices are set apart by `|`, and may be empty."""
    return [" ".join(filter(None, words)) for words in product(*(part.split("|") for part in parts))]


class Names:
    """The accepted names, and the sender's own mapping, which comes before them."""

    def __init__(self, columns: Columns, helpers: Helpers, mapping: Mapping[str, str]) -> None:
        self.field_of = {key: helpers.get(key, Helper()).field or key for key in columns}
        self.order = {key: place for place, key in enumerate(columns)}
        self.ranks: dict[str, dict[str, int]] = defaultdict(dict)
        for key, names in columns.items():
            for rank, name in enumerate((key, *names)):
                self.ranks[simplified(name)].setdefault(key, rank)
        for name in mapping.values():
            if name and name not in columns:
                fields = ", ".join(key for key in columns if key not in helpers)
                raise OptionError("columns", f"{name[:50]!r} is not a field. The fields are {fields}.")
        self.mapping = mapping

    def mapped(self, cells: Sequence[str]) -> dict[str, list[int]]:
        """Where the mapping's headings are in this row: as written, or else as simplified."""
        if not self.mapping:
            return {}
        written, simple = defaultdict(list), defaultdict(list)
        for place, cell in enumerate(cells[:MAX_COLUMNS]):
            if text := cell.strip():
                written[text].append(place)
                simple[simplified(text) or text].append(place)
        found = {name: written.get(name.strip()) or simple.get(simplified(name)) for name in self.mapping}
        return {name: places for name, places in found.items() if places}

    def positions(self, cells: Sequence[str], bare_numbers: bool) -> dict[str, int]:
        """A column takes its best heading, and a heading serves one column."""
        chosen = {at: self.mapping[name] for name, places in self.mapped(cells).items() for at in places}
        claimed, offers = set(chosen.values()), []
        for at, cell in enumerate(cells[:MAX_COLUMNS]):
            ranks = self.keys(cell, bare_numbers) if cell else {}
            if at in chosen:
                ranks = {key: rank for key, rank in ranks.items() if self.field_of[key] == chosen[at]}
                ranks = ({chosen[at]: 2 * _LOOSE} | ranks) if chosen[at] else {}
            elif claimed:
                ranks = {key: rank for key, rank in ranks.items() if self.field_of[key] not in claimed}
            offers += [(self.order[key], rank, at, key) for key, rank in ranks.items()]
        positions: dict[str, int] = {}
        # A mapped heading goes first to the column that knows it, as "Variant Grams" knows its unit.
        for _, _, at, key in sorted(offers, key=lambda offer: (offer[1] == 2 * _LOOSE, offer)):
            if key not in positions and at not in positions.values():
                positions[key] = at
        return positions

    def keys(self, heading: str, bare_numbers: bool = False) -> dict[str, int]:
        """The columns that a heading may name, each with its rank. GS1's (21) is a name, and 21 a value."""
        heading, name = heading.strip()[:_MAX_NAME_LENGTH], simplified(heading)
        if name.isdigit() and heading != f"({name})" and not (bare_numbers and heading == name):
            return {}
        if name in self.ranks:
            return self.ranks[name]
        if not _HAS_MORE.search(heading) or any(_OTHER_THING.search(note) for note in _NOTE.findall(heading)):
            return {}
        parts = [simplified(part) for part in _EITHER.split(_NOTE.sub(" ", heading).strip())]
        for names in (["".join(parts)], parts):
            first, *others = ({} if name.isdigit() else self.ranks.get(name, {}) for name in names)
            if shared := {key: _LOOSE + rank for key, rank in first.items() if all(key in o for o in others)}:
                return shared
        return {}

"""Reads one entry of a recall's lots for what it means."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from closient.gs1 import CHARSET_82
from closient.gs1.qualifiers import MAX_VALUE_LENGTH, is_qualifier_value
from closient.lib.dates import readings_of, split_date
from resolver.decisions.lots import ranges, words
from resolver.decisions.lots.ranges import LotEntry

MAX_ENTRY_LENGTH = 200
_ADVICE = (
    "Give each lot as it is printed, a range such as `A100 to A199`, a prefix such as `L2*`, or `all lots`. "
    "Dates have fields of their own."
)
_TYPOGRAPHY = str.maketrans({"–": "-", "—": "-", "‐": "-", "−": "-", "’": "'", "º": "°", "ł": "l", "ß": "ss"})
_PLACEHOLDERS = re.compile(r"(.*?[0-9].*?)(?:[Xx]{2,}|#{2,})|(.*?[0-9A-Za-z].*?)(?:\*+|\?+|\.\.\.)")
_WORD = re.compile(r"(?<!\S)[A-Za-z']{4,}(?!\S)")
_ORDINARY_LOT = re.compile(r"[A-Za-z]{0,2}[0-9]{1,7}[A-Za-z]?")
_DATE_SHAPES = ("nwy", "nwn", "wny", "ywn", "ynn", "nny", "nnn", "wy", "ny")
_LONGEST_DATE = 4

# The first and last day of a date, which may be a whole month.
Days = tuple[date, date]


class Unreadable(ValueError):
    pass


class Reading(NamedTuple):
    lots: tuple[LotEntry, ...] = ()
    days: tuple[Days, ...] = ()
    # The dates that its lots spell, as `21FEB2041` does.
    spelt_days: tuple[Days, ...] = ()
    is_every_lot: bool = False
    # The entry could itself be one lot, so `lots` is only what it may mean.
    is_in_doubt: bool = False


def read(entry: str) -> Reading:
    """An entry that is simply a lot has an empty reading. Raises Unreadable, with advice."""
    return Reading() if _ORDINARY_LOT.fullmatch(entry) else _read(entry)


@lru_cache(maxsize=20_000)
def _read(entry: str) -> Reading:
    text = _plain(entry)
    if words.EVERY_LOT.fullmatch(text):
        return Reading(is_every_lot=True)
    could_be_a_lot = _could_be_a_lot(entry)
    try:
        _refuse_if_unsafe(entry, text, could_be_a_lot=could_be_a_lot)
        found = _guess(text) if could_be_a_lot or _is_a_spaced_lot(entry) else _meaning(text)
        _refuse_accents(entry, found)
        if not (found.lots or found.days or is_qualifier_value(entry)):
            raise Unreadable("it names no lot")
    except Unreadable as error:
        raise Unreadable(f"{entry!r} cannot be read safely: {error}. {_ADVICE}") from None
    if found.lots in ((), (entry,)) and not found.days:
        return Reading(spelt_days=found.spelt_days)
    if could_be_a_lot:
        return Reading(found.lots, (), found.days or found.spelt_days, is_in_doubt=True)
    return found


def _plain(entry: str) -> str:
    """Without accents, or a word processor's dashes and spaces."""
    letters = unicodedata.normalize("NFKD", entry.translate(_TYPOGRAPHY))
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).strip()


def _refuse_if_unsafe(entry: str, text: str, *, could_be_a_lot: bool) -> None:
    if not words.LABEL.sub("", text).strip(" *"):
        raise Unreadable("it names no lot")
    is_a_code = could_be_a_lot and entry[0] not in "<>" and (len(entry) < 3 or re.search("[0-9]", entry))
    if not is_a_code and (unsafe := words.UNSAFE.search(words.DATE_LABEL.sub(" ", text))):
        raise Unreadable(f"a list of lots cannot say {unsafe[0].strip()!r}")


def _refuse_accents(entry: str, found: Reading) -> None:
    """Words may have them, but no barcode's lot does."""
    read = {part for lot in found.lots for value in _values(lot) for part in re.findall(r"\w+", value)}
    for part in re.findall(r"\w+", entry.replace("º", " ")):
        if not part.isascii() and _plain(part) in read:
            raise Unreadable(f"{part!r} is no lot, which has only ASCII characters")


def _values(lot: LotEntry) -> Iterable[str]:
    return [lot] if isinstance(lot, str) else lot.values()


def _guess(text: str) -> Reading:
    """For an entry that is sound as a lot, whatever else it may mean."""
    try:
        return _meaning(text)
    except Unreadable:
        return Reading()


def _is_a_spaced_lot(text: str) -> bool:
    """Such as `BLUE 12`, with none of the words that we know."""
    known = (words.LABEL, words.STARTING_WITH, words.DATE_LABEL, words.BETWEEN)
    is_a_phrase = words.RANGE.fullmatch(text) or any(pattern.search(text) for pattern in known)
    is_prose = _WORD.search(text) and (words.BETWEEN_LOTS.search(text) or not re.search("[0-9]", text))
    return is_qualifier_value(text) and not (is_a_phrase or is_prose)


def _meaning(text: str) -> Reading:
    if days := _days_in(text):
        names = [name for name in dict.fromkeys([text.replace(" ", ""), text]) if is_qualifier_value(name)]
        return Reading(tuple(names), days if " " in text and len(days) == 1 else (), days)
    text, dated = _without_dates(text)
    text = words.BETWEEN.sub(r" \1 to ", words.LABEL.sub(" ", text))
    whole, *starts = words.STARTING_WITH.split(text)
    if starts:
        # In `all lots starting with L2`, that word names no lot.
        whole = re.sub(r"(?i)(?<!\S)(?:all|any|alle|alla|tous|todos|tutti(?:\s+i)?|wszystkie)\s*$", "", whole)
    lots = [lot for item in _items(whole) for lot in _lots_in(item)]
    prefixes = [prefix for part in starts for item in _items(part) for prefix in _prefixes(item)]
    if starts and not prefixes:
        raise Unreadable("it does not say how the lots start")
    if lots or prefixes:
        # A date beside a lot only describes it.
        spelt = [days for lot in lots if isinstance(lot, str) and not lot.isdigit() for days in _days_in(lot)]
        return Reading((*lots, *prefixes), spelt_days=tuple(spelt))
    if not dated:
        raise Unreadable("it names no lot")
    if any(len(days) > 1 for days in dated):
        raise Unreadable("its day and month could be either way round")
    return Reading(days=tuple(days for (days,) in dated))


def _days_in(text: str) -> tuple[Days, ...]:
    """What the text means if it is a date: two, if its day and month may be either way round."""
    shape, parts = split_date(text)
    is_compact = shape == "n" and len(text) == 8 and text.startswith("20")
    if not (is_compact or shape in _DATE_SHAPES) or words.LABEL.search(text):
        return ()
    if "w" not in shape and not is_compact and not re.fullmatch(r"[0-9]+([-/.])(?:[0-9]+\1)?[0-9]+", text):
        return ()
    days = (day for day in readings_of(text).values() if 2000 <= day.year < 2100)
    return tuple((day.replace(day=1) if len(parts) == 2 else day, day) for day in days)


def _without_dates(text: str) -> tuple[str, list[tuple[Days, ...]]]:
    """Takes out each `Exp. 12/2027`, and gives what each may mean."""
    rest, *tails = words.DATE_LABEL.split(text)
    dated = []
    for tail in tails:
        ends = [found.end() for found in re.finditer(r"[^\s,;()]+", tail)][:_LONGEST_DATE]
        end = next((end for end in reversed(ends) if _days_in(tail[:end].rstrip("."))), None)
        if end is not None:
            dated.append(_days_in(tail[:end].rstrip(".")))
        elif month := re.match(r"[0-9]{1,2}/[0-9]{2}(?![0-9/])", tail):
            end = month.end()
        else:
            raise Unreadable("it gives a date that is not understood")
        if re.match(r"\s*(?:-|[a-z]+\s+[0-9]+[-/.])", tail[end:]):
            raise Unreadable("it gives several dates, or a span of them")
        rest = f"{rest.rstrip(' (-/')},{tail[end:].lstrip(')')}"
    return rest, dated


def _items(text: str) -> Iterator[str]:
    # `tot en met` is a range's word, and holds a list's.
    for part in words.BETWEEN_LOTS.split(re.sub(r"(?i)\btot en met\b", "t/m", text)):
        item = " ".join(part.split()).lstrip(":\"'").rstrip(":\"'").strip()
        item = item if item.endswith("...") else item.rstrip(". ")
        if item:
            yield item[1:-1].strip() if item[0] + item[-1] in ("()", "[]") else item


def _lots_in(item: str) -> list[LotEntry]:
    if ends := words.RANGE.fullmatch(item):
        first, last = _lot(ends["first"]), _lot(ends["last"])
        if found := ranges.between(first, last):
            return found
        if re.fullmatch(r"\S+ - \S+", item) and ranges.shape(first) != ranges.shape(last):
            return [_lot(item)]
        raise Unreadable(f"{first} and {last} are not the two ends of one range, lowest first")
    if start := _PLACEHOLDERS.fullmatch(item):
        return list(_prefixes(start[1] or start[2]))
    for separator in (" ", "/"):
        parts = item.split(separator)
        if len(parts) > 1 and _are_alike(parts) and not _days_in(item):
            return [*_as_written(item), *(lot for part in parts for lot in _lots_in(part))]
    if _days_in(item):
        return [_lot(item)]
    others = _next_lots(item) or ranges.around_a_hyphen(item)
    return [*_as_written(item), *others] if others else [_lot(item)]


def _as_written(item: str) -> list[str]:
    return [item] if _could_be_a_lot(item) else []


def _could_be_a_lot(text: str) -> bool:
    """As GS1 defines one, which leaves out spaces."""
    return len(text) <= MAX_VALUE_LENGTH and CHARSET_82.issuperset(text)


def _are_alike(parts: list[str]) -> bool:
    """Whether they look like several lots, and not like the pieces of one, as `2024/01` and `21 045` do."""
    lengths = sorted(map(len, parts))
    has_letters = all(re.search("[A-Za-z]", part) and re.search("[0-9]", part) for part in parts)
    is_long = lengths[0] >= 3 and lengths[0] == lengths[-1]
    return len({ranges.shape(part) for part in parts}) == 1 and (
        has_letters or (is_long and parts[0][0].isdigit())
    )


def _next_lots(item: str) -> list[LotEntry]:
    """`L2401/02/03`, where each later lot gives only its last digits."""
    first, *tails = item.split("/")
    width = len(tails[0]) if tails else 0
    numbers = [first[-width:], *tails]
    if not (0 < width < len(first) - 1 and all(len(part) == width and part.isdigit() for part in numbers)):
        return []
    is_counting = [int(part) - int(numbers[0]) for part in numbers] == list(range(len(numbers)))
    return [_lot(first[:-width] + part) for part in numbers] if is_counting else []


def _prefixes(item: str) -> Iterator[LotEntry]:
    """A barcode holds no spaces, so the pack that prints `L 12` scans as `L12`."""
    start = _PLACEHOLDERS.fullmatch(item)
    written = _lot((start[1] or start[2]).strip() if start else item.strip())
    if words.RANGE.fullmatch(written):
        raise Unreadable("it gives a range of prefixes")
    parts = written.split()
    spellings = parts if _are_alike(parts) else dict.fromkeys([written.replace(" ", ""), written])
    yield from ({"prefix": spelling} for spelling in spellings)


def _lot(text: str) -> str:
    if not is_qualifier_value(text):
        raise Unreadable(f"{text!r} is no lot, which has at most {MAX_VALUE_LENGTH} ASCII characters")
    if (word := _WORD.search(text)) and (" " in text or not word[0].isupper()):
        raise Unreadable(f"the word {word[0]!r} is not understood")
    if re.search(r"[*?]|(?:^| )[(\[]", text) or not re.search("[0-9A-Za-z]", text):
        raise Unreadable(f"{text!r} is neither a lot nor the start of one")
    return text

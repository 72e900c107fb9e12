"""The serials or lots that a faulty scanner could have turned into a given one."""

import re
import string
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import unquote

from closient.gs1.identifiers import fits, identifier_at
from closient.gs1.layouts import CAPS_LOCK, Mismatch, describe, mismatches
from closient.gs1.qualifiers import MAX_VALUE_LENGTH, is_qualifier_value
from closient.gs1.stand_ins import Splitter, stand_ins_in

MAX_MISREADINGS = 40
_Y_AND_Z = str.maketrans("YZyz", "ZYzy")
_QWERTZ = "the scanner and the computer probably have different keyboard layouts (US and German or Swiss)"
_SEPARATOR_FIX = "set it to send the separator, FNC1, as the GS character (0x1D)"
INVERTED_CASE = f"its letter case inverted: {CAPS_LOCK}"
_SWAPPED = f"Y and Z swapped: {_QWERTZ}"
_INVERTED_AND_SWAPPED = f"its letter case inverted and Y and Z swapped: {CAPS_LOCK}, and {_QWERTZ}"
_RUN_ON = f"more of the code joined to it: the scanner probably drops separators, so {_SEPARATOR_FIX}"
# Digits, and the letters that are on the same key in every Latin layout.
_LETTERS = "BCDEFGHIJKLNOPRSTUVX"
# Layouts treat all characters of one of these kinds alike, so one can stand for the rest.
_STEADY = str.maketrans(
    string.digits + _LETTERS + _LETTERS.lower(), "0" * 10 + "B" * len(_LETTERS) + "b" * len(_LETTERS)
)
# Stand-ins that real serials hold, so that only the registry can tell.
_DOUBTFUL = re.compile(
    r"0{0,2}29|232|1[Dd]|GS|gs|F8|\][A-Za-z][0-9]|[<{\[][0-9A-Za-z+]{1,8}[>}\]]|[^0-9A-Za-z]"
)
# A German keyboard turns a link's ? into _.
_QUERY = re.compile(r"[?&;_#][0-9A-Za-z_]+=")
_PLAIN = re.compile(f"[0-9A-Za-z]{{1,{MAX_VALUE_LENGTH}}}")
_Y_OR_Z, _MOVED_LETTER = re.compile("[YZyz]"), re.compile("[AQWZMaqwzm]")
# What a scanner may type for the separator in letters and digits alone, and the start of a field after it.
_SEPARATOR_AND_DIGIT = re.compile(
    r"(?:29|232|1[Dd]|GS|gs|F8|(?i:FNC1|ALT0?029))(?:10.|[0-9]{2}(?:..|[A-Za-z]))|(?i:FNC1)"
)
# A lot, a count, or any other field that is long or holds a letter.
_BEFORE_A_FIELD = re.compile(r"(?=(?:10|3[07]).|[0-9]{2}(?:.{4}|[0-9]*[A-Za-z]))")


class Misreading(NamedTuple):
    meant: str
    # Finishes the sentence "This is a registered serial with ...".
    cause: str


def misreadings(value: str) -> list[Misreading]:
    """Every other serial or lot that could have arrived as `value`, likeliest first."""
    if not is_qualifier_value(value):
        return []
    causes = _letters(value)
    for meant, cause in (*_added_to(value), *_run_on(value), *_other_layouts(value)):
        causes.setdefault(meant, cause)
    del causes[value]
    return [Misreading(meant, cause) for meant, cause in causes.items()][:MAX_MISREADINGS]


def likely_misreadings(value: str) -> dict[str, str]:
    """The causes of `misreadings`, by what was meant. It is several times quicker for letters and digits.

    For those it leaves out the cuts before a few digits, such as 1 and 9123, which every counter produces.
    """
    if not _PLAIN.fullmatch(value) or _SEPARATOR_AND_DIGIT.search(value, 1):
        return dict(misreadings(value))
    causes = _letters(value)
    for found in _BEFORE_A_FIELD.finditer(value, 1):
        if _is_all_fields(value[found.start() :]):
            causes[value[: found.start()]] = _RUN_ON
    for meant, cause in _other_layouts(value) if _MOVED_LETTER.search(value) else ():
        causes.setdefault(meant, cause)
    del causes[value]
    return causes


def _letters(value: str) -> dict[str, str]:
    """The value itself comes first, with no cause."""
    causes = {value: ""}
    causes.setdefault(value.swapcase(), INVERTED_CASE)
    causes.setdefault(value.upper(), "some of its capitals typed as small letters")
    if _Y_OR_Z.search(value):
        swapped = value.translate(_Y_AND_Z)
        causes.setdefault(swapped, _SWAPPED)
        causes.setdefault(swapped.swapcase(), _INVERTED_AND_SWAPPED)
    return causes


def _added_to(value: str) -> Iterator[Misreading]:
    if value.isalnum():
        return
    if bare := value.strip(" "):
        yield Misreading(bare, "spaces around it: the scanner or the till probably adds them")
    if query := _QUERY.search(value, 1):
        yield Misreading(value[: query.start()], "a link's query joined to it: its ? was probably changed")
    if is_qualifier_value(decoded := unquote(value)):
        yield Misreading(decoded, "its percent signs not decoded: the link was probably encoded twice")


def _other_layouts(value: str) -> Iterator[Misreading]:
    for mismatch, cause in _telling_mismatches("".join(sorted(set(value.translate(_STEADY))))):
        if meant := mismatch.undo(value):
            yield Misreading(meant, cause)


@lru_cache(maxsize=1024)
def _telling_mismatches(characters: str) -> list[tuple[Mismatch, str]]:
    """One pair of layouts for each different way to undo these characters, with its cause."""
    fitting: dict[str, list[Mismatch]] = defaultdict(list)
    for mismatch in mismatches() if characters.strip("0Bb") else ():
        if (mismatch.keeps_digits or "0" not in characters) and (meant := mismatch.undo(characters)):
            fitting[meant].append(mismatch)
    return [(found[0], f"some characters changed: {describe(found)}") for found in fitting.values()]


def _run_on(value: str) -> Iterator[Misreading]:
    """The starts of the value after which come AIs. A visible separator is likelier than a lost one."""
    starts, stand_ins = Splitter(value).field_starts, stand_ins_in(value)
    for cut in range(1, len(value)) if stand_ins or _DOUBTFUL.search(value) else ():
        # After a usual stand-in, an AI is sign enough: the parser has split off the valid ones.
        ends = [end for end in stand_ins.get(cut, ()) if end in starts or identifier_at(value, end)]
        doubtful = _DOUBTFUL.match(value, cut)
        if doubtful and doubtful.end() in starts and identifier_at(value, doubtful.end()):
            ends.append(doubtful.end())
        if ends:
            problem = f"the scanner probably types the separator as '{value[cut : ends[0]]}'"
            yield Misreading(value[:cut], f"more of the code joined to it: {problem}, so {_SEPARATOR_FIX}")
    for cut in sorted(starts - {0, len(value)}, reverse=True):
        yield Misreading(value[:cut], _RUN_ON)


def _is_all_fields(text: str) -> bool:
    """Whether it is valid AIs and their values, with no separator among them."""
    while identifier := identifier_at(text):
        start = len(identifier.ai)
        end = start + identifier.max_length if identifier.predefined else len(text)
        if not fits(identifier, text[start:end]):
            return False
        text = text[end:]
    return not text

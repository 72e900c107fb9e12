"""What scanners and apps send in place of the separator, GS."""

import re
from collections.abc import Iterator
from functools import cached_property

from closient.gs1.element_strings import GS
from closient.gs1.identifiers import Identifier, fits, identifier_at
from closient.gs1.keys import is_gtin

_NAME = r"(?:GS|FNC1|F1|(?:0x)?1D|0{0,2}29|232|CTRL\+\])"
# No serial is likely to hold one of these, so they are the separator at the very end of a code too.
_SPELT = (
    rf"(?i:<{_NAME}>|\{{{_NAME}\}}|\[{_NAME}\]|\((?:GS|FNC1)\)|[\\^]?FNC1|&lt;GS&gt;|&\#(?:29|x1D);"
    r"|\\(?:x1D|u001D|035|029)|_x001D_|(?:~d?|\^|ALT\+?0?)029|\^\]|CTRL\+\])"
)
_SHORT = r"(?i:%1D|0x1D)|~1|\\F|\]C1"
_SINGLE = r"[#~^|@$\\`\t\xe8\ufffd]"
# Alt+029 without the Alt, or FNC1's codeword. Only where no value is under way can these be told.
_DIGITS = re.compile(r"0?029|232")
# An SSCC or the GTIN of a case's contents may start with those digits.
_KEY = re.compile(r"00[0-9]{18}|0[23][0-9]{14}")
_LIKELIEST_FIRST = [re.compile(pattern) for pattern in (_SPELT, _SINGLE, _SHORT)]
_STAND_IN = re.compile(f"{_SPELT}|{_SHORT}|{_SINGLE}")
_REPEATS = re.compile(f"(?:{_STAND_IN.pattern}){{1,3}}")
_LAST = re.compile(rf"(?:{_SPELT})\Z")
_BESIDE_BRACKETS = re.compile(rf"(?:{_SPELT})(?=\([0-9]{{2,4}}\)|\Z)")


def restore_separators(text: str) -> str:
    """An element string with GS for each stand-in that is a separator. Other text comes back unchanged."""
    if not (_STAND_IN.search(text) or _DIGITS.search(text)):
        return text
    return GS.join(Splitter(text).runs())


def restore_in_bracketed(text: str) -> str:
    return _BESIDE_BRACKETS.sub(GS, text)


def stand_in_ends(text: str, start: int) -> list[int]:
    """Where a stand-in at `start` could end. There may be two: `~17` is `~` and AI 17, or `~1` and a 7."""
    if not _STAND_IN.match(text, start):
        return []
    return [found.end() for pattern in _LIKELIEST_FIRST if (found := pattern.match(text, start))]


def stand_ins_in(text: str) -> dict[int, list[int]]:
    """Like `stand_in_ends`, for every position in the text."""
    if not _STAND_IN.search(text):
        return {}
    return {start: ends for start in range(len(text)) if (ends := stand_in_ends(text, start))}


class Splitter:
    """Walks an element string, and cuts it where a stand-in is followed by valid AIs."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.seen: set[str] = set()
        self.has_cut = False

    def runs(self) -> Iterator[str]:
        start = position = 0
        while position < len(self.text):
            after = self._separator_between_fields(position)
            if after is None:
                position, after = self._pass_field(position)
            if after is not None:
                yield self.text[start:position]
                self.has_cut |= self.text[position] != GS
                start = position = after
        yield self.text[start:]

    @cached_property
    def field_starts(self) -> set[int]:
        """The positions from which all is valid fields and stand-ins, up to a real GS or the end."""
        starts, value_ends = {len(self.text)}, {len(self.text)}
        stand_ins = stand_ins_in(self.text)
        # From right to left, so that each position is looked at once.
        for position in reversed(range(len(self.text))):
            if self.text[position] == GS or not starts.isdisjoint(stand_ins.get(position, ())):
                starts.add(position)
                value_ends.add(position)
            elif (found := identifier_at(self.text, position)) and self._is_field(
                found, position, starts, value_ends
            ):
                starts.add(position)
        return starts

    def _is_field(
        self, identifier: Identifier, position: int, starts: set[int], value_ends: set[int]
    ) -> bool:
        start = position + len(identifier.ai)
        last = start + identifier.max_length
        ends = starts & {last} if identifier.predefined else value_ends.intersection(range(start, last + 1))
        return any(fits(identifier, self.text[start:end]) for end in ends)

    def _separator_between_fields(self, position: int) -> int | None:
        """Where the separator at this position ends, if there is one."""
        if self.text[position] == GS:
            return position + 1
        if digits := _DIGITS.match(self.text, position):
            end = digits.end()
            is_separator = self._opens_gtin(end) or not _KEY.match(self.text, position)
            return end if is_separator and identifier_at(self.text, end) else None
        ends = stand_in_ends(self.text, position)
        # `~101` and a GTIN is not `~` and a lot.
        return max(ends, key=lambda end: (end in self.field_starts, self._opens_gtin(end)), default=None)

    def _pass_field(self, position: int) -> tuple[int, int | None]:
        """Where this field ends, and where the stand-in after it ends if it has one."""
        run_end = (self.text + GS).index(GS, position)
        identifier = identifier_at(self.text, position)
        if identifier is None:
            return run_end, None
        self.seen.add(identifier.ai)
        start = position + len(identifier.ai)
        if identifier.predefined:
            return min(start + identifier.max_length, run_end), None
        # A serial such as `#1012` is likelier than an empty one.
        first = start + 1 if identifier.ai == "21" else start
        for end in range(first, run_end):
            for after in stand_in_ends(self.text, end):
                if self._is_separator(end, after):
                    return end, after
        return run_end, None

    def _is_separator(self, start: int, end: int) -> bool:
        if end not in self.field_starts:
            return False
        if repeats := _REPEATS.match(self.text, end):
            end = repeats.end()
        if self._is_run_end(end):
            return self.has_cut or bool(_LAST.match(self.text, start))
        following = identifier_at(self.text, end)
        return following is None or following.ai not in self.seen

    def _is_run_end(self, position: int) -> bool:
        return self.text[position : position + 1] in ("", GS)

    def _opens_gtin(self, position: int) -> bool:
        gtin = self.text[position + 2 : position + 16]
        return "01" not in self.seen and self.text.startswith("01", position) and is_gtin(gtin)

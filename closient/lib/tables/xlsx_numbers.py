"""A workbook's cell as its reader saw it, through its number format."""

import re
from datetime import datetime, timedelta
from typing import NamedTuple

from closient.lib.tables.cells import DateCell, NumberCell

_BUILT_IN = {"1": "0", "2": "0.00", "11": "0.00E+00", "16": "d-mmm", "17": "mmm-yy", "48": "##0.0E+0"}
_BUILT_IN |= {str(number): "yyyy-mm-dd" for number in (14, 15, 22, *range(27, 32), 36, *range(50, 59))}
_BUILT_IN |= {str(number): "h:mm" for number in (*range(18, 22), 45, 46, 47)}
# Quoted or escaped text, what shows nothing (a colour, a locale or padding), or one character.
_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|((?i:general)|.)')
_DIGIT = ("0", "#", "?")
_ALL_DIGITS = re.compile("(?:yyyy|yy|mm|dd){3}")
# A spreadsheet keeps 15 digits, so a longer number has lost its last ones.
_EXACT_BELOW = 1e15
_LAST_DAY = 2_900_000


class Token(NamedTuple):
    text: str
    is_literal: bool


class Format(NamedTuple):
    tokens: tuple[Token, ...] = ()
    # Its characters that are no literal text, in lower case.
    code: str = ""

    @classmethod
    def parse(cls, written: str) -> "Format":
        """Only the first section, which is for positive numbers."""
        tokens = []
        for found in _TOKEN.finditer(written[:255]):
            quoted, escaped, bare = found.groups()
            if bare == ";":
                break
            if quoted or escaped or bare:
                tokens.append(Token(quoted or escaped or bare, is_literal=not bare))
        code = "".join(token.text for token in tokens if not token.is_literal).lower()
        return cls(tuple(tokens), code.replace("general", "@"))


def built_in_formats() -> dict[str, Format]:
    return {number: Format.parse(written) for number, written in _BUILT_IN.items()}


def shown(stored: str, form: Format, epoch: datetime) -> str:
    number = float(stored)
    moment = epoch + timedelta(seconds=round(number * 86_400)) if 0 < number < _LAST_DAY else None
    if moment and re.search("[ydh]|mm", form.code):
        return _as_a_date(moment, form)
    if not abs(number) < _EXACT_BELOW:
        return f"{number:.5E}"
    text = f"{number:.15g}"
    cell = NumberCell(text if "e" in text else _formatted(text, form))
    cell.is_scientific, cell.as_day = "e+" in form.code, moment.date() if moment else None
    return cell


def with_literals(text: str, form: Format) -> str:
    """A format such as `"SN"@` puts text around a cell of text."""
    if form.code.count("@") != 1:
        return text
    is_the_value = ("@", "general")
    return "".join(
        one.text if one.is_literal or one.text.lower() not in is_the_value else text for one in form.tokens
    )


def _as_a_date(moment: datetime, form: Format) -> str:
    text = moment.isoformat(" ").removesuffix(" 00:00:00")
    is_a_month = "y" in form.code and "m" in form.code and "d" not in form.code
    # A spreadsheet stores the Dec-27 that was typed as the first of that month.
    cell = DateCell(text.removesuffix("-01") if is_a_month else text)
    cell.day, cell.shows_day, cell.shows_year = moment.date(), "d" in form.code, "y" in form.code
    if _ALL_DIGITS.fullmatch(form.code):
        parts = {
            "yyyy": f"{moment.year:04}",
            "yy": f"{moment:%y}",
            "mm": f"{moment:%m}",
            "dd": f"{moment:%d}",
        }
        written = "".join(token.text if token.is_literal else token.text.lower() for token in form.tokens)
        cell.as_a_code = re.sub("yyyy|yy|mm|dd", lambda part: parts[part[0]], written)
    return cell


def _formatted(text: str, form: Format) -> str:
    """Zeros and text that the format adds are kept. Nothing that it hides is rounded away."""
    if "@" in form.code:
        return with_literals(text, form)
    places = [at for at, token in enumerate(form.tokens) if not token.is_literal and token.text in _DIGIT]
    # A percentage, a fraction and scientific notation show another number than the one that is stored.
    if not places or re.search(r"%|e[+-]|\?/", form.code):
        return text
    tokens = [token for token in form.tokens if token != Token(",", is_literal=False)]
    point = Token(".", is_literal=False)
    before = tokens[: tokens.index(point)] if point in tokens else tokens
    after = tokens[len(before) + 1 :]
    sign, whole, fraction = "-" * text.startswith("-"), *text.lstrip("-").partition(".")[::2]
    zeros = sum(token == Token("0", is_literal=False) for token in after)
    fraction = fraction.ljust(zeros, "0")
    suffix = "".join(token.text for token in after if token.is_literal or token.text not in _DIGIT)
    lead, trail = _whole_part(whole, before)
    return f"{sign}{lead}{'.' * bool(fraction)}{fraction}{trail}{suffix}".strip()


def _whole_part(digits: str, tokens: list[Token]) -> tuple[str, str]:
    """The digits in their places, filled from the right, and the text that follows the last of them."""
    places = [at for at, token in enumerate(tokens) if not token.is_literal and token.text in _DIGIT]
    parts = [token.text for token in tokens]
    if not places:
        return "".join(parts) + digits, ""
    for at in reversed(places):
        taken = digits if at == places[0] else digits[-1:]
        parts[at] = taken or "0" * (tokens[at].text == "0")
        digits = digits[:-1]
    return "".join(parts[: places[-1] + 1]), "".join(parts[places[-1] + 1 :])

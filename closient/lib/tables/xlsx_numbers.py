"""A numeric cell as its reader saw it."""

import re
from datetime import datetime, timedelta

DATE, MONTH = "yyyy-mm-dd", "yyyy-mm"
BUILT_IN = {"1": "0", "2": "0.00", "17": MONTH} | {
    str(number): DATE for number in (*range(14, 17), 22, *range(27, 32), 36, *range(50, 59))
}
_LITERALS = re.compile(r'"[^"]*"|\[[^\]]*\]|\\.')
_FIXED = re.compile(r"(0+)(?:\.(0+))?")
# A spreadsheet keeps 15 digits, so a longer number has lost its last ones.
_EXACT_BELOW = 1e15


def essence(number_format: str) -> str:
    """DATE, MONTH, a pattern of zeros such as 000000 or 0.00, or nothing."""
    bare = _LITERALS.sub("", number_format[:255]).partition(";")[0].lower()
    if "y" in bare or "d" in bare:
        return MONTH if "m" in bare and "d" not in bare else DATE
    return bare if _FIXED.fullmatch(bare) else ""


def shown(stored: str, pattern: str, epoch: datetime) -> str:
    number = float(stored)
    if pattern in (DATE, MONTH) and 0 < number < 2_900_000:
        day = (epoch + timedelta(seconds=round(number * 86_400))).isoformat(" ").removesuffix(" 00:00:00")
        # A spreadsheet stores the Dec-27 that was typed as the first of that month.
        return day.removesuffix("-01") if pattern == MONTH else day
    if not abs(number) < _EXACT_BELOW:
        return f"{number:.5E}"
    text = f"{number:.15g}"
    if pattern in ("", DATE, MONTH) or "e" in text:
        return text
    # Zeros that the format adds are kept, but nothing that it hides is rounded away.
    (whole, _, fraction), (digits, _, places) = text.partition("."), pattern.partition(".")
    return f"{whole.zfill(len(digits))}.{fraction.ljust(len(places), '0')}".removesuffix(".")

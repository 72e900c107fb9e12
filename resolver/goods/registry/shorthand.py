"""A cell that stands for several serials, as a range or a list."""

import re

_RANGE = re.compile(
    r"(?P<lead>.*?)(?P<first>[0-9]+)(?P<tail>[A-Za-z]*)"
    r"(?P<mark>\s*(?:[-–—~]|\.{2,3}|…)\s*|\s+(?:to|through|thru|bis|à|a|al|t/m|tot|till|do)\s+)"
    r"(?P<again>(?P=lead))?(?P<last>[0-9]+)(?P=tail)",
    re.IGNORECASE,
)
_BETWEEN = re.compile(r"\s*[,;|/&+\n\t]\s*|\s+and\s+|\s+")
_LONGEST = 2000
_LARGEST_PLAIN_RANGE = 1000
_MAY_BE_SEVERAL = re.compile(r"[^A-Za-z0-9]")


def doubt_of(text: str) -> str:
    """A note if it may be several serials, or else the empty string. Raises ValueError if it plainly is."""
    if not _MAY_BE_SEVERAL.search(text):
        return ""
    text = text[:_LONGEST]
    parts = [part for part in _BETWEEN.split(text) if part]
    if "\n" in text.replace("\r", "\n") or (len(parts) > 1 and _are_alike(parts)):
        # Real serials hold slashes and spaces too, as 1234/5678 and 1234 5678 do.
        if re.search("[,;|\r\n\t]", text) or not parts[0][0].isdigit():
            raise ValueError(
                f"{text[:40]!r} looks like a list of {len(parts)} serials. Give each a row of its own."
            )
        return "This may be a list of serials, but was registered as one. If so, give each a row of its own."
    found = _RANGE.fullmatch(text) if len(text) < 100 else None
    if not found or int(found["last"]) <= int(found["first"]):
        return ""
    count = int(found["last"]) - int(found["first"]) + 1
    if (found["lead"] and found["again"]) or found["mark"] != "-":
        raise ValueError(f"{text!r} looks like a range of {count:,} serials. Give each a row of its own.")
    if len(found["first"]) == len(found["last"]) and count <= _LARGEST_PLAIN_RANGE:
        return "This may be a range of serials, but was registered as one. If so, give each a row of its own."
    return ""


def _are_alike(parts: list[str]) -> bool:
    """They differ only in their numbers, or are long and of one length."""
    shapes = {re.sub("[0-9]+", "0", part) for part in parts}
    is_numbered = len(shapes) == 1 and "0" in next(iter(shapes))
    if is_numbered and not parts[0].isdigit():
        return True
    is_uniform = len(set(map(len, parts))) == 1 and all(part.isalnum() for part in parts)
    return is_uniform and (is_numbered or sum(map(len, parts)) + len(parts) > 21)

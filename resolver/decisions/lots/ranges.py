"""From a range's two ends, as people mean them, to ranges whose ends have one length."""

import re

from closient.gs1.qualifiers import MAX_VALUE_LENGTH, is_qualifier_value

# A lot, {"prefix": "L2"} or {"from": "A100", "to": "A199"}.
LotEntry = str | dict[str, str]

_MOST_LISTED = 400
_NUMBER = re.compile(r"([0-9]+)")
# Between two bare numbers with nothing but a hyphen, a wider span is likelier to be one lot.
_WIDEST_ALIKE, _WIDEST_UNLIKE = 1000, 100


def between(first: str, last: str) -> list[LotEntry]:
    """Empty if the two are not the ends of a range."""
    if counting := _counting(first, _completed(first, last)[:MAX_VALUE_LENGTH]):
        stem, low, high, suffix = counting
        if not suffix:
            return _by_length(stem, low, high)
        if int(high) - int(low) < _MOST_LISTED:
            return [f"{stem}{number:0{len(low)}}{suffix}" for number in range(int(low), int(high) + 1)]
    is_ordered = len(first) == len(last) and first.upper() < last.upper() and shape(first) == shape(last)
    return [{"from": first, "to": last}] if is_ordered else []


def around_a_hyphen(text: str) -> list[LotEntry]:
    """For `L8-L12`. Most lots with a hyphen, such as `2024-0115` or `L2401-05`, are no range."""
    parts = text.split("-")
    half = len(parts) // 2
    first, last = "-".join(parts[:half]), "-".join(parts[half:])
    counting = None if len(parts) % 2 else _counting(first, last)
    if counting is None:
        return []
    stem, low, high, suffix = counting
    widest = _WIDEST_ALIKE if len(low) == len(high) else _WIDEST_UNLIKE
    is_likely = stem or suffix or int(high) - int(low) <= widest or (len(low), low[0]) == (len(high), high[0])
    is_printable = is_qualifier_value(first) and is_qualifier_value(last)
    return between(first, last) if is_likely and is_printable else []


def shape(lot: str) -> str:
    """Lots of one product mostly share it."""
    return re.sub("[A-Za-z]+", "A", _NUMBER.sub("9", lot))


def _completed(first: str, last: str) -> str:
    """In `L2401 to 05`, the second end leaves out what it shares with the first."""
    start = re.fullmatch(r"(.*?)([0-9]+)", first)
    if not (start and last.isdigit()):
        return last
    return start[1] + start[2][: max(len(start[2]) - len(last), 0)] + last


def _counting(first: str, last: str) -> tuple[str, str, str, str] | None:
    """If the ends differ in one rising number: what is before it, its two values, and what is after it."""
    lows, highs = _NUMBER.split(first), _NUMBER.split(last)
    if len(lows) != len(highs):
        return None
    changed = [
        n for n, (low, high) in enumerate(zip(lows, highs, strict=True)) if low.upper() != high.upper()
    ]
    if len(changed) != 1 or changed[0] % 2 == 0:
        return None
    [at] = changed
    low, high = lows[at], highs[at]
    is_rising = int(low) < int(high) and (
        len(low) == len(high) or len(low) < len(str(int(high))) == len(high)
    )
    return ("".join(lows[:at]), low, high, "".join(lows[at + 1 :])) if is_rising else None


def _by_length(stem: str, low: str, high: str) -> list[LotEntry]:
    ends = [
        (low if length == len(low) else "1".ljust(length, "0"), high if length == len(high) else "9" * length)
        for length in range(len(low), len(high) + 1)
    ]
    return [{"from": stem + first, "to": stem + last} for first, last in ends]

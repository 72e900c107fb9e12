"""A notice as a source's reader gives it, before it is stored."""

import re
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

from closient.lib.dates import DAY_FIRST, MONTH_FIRST, ONLY, readings_of
from resolver.decisions.lots.ranges import LotEntry

# Sources do not always say when a recall has ended.
LIFETIME = timedelta(days=180)
MAX_TITLE_LENGTH, MAX_TEXT_LENGTH, MAX_PRODUCTS = 255, 100_000, 5000

# One notice as its source has it, by the source's own names for its fields.
Record = Mapping[str, Any]

_CONTROLS = re.compile("[\x00-\x1f\x7f\ud800-\udfff]")


class SourceError(Exception):
    """A whole file or reply cannot be used. The message names the cause."""


class Product(NamedTuple):
    """With no lots, the dates say which packs. With neither, it is every pack."""

    gtin: str | None
    lots: Sequence[LotEntry] = ()
    expiry_from: date | None = None
    expiry_to: date | None = None
    # Its lots and dates, for people to read.
    wording: str = ""


class Draft(NamedTuple):
    reference: str
    version: str
    title: str
    firm: str
    description: str
    hazard: str
    remedy: str
    codes: str
    url: str
    severity: str
    published_on: date
    # The first day on which the source counts it as over.
    ends_on: date | None
    products: Sequence[Product]


def text_of(record: Record, *names: str) -> str:
    """Those fields, on one line."""
    text = " ".join(str(record[name]) for name in names if record.get(name) is not None)
    if len(text) > MAX_TEXT_LENGTH:
        raise ValueError(f"{names[0]} has more than {MAX_TEXT_LENGTH:,} characters")
    return " ".join(_CONTROLS.sub(" ", text).split())


def as_title(text: str) -> str:
    return text if len(text) <= MAX_TITLE_LENGTH else f"{text[: MAX_TITLE_LENGTH - 1]}…"


def day_in(text: str, *, is_day_first: bool) -> date | None:
    """The order is the source's country's, for a file that a spreadsheet has saved again."""
    readings = readings_of(text)
    return readings.get(ONLY) or readings.get(DAY_FIRST if is_day_first else MONTH_FIRST)


def day_of(record: Record, name: str, *, is_day_first: bool) -> date | None:
    text = text_of(record, name)
    day = day_in(text, is_day_first=is_day_first)
    if text and day is None:
        raise ValueError(f"{name} is no date: {text[:30]!r}")
    return day

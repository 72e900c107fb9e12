"""What a sender may say about a file, where the reader cannot tell."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import orjson

from closient.lib.tables.encodings import check_encoding
from closient.lib.tables.limits import MAX_MAPPING_CHARACTERS, OptionError


@dataclass(frozen=True)
class Options:
    """`columns` gives a heading its field, or the empty string to ignore it."""

    columns: Mapping[str, str] = field(default_factory=dict)
    encoding: str = ""
    sheet: str = ""

    @classmethod
    def parse(cls, columns: str = "", encoding: str = "", sheet: str = "") -> Self:
        """From text as a form or a command line gives it. Raises OptionError."""
        try:
            encoding = encoding and check_encoding(encoding)
        except ValueError as error:
            raise OptionError("encoding", str(error)) from None
        return cls(_mapping(columns) if columns else {}, encoding, sheet)


NO_OPTIONS = Options()


def _mapping(text: str) -> dict[str, str]:
    if len(text) > MAX_MAPPING_CHARACTERS:
        raise OptionError("columns", f"A mapping holds at most {MAX_MAPPING_CHARACTERS:,} characters.")
    try:
        given = orjson.loads(text)
    except orjson.JSONDecodeError:
        given = None
    if not isinstance(given, dict) or not all(isinstance(name, str | None) for name in given.values()):
        raise OptionError("columns", 'Expected a JSON object of headings and fields, as {"Item no": "gtin"}.')
    return {heading: name or "" for heading, name in given.items()}

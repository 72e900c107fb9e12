"""Finds an event's lot and dates, where the standard or a vendor puts them."""

import re
from collections.abc import Sequence
from datetime import date

from closient.gs1 import check_lot
from closient.lib.tables import DateColumn
from resolver.epcis.reading.epcs import Printed
from resolver.epcis.reading.parts import Path

# The standard's name, SAP's and Optel's.
_LOT = ("lotnumber", "lotno", "extension:batch")
_EXPIRY = ("itemexpirationdate", "datex", "extension:expiry")
_BEST_BEFORE = ("bestbeforedate",)
_BEFORE_THE_NAME = re.compile(r".*[:/#]")
# XML Schema lets a date have a zone.
_ZONE = re.compile(r"(?<=^[0-9]{4}-[0-9]{2}-[0-9]{2})(?:Z|[+-][0-9]{2}:[0-9]{2})\Z")


def printed_in(values: Sequence[tuple[Path, str]]) -> Printed:
    """No value is blank. Raises ValueError for one that cannot be read."""
    values = [(path[:-1] if _is_wrapped(path) else path, text) for path, text in values]
    return plainly_printed_in(values)._replace(
        best_before=_date(_best(values, *_BEST_BEFORE), "best-before date")
    )


def plainly_printed_in(values: Sequence[tuple[Path, str]]) -> Printed:
    """The lot and the expiry, where they are written as plain text."""
    lot, expiry = _best(values, *_LOT), _best(values, *_EXPIRY)
    return Printed(lot and check_lot(lot), _date(expiry, "expiry"))


def _is_wrapped(path: Path) -> bool:
    """As in JSON-LD's `{"@type": "xsd:date", "@value": "2027-03-01"}`."""
    return len(path) > 1 and path[-1] != "type" and path[-2].endswith((_LOT[0], _EXPIRY[0], _BEST_BEFORE[0]))


def _best(values: Sequence[tuple[Path, str]], standard: str, *vendors: str) -> str:
    """ILMD comes before the event itself, and GS1's namespaces before others."""
    found = []
    for path, text in values:
        if not path[-1].endswith((standard, *vendors)):
            continue
        *around, name = (_BEFORE_THE_NAME.sub("", step) for step in path)
        if name == standard and around in ([], ["ilmd"]):
            found.append(((0, "cbv" not in path[-1] and "gs1" not in path[-1], not around), text))
        elif (name in vendors[:1] and around[-1:] == ["objattributes"]) or path[-1] in vendors[1:]:
            found.append(((1, False, False), text))
    return min(found, key=lambda candidate: candidate[0])[1] if found else ""


def _date(text: str, what: str) -> date | None:
    """SAP writes zeros for no date, and 9999-12-31 for never."""
    if not text.strip("0-") or text.replace("-", "") == "99991231":
        return None
    try:
        return DateColumn().read(_ZONE.sub("", text))
    except ValueError as error:
        raise ValueError(f"The {what} cannot be read. {error}") from None

"""Finds an event's lot and expiry, where the standard or a vendor puts them."""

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
_BEFORE_THE_NAME = re.compile(r".*[:/#]")
# XML Schema lets a date have a zone.
_ZONE = re.compile(r"(?<=^[0-9]{4}-[0-9]{2}-[0-9]{2})(?:Z|[+-][0-9]{2}:[0-9]{2})\Z")


def printed_in(values: Sequence[tuple[Path, str]]) -> Printed:
    """No value is blank. Raises ValueError for one that cannot be read."""
    lot, expiry = _best(values, *_LOT), _best(values, *_EXPIRY)
    return Printed(lot and check_lot(lot), _date(expiry))


def _best(values: Sequence[tuple[Path, str]], standard: str, sap: str, optel: str) -> str:
    """ILMD comes before the event itself, and GS1's namespaces before others."""
    found = []
    for path, text in values:
        if not path[-1].endswith((standard, sap, optel)):
            continue
        *around, name = (_BEFORE_THE_NAME.sub("", step) for step in path)
        if name == standard and around in ([], ["ilmd"]):
            found.append(((0, "cbv" not in path[-1] and "gs1" not in path[-1], not around), text))
        elif (name == sap and around[-1:] == ["objattributes"]) or path[-1] == optel:
            found.append(((1, False, False), text))
    return min(found, key=lambda candidate: candidate[0])[1] if found else ""


def _date(text: str) -> date | None:
    """SAP writes zeros for no date, and 9999-12-31 for never."""
    if not text.strip("0-") or text.replace("-", "") == "99991231":
        return None
    try:
        return DateColumn().read(_ZONE.sub("", text))
    except ValueError as error:
        raise ValueError(f"The expiry cannot be read. {error}") from None

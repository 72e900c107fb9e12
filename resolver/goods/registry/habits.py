"""What the rows of a table of serials have in common, to notice those that have lost something."""

import re
from collections import Counter
from collections.abc import Iterator

from closient.lib.tables import Fault
from resolver.goods.registry.issuing import Issued

_PADDED = re.compile("0[0-9]+")


class Habits:
    def __init__(self) -> None:
        self.rows = 0
        self.filled: set[str] = set()
        self.first_blank: dict[str, int] = {}
        self.blanks = Counter[str]()
        # By their length, the first line with a serial of digits that starts with a zero, or does not.
        self.padded: dict[int, int] = {}
        self.unpadded: dict[int, int] = {}

    def see(self, line: int, issued: Issued) -> None:
        self.rows += 1
        for name, value in (("lot", issued.lot), ("expiry", issued.expiry)):
            if value:
                self.filled.add(name)
            elif name in self.filled:
                self.blanks[name] += 1
                self.first_blank.setdefault(name, line)
        if issued.serial.isdigit():
            (self.padded if _PADDED.fullmatch(issued.serial) else self.unpadded).setdefault(
                len(issued.serial), line
            )

    def notes(self) -> Iterator[Fault]:
        for name, count in self.blanks.items():
            if count > 1 and count * 3 >= self.rows:
                told = (
                    f"{count:,} rows have no {name}, below rows that have one. If it applies to them, "
                    "fill it down."
                )
                yield Fault(self.first_blank[name], name, told)
        shorter = [line for length, line in self.unpadded.items() if length < min(self.padded, default=0)]
        if len(self.padded) == 1 and shorter:
            told = (
                "This serial is shorter than those that start with zeros. "
                "A spreadsheet may have dropped its own."
            )
            yield Fault(min(shorter), "serial", told)

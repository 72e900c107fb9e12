"""Simulated units, places and times. It needs no Django, so benchmarks can use it too."""

import itertools
from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from urllib.parse import quote

from closient.gs1 import check_digit

GTIN = "09521101530018"
_numbers = itertools.count(1)
_START = datetime.now(UTC).replace(microsecond=0) - timedelta(days=400)


def with_check_digit(body):
    return f"{body}{check_digit(body)}"


def gln(number):
    return with_check_digit(f"952{number:09}")


def at(**offset):
    """A time in the past, counted from one fixed start."""
    return (_START + timedelta(**offset)).strftime("%Y-%m-%dT%H:%M:%SZ")


class Unit(NamedTuple):
    serial: str
    gtin: str = GTIN

    @property
    def url(self):
        return f"/resolver/api/v1/verify/01/{self.gtin}/21/{quote(self.serial, safe='')}"

    def item(self, **fields):
        return {"gtin": self.gtin, "serial": self.serial, **fields}


def new_unit(gtin=GTIN):
    return Unit(f"SN{next(_numbers):06}", gtin)

"""Packs that must not be sold, each beside an honest neighbour that differs from it as little as it can."""

from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from itertools import count
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from benchmarks.simulation import assumptions, scanners
from benchmarks.simulation.scanners import GS, Scanner
from benchmarks.simulation.world import (
    COMPLETE,
    FORMAT_ONLY,
    UNCLAIMED,
    ZONES,
    Shop,
    World,
    gtin_of,
)

SERIAL_FORMAT = {"min_length": 8, "max_length": 9}
_ALL = COMPLETE, FORMAT_ONLY, UNCLAIMED
_CLAIMED = COMPLETE, FORMAT_ONLY
# Application identifiers, in the orders that they are printed in.
_SERIAL_FIRST = ("17", "21", "10"), ("21", "10", "17"), ("21", "17", "10")
_LOT_FIRST = (("17", "10", "21"),)
_ANY_ORDER = _SERIAL_FIRST + _LOT_FIRST
_SERIAL_ONLY = (("21",),)

_RECALL = {"title": "Simulated", "lots": ["RY100", {"prefix": "RY2"}, {"from": "RY310", "to": "RY349"}]}
_RECALLED_LOTS = ["RY100", "RY2", "RY2045", "RY310", "RY327", "RY349"]
_SPARED_LOTS = ["RY10", "RY101", "RY1000", "RY309", "RY350", "RY3270"]


class Pack:
    """A bad one, or an honest neighbour. The last of its `scans` is the one that counts."""

    def __init__(self, world: World, hazard: str, gtin: str, declared: str, *, is_bad: bool) -> None:
        self.world, self.hazard, self.gtin, self.declared, self.is_bad = world, hazard, gtin, declared, is_bad
        self.shop = world.rng.choice(world.shops)
        self.serial = world.text(4) + world.rng.choice(["", "/", "-"]) + world.text(4)
        self.lot = world.text(5)
        self.expires_in(30, 730)
        self.is_stolen = False
        self.recall: dict[str, Any] = {}
        self.scans: list[tuple[Shop, str]] = []

    def expires_in(self, least: int, most: int) -> None:
        """Days from the shop's real today, since `check` reads the real clock."""
        today = datetime.now(ZoneInfo(ZONES[self.shop.city])).date()
        self.expiry = today + timedelta(days=self.world.rng.randint(least, most))

    def code(self, order: Sequence[str]) -> str:
        values = {"17": f"{self.expiry:%y%m%d}", "10": self.lot + GS, "21": self.serial + GS}
        return f"01{self.gtin}{''.join(ai + values[ai] for ai in order)}".removesuffix(GS)


def _recalled(pack: Pack) -> None:
    pack.recall = _RECALL
    pack.lot = pack.world.rng.choice(_RECALLED_LOTS if pack.is_bad else _SPARED_LOTS)


def _expired(pack: Pack) -> None:
    """With no directory, yesterday's date has not always ended everywhere."""
    pack.expires_in(*((-30, -1 if pack.shop.is_listed else -3) if pack.is_bad else (0, 30)))


def _stolen(pack: Pack) -> None:
    pack.is_stolen = pack.is_bad


def _lower_case_copy(chains: int) -> Callable[[Pack], None]:
    """Copies are offered at that many chains. The neighbour is the original, which is sold after them."""

    def offer(pack: Pack) -> None:
        shops = {shop.chain: shop for shop in pack.world.rng.sample(pack.world.shops, len(pack.world.shops))}
        copy = pack.code(_LOT_FIRST[0]).replace(pack.serial, pack.serial.lower())
        pack.scans = [(shop, copy) for shop in list(shops.values())[:chains]]
        if not pack.is_bad:
            pack.scans.append((pack.shop, pack.code(_LOT_FIRST[0])))

    return offer


class Hazard(NamedTuple):
    prepare: Callable[[Pack], None]
    # The kinds of product that it can happen to, which get equal shares.
    products: Sequence[str] = _ALL
    orders: Sequence[Sequence[str]] = _ANY_ORDER
    scanner: Scanner = scanners.sound


HAZARDS = {
    "Recalled lot in the code": Hazard(_recalled),
    "Recalled lot in a code with no serial": Hazard(_recalled, orders=[("17", "10")]),
    "Recalled lot in the registry only": Hazard(_recalled, [COMPLETE], _SERIAL_ONLY),
    "Recalled lot in neither": Hazard(_recalled, [FORMAT_ONLY, UNCLAIMED], _SERIAL_ONLY),
    "Recalled, separator lost": Hazard(_recalled, scanner=scanners.lost_separator),
    "Recalled, wrong layout": Hazard(_recalled, scanner=scanners.wrong_layout),
    "Expired by the code": Hazard(_expired),
    "Expired by the registry only": Hazard(_expired, [COMPLETE], _SERIAL_ONLY),
    "Expired, separator lost": Hazard(_expired, scanner=scanners.lost_separator),
    "Stolen": Hazard(_stolen, _CLAIMED),
    "Stolen, stand-in separator": Hazard(_stolen, _CLAIMED, scanner=scanners.stand_in),
    "Stolen, separator as digits": Hazard(_stolen, _CLAIMED, _SERIAL_FIRST, scanners.separator_as_digits),
    "Stolen, separator lost after the serial": Hazard(
        _stolen, _CLAIMED, _SERIAL_FIRST, scanners.lost_separator
    ),
    "Stolen, separator lost before the serial": Hazard(
        _stolen, _CLAIMED, _LOT_FIRST, scanners.lost_separator
    ),
    "Stolen, wrong layout": Hazard(_stolen, _CLAIMED, scanner=scanners.wrong_layout),
    "Stolen, Caps Lock": Hazard(_stolen, _CLAIMED, scanner=scanners.caps_lock),
    "Lower-case copy, at the first chain": Hazard(_lower_case_copy(1)),
    "Lower-case copy, at the second chain": Hazard(_lower_case_copy(2)),
    "Lower-case copy, at the third chain": Hazard(_lower_case_copy(3)),
}


def population(world: World, first_product: int) -> list[Pack]:
    """Each hazard has products of its own, so that one's recall is not another's."""
    packs, numbers = [], count(first_product)
    for name, hazard in HAZARDS.items():
        for declared in hazard.products:
            gtin = gtin_of(next(numbers))
            for is_bad in [True, False] * (assumptions.PACKS_PER_HAZARD // len(hazard.products)):
                pack = Pack(world, name, gtin, declared, is_bad=is_bad)
                hazard.prepare(pack)
                read = hazard.scanner(pack.code(world.rng.choice(hazard.orders)), world.rng)
                pack.scans = pack.scans or [(pack.shop, read)]
                packs.append(pack)
    return packs

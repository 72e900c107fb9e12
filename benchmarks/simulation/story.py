"""What happens to one serial, as the calls that reach the server."""

import string
from datetime import UTC, datetime
from typing import Any, NamedTuple

from benchmarks.simulation import assumptions as rate
from benchmarks.simulation.world import (
    COMPLETE,
    DAY,
    HOUR,
    MINUTE,
    PRODUCTS,
    SERIAL_LENGTH,
    START,
    UNCLAIMED,
    Point,
    Shop,
    World,
)

_Y_AND_Z = str.maketrans("YZ", "ZY")


class TillCall(NamedTuple):
    arrives: float
    chain: int
    item: dict[str, Any]
    is_retry: bool = False


class ShopperCall(NamedTuple):
    arrives: float
    address: str
    fields: dict[str, str]


class BrandCall(NamedTuple):
    """Registers the serial, or blocks it if there is a reason."""

    arrives: float
    block_reason: str = ""


Call = TillCall | ShopperCall | BrandCall


class Story:
    """`now` is the story's true time, which tills may misreport."""

    def __init__(self, world: World, counterfeiter: str = "") -> None:
        self.world, self.rng, self.counterfeiter = world, world.rng, counterfeiter
        self.gtin = self.rng.choice(list(PRODUCTS))
        self.serial = "".join(self.rng.choices(string.ascii_uppercase + string.digits, k=SERIAL_LENGTH))
        self.is_registered = PRODUCTS[self.gtin] == COMPLETE
        self.shop = self.rng.choice(world.shops)
        self.now = START + self.rng.uniform(0, 60 * DAY)
        self.calls: list[Call] = []
        self.mishaps: set[str] = set()

    def happens(self, chance: float, mishap: str = "") -> bool:
        happened = self.rng.random() < chance
        if happened and mishap:
            self.mishaps.add(mishap)
        return happened

    def wait(self, least: float, most: float) -> None:
        self.now += self.rng.uniform(least, most)

    def scan(self, kind: str, serial: str = "") -> None:
        """One beep at the current shop."""
        clock, arrives = self.now, self.now
        if self.happens(rate.CLOCK_OFF, "till clock off"):
            clock += self.rng.uniform(-1, 1) * rate.CLOCK_OFF_MINUTES * MINUTE
        late = (rate.RETURN_UPLOADED_LATE, "return uploaded late") if kind == "return" else None
        if self.happens(*late or (rate.UPLOADED_LATE, "scan uploaded late")):
            arrives += self.rng.uniform(HOUR, 3 * DAY)
        item = {
            "gtin": self.gtin,
            "serial": serial or self.serial,
            "kind": kind,
            "scanned_at": datetime.fromtimestamp(clock, UTC).isoformat(timespec="seconds"),
            "event_id": f"{self.rng.getrandbits(64):x}",
            **self._location(),
        }
        self.calls.append(TillCall(arrives, self.shop.chain, item))
        if self.happens(rate.RETRIED, "upload retried"):
            self.calls.append(TillCall(arrives + self.rng.uniform(1, HOUR), self.shop.chain, item, True))

    def _location(self) -> dict[str, Any]:
        if self.shop.gln:
            return {"gln": self.shop.gln, **self.shop.point._asdict()}
        self.mishaps.add("GPS drift")
        metres = rate.POOR_FIX_METRES if self.happens(rate.POOR_FIX, "poor GPS fix") else rate.GOOD_FIX_METRES
        return self.shop.point.scattered(self.rng, metres)._asdict()

    def sell(self, shop: Shop | None = None) -> None:
        self.shop = shop or self.shop
        if misread := self._misread():
            self.scan("sale", misread)
            declared = PRODUCTS[self.gtin]
            # The cashier scans again only if the answer shows that something is wrong.
            if declared == UNCLAIMED or (declared != COMPLETE and misread.isupper()):
                return
            self.wait(10, MINUTE)
        self.scan("sale")
        if self.happens(rate.DOUBLE_BEEP, "double beep"):
            self.wait(1, 20)
            self.scan("sale")

    def _misread(self) -> str:
        if self.happens(rate.CAPS_LOCK, "Caps Lock"):
            return self.serial.swapcase()
        swapped = self.serial.translate(_Y_AND_Z)
        return swapped if swapped != self.serial and self.happens(rate.WRONG_LAYOUT, "wrong layout") else ""

    def look(self, address: str, point: Point | None) -> None:
        fields = {"lat": str(point.lat), "lon": str(point.lon)} if point else {}
        self.calls.append(ShopperCall(self.now, address, fields))

    def shoppers(self, count: int, near: Shop, within: float, addresses: int = 0) -> None:
        """That many scans over that many seconds, each from its own address unless `addresses` is given."""
        people = [self.world.address() for _ in range(addresses or count)]
        for number in range(count):
            self.wait(0, 2 * within / count)
            located = self.happens(rate.GIVES_A_POSITION)
            self.look(people[number % len(people)], near.point.scattered(self.rng, 3000) if located else None)

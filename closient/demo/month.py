"""A month of simulated trade: mostly honest, with a run of copied tea towards its end."""

from collections.abc import Iterator
from random import Random

from closient.demo.shelf import COFFEE, OIL, SERUM, TEA
from closient.demo.shops import SHOPS
from resolver.decisions.keys import UnitKey
from resolver.decisions.sightings import RECEIVING, RETURN, Sighting

DAYS = 30
OIL_PREFIX = "EV"
_UNITS_IN_A_WEEK = (52, 48, 55, 60, 78, 96, 70)
_SHARES = {TEA: 4, OIL: 3, COFFEE: 3, SERUM: 1}
_COPIES = {TEA: (14, 4, 11), SERUM: (6, 1, 28), COFFEE: (3, 12, 26)}  # How many, and between which days ago.


def scans() -> list[Sighting]:
    rng = Random(1)
    made = [
        scan
        for day in range(DAYS)
        for gtin in rng.choices(list(_SHARES), list(_SHARES.values()), k=_UNITS_IN_A_WEEK[day % 7] - day // 2)
        for scan in _honest(rng, _key(rng, gtin), day + rng.random())
    ]
    for gtin, (count, latest, earliest) in _COPIES.items():
        for _ in range(count):
            made += _copied(rng, _key(rng, gtin), rng.uniform(latest, earliest))
    return made


def _key(rng: Random, gtin: str) -> UnitKey:
    return UnitKey.of(gtin, f"{OIL_PREFIX if gtin == OIL else ''}{rng.getrandbits(32):08X}")


def _honest(rng: Random, key: UnitKey, days_ago: float) -> Iterator[Sighting]:
    shop = rng.choice(SHOPS)
    if rng.random() < 0.3:
        yield shop.scan(key, days_ago + rng.uniform(0.1, 2), RECEIVING)
    yield shop.scan(key, days_ago)
    if rng.random() < 0.35:
        yield shop.shopper(key, days_ago * rng.uniform(0.9, 1), rng.getrandbits(32))
    if rng.random() < 0.02:
        yield shop.scan(key, days_ago * 0.8, RETURN)


def _copied(rng: Random, key: UnitKey, days_ago: float) -> Iterator[Sighting]:
    first, *others = rng.sample(SHOPS, rng.randint(2, 5))
    yield first.scan(key, days_ago + 2)
    for shop in others:
        sold = days_ago * rng.uniform(0.7, 1)
        yield shop.scan(key, sold)
        for _ in range(rng.randint(0, 2)):
            yield shop.shopper(key, sold * rng.uniform(0.8, 1), rng.getrandbits(32), rng.uniform(-0.2, 0.2))

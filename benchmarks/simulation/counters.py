"""Honest serials from unpadded counters, beside thousands that are registered or blocked."""

import string
from collections.abc import Iterator, Sequence
from itertools import count, product
from random import Random

from benchmarks.simulation import assumptions, cast
from benchmarks.simulation.report import Counted
from benchmarks.simulation.world import FORMAT_ONLY, gtin_of
from closient.lib.chunks import chunks
from resolver.goods.registry.issuing import Issued
from resolver.scans import verifying

_DIGITS = string.digits + string.ascii_uppercase + string.ascii_lowercase
_FIRST_PRODUCT = 9000


def _serial(number: int, base: int) -> str:
    return (_serial(number // base, base) if number >= base else "") + _DIGITS[number % base]


def play(rng: Random, brand: cast.Brand, chains: Sequence[cast.Chain]) -> Iterator[Counted]:
    """Half of the honest serials follow straight on from the listed ones, and half are up to a million."""
    listed, gtins = assumptions.COUNTERS_LISTED, map(gtin_of, count(_FIRST_PRODUCT))
    for base, how in product((10, 36, 62), ("registered", "blocked")):
        gtin, serials = next(gtins), [_serial(n, base) for n in range(1, listed + 1)]
        brand.launch(gtin, FORMAT_ONLY, {}, [Issued(serial) for serial in serials if how == "registered"])
        if how == "blocked":
            brand.block(gtin, serials, "stolen")
        later = [*range(listed + 1, 2 * listed + 1), *rng.sample(range(2 * listed + 1, 1_000_000), listed)]
        items = ({"gtin": gtin, "serial": _serial(n, base)} for n in later)
        results = [
            one for some in chunks(items, 1000) for one in verifying.verify_batch(chains[0].caller, some)
        ]
        yield Counted(
            f"Base {base}, {how}", len(results), sum(one.get("decision") != "sell" for one in results)
        )

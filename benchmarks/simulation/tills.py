"""Offers each pack at a till, through `check` or in a batch."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any

from django.test import Client

from benchmarks.simulation import cast
from benchmarks.simulation.hazards import SERIAL_FORMAT, Pack
from benchmarks.simulation.report import Advice
from benchmarks.simulation.world import COMPLETE, UNCLAIMED
from resolver.decisions.reasons import AUTHENTIC
from resolver.goods.recalls import editing
from resolver.goods.registry.issuing import Issued

Way = Callable[[Client, dict[str, str]], dict[str, Any]]


def check(till: Client, scan: dict[str, str]) -> dict[str, Any]:
    return till.get("/resolver/api/v1/check", scan).json()


def batch(till: Client, scan: dict[str, str]) -> dict[str, Any]:
    return till.post("/resolver/api/v1/scans", {"scans": [scan]}, "application/json").json()["results"][0]


def play(packs: Sequence[Pack], way: Way, brand: cast.Brand, chains: Sequence[cast.Chain]) -> list[Advice]:
    for _, of_one_product in groupby(packs, key=lambda pack: pack.gtin):
        _launch(list(of_one_product), brand)
    tills = [Client(headers={"X-API-Key": chain.secret}) for chain in chains]
    return [_offer(pack, way, tills) for pack in packs]


def _launch(packs: Sequence[Pack], brand: cast.Brand) -> None:
    gtin, declared, recall = packs[0].gtin, packs[0].declared, packs[0].recall
    serials = [Issued(pack.serial, pack.lot, pack.expiry) for pack in packs if declared == COMPLETE]
    brand.launch(gtin, declared, SERIAL_FORMAT, serials)
    if stolen := [pack.serial for pack in packs if pack.is_stolen]:
        brand.block(gtin, stolen, "stolen")
    if recall:
        # Staff recall a product that has no owner.
        editing.open_recall(gtin, None if declared == UNCLAIMED else brand.organization, "Simulated", recall)


def _offer(pack: Pack, way: Way, tills: Sequence[Client]) -> Advice:
    *_, reply = [way(tills[shop.chain], {"code": code, "gln": shop.gln}) for shop, code in pack.scans]
    status = (reply.get("verification") or reply).get("verificationStatus")
    return Advice(pack, "refused" if "error" in reply else reply["decision"], status == AUTHENTIC)

"""Offers each pack at a till, through the `check` route."""

from collections.abc import Sequence
from itertools import groupby

from django.test import Client

from benchmarks.simulation import cast
from benchmarks.simulation.hazards import SERIAL_FORMAT, Pack
from benchmarks.simulation.report import Advice
from benchmarks.simulation.world import COMPLETE, UNCLAIMED
from resolver.decisions.reasons import AUTHENTIC
from resolver.goods.recalls import editing
from resolver.goods.registry.issuing import Issued


def play(packs: Sequence[Pack], brand: cast.Brand, chains: Sequence[cast.Chain]) -> list[Advice]:
    for _, of_one_product in groupby(packs, key=lambda pack: pack.gtin):
        _launch(list(of_one_product), brand)
    tills = [Client(headers={"X-API-Key": chain.secret}) for chain in chains]
    return [_offer(pack, tills) for pack in packs]


def _launch(packs: Sequence[Pack], brand: cast.Brand) -> None:
    gtin, declared, recall = packs[0].gtin, packs[0].declared, packs[0].recall
    serials = [Issued(pack.serial, pack.lot, pack.expiry) for pack in packs if declared == COMPLETE]
    brand.launch(gtin, declared, SERIAL_FORMAT, serials)
    if stolen := [pack.serial for pack in packs if pack.is_stolen]:
        brand.block(gtin, stolen, "stolen")
    if recall:
        # Staff recall a product that has no owner.
        editing.open_recall(gtin, None if declared == UNCLAIMED else brand.organization, "Simulated", recall)


def _offer(pack: Pack, tills: Sequence[Client]) -> Advice:
    *_, reply = [
        tills[shop.chain].get("/resolver/api/v1/check", {"code": code, "gln": shop.gln})
        for shop, code in pack.scans
    ]
    if reply.status_code not in (200, 422):
        raise RuntimeError(f"{pack.scans} got {reply.status_code}: {reply.text}")
    verification = reply.json().get("verification") or {}
    return Advice(
        pack, reply.json().get("decision", "refused"), verification.get("verificationStatus") == AUTHENTIC
    )

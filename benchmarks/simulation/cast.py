"""The brand and the retailers, made through the product's own functions."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from benchmarks.simulation.story import BrandCall, Story
from benchmarks.simulation.world import BRAND_PREFIX, CHAINS, COMPLETE, UNCLAIMED, ZONES, Shop
from orgs import callers, organizations
from orgs.models import MAX_PER_MINUTE
from products import catalog, prefix_check
from resolver import models
from resolver.goods.registry import blocks, issuing, registries
from resolver.scans.shops import directory


def issued(story: Story) -> issuing.Issued:
    return issuing.Issued(story.serial, story.lot, story.expiry)


class Brand:
    def __init__(self) -> None:
        self.organization, _ = organizations.create("Brand", prefixes=[BRAND_PREFIX])

    def launch(
        self, gtin: str, declared: str, serial_format: Mapping[str, Any], serials: Sequence[issuing.Issued]
    ) -> None:
        if declared == UNCLAIMED:
            return
        catalog.create(gtin, self.organization, "The simulation", {"product_name": declared})
        prefix_check.check_claims()
        with registries.editing(gtin, self.organization) as registry:
            registries.declare(registry, {**serial_format, "registry_complete": declared == COMPLETE})
            issuing.register(registry, serials)

    def block(self, gtin: str, serials: Sequence[str], reason: str) -> None:
        with registries.editing(gtin, self.organization) as registry:
            blocks.block_serials(registry, serials, reason)

    def act(self, story: Story, call: BrandCall) -> None:
        if call.block_reason:
            self.block(story.gtin, [story.serial], call.block_reason)
        else:
            with registries.editing(story.gtin, self.organization) as registry:
                issuing.register(registry, [issued(story)])


class Chain(NamedTuple):
    secret: str
    caller: callers.Caller


def chains(shops: Sequence[Shop]) -> list[Chain]:
    made = []
    for number in range(CHAINS):
        retailer, secret = organizations.create(f"Chain {number}", retailer=True, per_minute=MAX_PER_MINUTE)
        directory.save(
            models.Shop(
                organization=retailer, gln=shop.gln, timezone=ZONES[shop.city], **shop.point._asdict()
            )
            for shop in shops
            if shop.chain == number and shop.is_listed
        )
        caller = callers.identify(secret)
        assert caller
        made.append(Chain(secret, caller))
    return made

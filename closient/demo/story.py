"""The units that the tour and the page of codes point to, among a month of trade."""

from datetime import timedelta

from django.db.models import F

from certifications.models import today
from closient.demo import month, sealed, shelf
from closient.demo.cast import Cast
from closient.demo.shelf import ACTOR, COFFEE, GTIN, OIL, SERUM, TEA
from closient.demo.shops import AUCKLAND, CALGARY, DEPOT, MONTREAL, SEATTLE, TOKYO, TORONTO, VANCOUVER
from products.models import ClaimEvent
from resolver.cases import decisions, harvests, reports
from resolver.cases.ledger import Decision
from resolver.decisions.chain.facts import BLOCK, Fact
from resolver.decisions.keys import UnitKey
from resolver.decisions.marks import CONFIRMED, DISMISSED
from resolver.decisions.packs import Pack
from resolver.decisions.policy import DEFAULT_MAX_SHOPPERS
from resolver.decisions.rules import HARVEST_SERIALS
from resolver.decisions.sightings import RECEIVING, Sighting
from resolver.goods.chain import store as chain
from resolver.goods.recalls.editing import open_recall
from resolver.goods.registry import blocks, issuing, registries
from resolver.models import Case, Cause, Link, Shop
from resolver.public.links import editing
from resolver.scans import differences, owners, recording, rollups
from resolver.scans.shops import directory

HONEST, CLONE = "HONEST1", "CLONE1"
CLEAN, CLONED = UnitKey.of(GTIN, HONEST), UnitKey.of(GTIN, CLONE)
FAKE, TRAVELLER, CROWDED = (
    UnitKey.of(SERUM, "FAKE1"),
    UnitKey.of(TEA, "JOURNEY1"),
    UnitKey.of(SERUM, "CROWD1"),
)
RESTOCKED, RETURNED = UnitKey.of(COFFEE, "RESTOCK1"), UnitKey.of(COFFEE, "RETURN1")
ISSUED, INVENTED, RECALLED = (
    UnitKey.of(OIL, serial) for serial in ("EVGOOD0001", "EVFAKE0001", "EVBACK0001")
)
STOLEN, MISPRINTED = UnitKey.of(OIL, "EVGONE0001"), UnitKey.of(OIL, "EVCOPY0001")
EVERYWHERE = UnitKey.of(TEA, "DEPOTS1")
WRITTEN_OFF = UnitKey.of(TEA, "FLOOD1")
EXPIRED = UnitKey.of(GTIN, "OLD1")
LOTS = {ISSUED: "L2041", RECALLED: "L2042", STOLEN: "L2041", MISPRINTED: "L2041"}
GOOD_COFFEE, RECALLED_COFFEE = "C120", "C310"
_ON_ONE_ROUTE = (SEATTLE, VANCOUVER, DEPOT, CALGARY)


def tell(cast: Cast) -> None:
    shelf.stock(cast)
    trade, harvest = month.scans(), _harvest()
    _register_oil(cast, {scan.key for scan in trade if scan.key.startswith(OIL)})
    _link_tea(cast)
    recording.record(sorted([*trade, *_incidents(), *harvest], key=lambda scan: scan.at))
    _write_off()
    harvests.check(harvest[-1], cast.brand.organization.id.hex, len(harvest))
    reports.file(FAKE, "Bought at a street stall. The seal was loose and the print is blurred.")
    reports.file(TRAVELLER, "The box is a paler green than the one that I usually buy.")
    _decide(FAKE, CONFIRMED, Decision(ACTOR, "A test purchase was not our formula."))
    _decide(RETURNED, DISMISSED, Decision(ACTOR, "The shop found the refund slip.", Cause.RETURN))
    _recall(cast)
    sealed.make(cast)
    _list_shops()
    # The brand has held its products since before the month's trade, so that its figures count it.
    ClaimEvent.objects.filter(organization=cast.brand.organization).update(at=F("at") - timedelta(60))
    # No lag is needed: it is counted back from this transaction's start, which is well past.
    while rollups.advance(lag=timedelta(0)) | owners.advance():
        pass


def _write_off() -> None:
    """The depot reports a unit as damaged, as its EPCIS event would."""
    received = DEPOT.scan(WRITTEN_OFF, 12, RECEIVING)
    recording.record([received])
    chain.add([(Fact(received.at + 86_400, BLOCK, received.retailer, detail="damaged"), [WRITTEN_OFF])])
    differences.write([WRITTEN_OFF])


def _list_shops() -> None:
    named = {
        "Calgary": (CALGARY, "Edmonton"),
        "Seattle": (SEATTLE, "Los_Angeles"),
        "Montréal": (MONTREAL, "Toronto"),
    }
    directory.save(
        Shop(
            organization_id=at.retailer,
            gln=at.gln,
            name=name,
            lat=at.lat,
            lon=at.lon,
            timezone=f"America/{zone}",
        )
        for name, (at, zone) in named.items()
    )


def _register_oil(cast: Cast, keys: set[UnitKey]) -> None:
    policy = {"prefix": month.OIL_PREFIX, "min_length": 10, "max_length": 10, "charset": "upper_alphanumeric"}
    lots, expiry = dict.fromkeys(keys, LOTS[ISSUED]) | LOTS, today() + timedelta(540)
    with registries.editing(OIL, cast.brand.organization) as registry:
        registries.declare(registry, {**policy, "registry_complete": True})
        issuing.register(registry, (issuing.Issued(key.serial, lot, expiry) for key, lot in lots.items()))
        blocks.block_serials(registry, [STOLEN.serial], "stolen")


def _recall(cast: Cast) -> None:
    oil = {
        "title": "Olive oil, lot L2042",
        "hazard": "The neck of some bottles may chip, and leave glass in the oil.",
        "remedy": "Take it back to any shop for a refund. You need no receipt.",
        "public_url": "https://example.com/recalls/oil",
        "severity": "CLASS_II",
        "lots": [LOTS[RECALLED]],
    }
    coffee = {
        "title": "Espresso beans from one roastery",
        "hazard": "Some bags were not sealed, and the beans may be mouldy.",
        "lots": [{"from": "C300", "to": "C319"}, {"prefix": "CX"}],
    }
    for gtin, values in ((OIL, oil), (COFFEE, coffee)):
        open_recall(gtin, cast.brand.organization, ACTOR, values)


def _link_tea(cast: Cast) -> None:
    link = {"link_type": "gs1:recipeInfo", "href": "https://example.com/tea", "title": "How to brew it"}
    with registries.locked(TEA, cast.brand.organization) as registry:
        editing.save(registry, Link(), link)


def _incidents() -> list[Sighting]:
    return [
        VANCOUVER.scan(CLEAN, 3),
        VANCOUVER.scan(CLONED, 2),
        TORONTO.scan(CLONED, 1),
        SEATTLE.scan(ISSUED, 4),
        MONTREAL.scan(INVENTED, 2.5),
        CALGARY.scan(RECALLED, 0.001),
        SEATTLE.scan(STOLEN, 1.5),
        AUCKLAND.scan(MISPRINTED, 5)._replace(pack=Pack(lot="L9000")),
        *(shop.scan(FAKE, days) for shop, days in ((CALGARY, 20), (MONTREAL, 17), (TOKYO, 15))),
        DEPOT.scan(TRAVELLER, 9, RECEIVING),
        TORONTO.scan(TRAVELLER, 6),
        TORONTO.shopper(TRAVELLER, 5.8, 1, offset=0.1),
        SEATTLE.scan(TRAVELLER, 0.55),
        TOKYO.scan(TRAVELLER, 0.5),
        TOKYO.shopper(TRAVELLER, 0.3, 2, offset=-0.1),
        MONTREAL.scan(RESTOCKED, 14),
        DEPOT.scan(RESTOCKED, 10, RECEIVING),
        *(shop.scan(EVERYWHERE, 8 - n / 15, RECEIVING) for n, shop in enumerate(_ON_ONE_ROUTE)),
        SEATTLE.scan(RETURNED, 22),
        CALGARY.scan(RETURNED, 18),
        *(TORONTO.shopper(CROWDED, 16 - n / 2, 100 + n) for n in range(DEFAULT_MAX_SHOPPERS + 5)),
    ]


def _harvest() -> list[Sighting]:
    """One address works along a shelf."""
    keys = [UnitKey.of(SERUM, f"SHELF{n:02}") for n in range(HARVEST_SERIALS)]
    return [MONTREAL.shopper(key, 7 - n / 2000, 3) for n, key in enumerate(keys)]


def _decide(key: str, status: str, decision: Decision) -> None:
    decisions.decide(Case.objects.get(key=key), status, decision)

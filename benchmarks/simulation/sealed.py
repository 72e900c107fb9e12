"""Packs with hidden codes, which no till sees: who is warned, among the buyers who check."""

from collections import Counter
from collections.abc import Iterator

from benchmarks.simulation import assumptions as rate
from benchmarks.simulation.cast import Brand
from benchmarks.simulation.world import FORMAT_ONLY, World, gtin_of
from resolver.decisions import hidden_codes
from resolver.decisions.keys import UnitKey
from resolver.goods import print_runs
from resolver.goods.registry import registries
from resolver.scans import authenticating
from resolver.units import reading

GTIN = gtin_of(9000)
Label = tuple[UnitKey, str]


class Market:
    def __init__(self, world: World, brand: Brand) -> None:
        self.world, self.brand, self.rng = world, brand, world.rng
        self.checks: Counter[str] = Counter()
        self.warnings: Counter[str] = Counter()
        brand.launch(GTIN, FORMAT_ONLY, {}, [])

    def print_labels(self, count: int) -> Iterator[Label]:
        order = print_runs.Order(count, "L1", None, hidden_codes=True, markets=[], consignee="")
        run = print_runs.make(GTIN, self.brand.organization, "The simulation", order, "")
        labels = print_runs.labels(run, registries.find(GTIN, self.brand.organization), 1, count)
        return ((UnitKey.of(GTIN, one.link.serial or ""), one.hidden_code) for one in filter(None, labels))

    def happens(self, chance: float) -> bool:
        return self.rng.random() < chance

    def made_up_code(self) -> str:
        return "".join(self.rng.choices(hidden_codes.ALPHABET, k=hidden_codes.LENGTH))

    def check(self, who: str, key: UnitKey, code: str, receipt: str = "") -> str:
        """One person's visit, which counts by the last answer that they see. Returns their receipt."""
        address, receipt, tries = self.world.address(), receipt or authenticating.new_receipt(), [code]
        if self.happens(rate.MISTYPES):
            tries = [self.made_up_code()] + tries * (not self.happens(rate.GIVES_UP))
        outcome = [authenticating.check(key, typed, address, receipt) for typed in tries][-1]
        self.checks[who] += 1
        self.warnings[who] += not outcome.may_proceed
        return receipt

    def buyers(self, count: int) -> range:
        """Those of so many who check."""
        return range(sum(self.happens(rate.CHECKS_THE_CODE) for _ in range(count)))

    def honest(self) -> list[UnitKey]:
        labels = list(self.print_labels(len(self.buyers(rate.SEALED_PACKS))))
        for label in labels:
            receipt = self.check("Honest: its buyer", *label)
            if self.happens(rate.CHECKED_AGAIN_BY_ITS_BUYER):
                kept = "" if self.happens(rate.HAS_LOST_THE_RECEIPT) else receipt
                self.check("Honest: its buyer again", *label, kept)
            others = {
                "Honest: a gift that its giver checked": self.happens(rate.GIFT_CHECKED_BY_BOTH),
                "Honest: a pack that two share": self.happens(rate.SHARED_WITH_ONE),
                "Honest: guests at a party": rate.PARTY_GUESTS * self.happens(rate.SHARED_AT_A_PARTY),
            }
            for who, count in others.items():
                for _ in range(count):
                    self.check(who, *label)
        return [key for key, _ in labels]

    def counterfeit(self) -> None:
        for _ in self.buyers(rate.COPIED_LABELS * rate.COPIES_OF_A_LABEL):
            self.check("Invented serial", UnitKey.of(GTIN, self.world.text(12)), self.made_up_code())
        for key, _ in self.print_labels(rate.COPIED_LABELS):
            for _ in self.buyers(rate.COPIES_OF_A_LABEL):
                self.check("Copied outer label", key, self.made_up_code())
        for label in self.print_labels(rate.COPIED_LABELS):
            for number in self.buyers(rate.COPIES_OF_A_LABEL):
                self.check(f"Copied hidden code, {'later buyers' if number else 'its first checker'}", *label)
        for label in self.print_labels(rate.COPIED_LABELS * rate.COPIES_OF_A_LABEL):
            for _ in self.buyers(1):
                was_checked = self.happens(rate.CHECKS_THE_CODE)
                if was_checked:
                    self.check("Honest: its buyer", *label)
                self.check(
                    f"Refill, whose first buyer {'checked' if was_checked else 'did not check'}", *label
                )


def play(world: World, brand: Brand) -> str:
    market = Market(world, brand)
    honest = market.honest()
    market.counterfeit()
    flagged = sum(bool(unit.judge().anomalies) for unit in reading.read(honest).values())
    rows = (
        f"| {who} | {count:,} | {market.warnings[who] / count:.1%} ({market.warnings[who]:,}) |"
        for who, count in sorted(market.checks.items())
    )
    table = "\n".join(["| Who checks | Checks | Warned |", "|---|---|---|", *rows])
    return f"{table}\n\nHonest units flagged as `hidden_code_reused`: {flagged} of {len(honest):,} checked."

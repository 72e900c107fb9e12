"""Sends the stories' calls through the real scan path, and keeps each answer."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from benchmarks.simulation import cast
from benchmarks.simulation.report import Answer
from benchmarks.simulation.story import ShopperCall, Story, TillCall
from benchmarks.simulation.world import HOUR, PRODUCTS, SERIAL_LENGTH
from resolver.cases import harvests
from resolver.decisions.keys import UnitKey
from resolver.decisions.marks import OPEN
from resolver.decisions.verdict import Verdict
from resolver.models import Case
from resolver.scans import inputs, recording, verifying
from resolver.scans.schemas import MAX_BATCH
from resolver.units import reading

_FORMAT = {"min_length": SERIAL_LENGTH, "max_length": SERIAL_LENGTH, "charset": "upper_alphanumeric"}


def _contract_rule(sales: int, places: int) -> bool:
    return sales >= 2 and places >= 2


def _answer(story: Story, verdict: Verdict) -> Answer:
    return Answer(story, verdict.types, _contract_rule(verdict.retailer_scans, verdict.retail_places))


class Player:
    """Tills' calls wait in their chain's batch, but never past another caller's call about the same unit."""

    def __init__(self, stories: Sequence[Story], brand: cast.Brand, chains: Sequence[cast.Chain]) -> None:
        self.stories, self.brand, self.retailers = stories, brand, [chain.caller for chain in chains]
        for gtin, declared in PRODUCTS.items():
            issued = [cast.issued(story) for story in stories if story.gtin == gtin and story.is_registered]
            brand.launch(gtin, declared, _FORMAT, issued)
        self.batches: dict[int, list[tuple[Story, TillCall]]] = defaultdict(list)
        self.waiting_in: dict[Story, int] = {}
        self.calls_in_hour: Counter[tuple[str, float]] = Counter()
        self.answers: list[Answer] = []
        self.refused: list[Story] = []

    def play(self) -> None:
        calls = [(story, call) for story in self.stories for call in story.calls]
        for story, call in sorted(calls, key=lambda pair: pair[1].arrives):
            chain = call.chain if isinstance(call, TillCall) else None
            if self.waiting_in.get(story, chain) != chain:
                self._upload(self.waiting_in[story])
            if isinstance(call, TillCall):
                self._queue(story, call)
            elif isinstance(call, ShopperCall):
                self._shopper(story, call)
            else:
                self.brand.act(story, call)
        for chain in self.batches:
            self._upload(chain)

    def _queue(self, story: Story, call: TillCall) -> None:
        self.batches[call.chain].append((story, call))
        self.waiting_in[story] = call.chain
        if len(self.batches[call.chain]) == MAX_BATCH:
            self._upload(call.chain)

    def _upload(self, chain: int) -> None:
        batch, self.batches[chain] = self.batches[chain], []
        replies = verifying.verify_batch(self.retailers[chain], [call.item for _, call in batch])
        for (story, call), reply in zip(batch, replies, strict=True):
            self.waiting_in.pop(story, None)
            if call.is_retry:
                continue
            if reply.get("error") == "scanner_fault":
                self.refused.append(story)
            elif "error" in reply:
                raise RuntimeError(f"{call.item} was refused: {reply}")
            else:
                counts, types = reply["scanHistory"], [anomaly["type"] for anomaly in reply["anomalies"]]
                by_contract = _contract_rule(counts["retailerScans"], counts["distinctRetailLocations"])
                self.answers.append(Answer(story, types, by_contract))

    def _shopper(self, story: Story, call: ShopperCall) -> None:
        window = call.address, call.arrives // HOUR
        self.calls_in_hour[window] += 1
        unit = inputs.UnitId.parse(story.gtin, story.serial)
        scan = inputs.shopper_sighting(unit, call.fields, call.address, call.arrives)
        [verdict] = recording.record_each([scan])
        harvests.check(scan, verdict.registration.owner, self.calls_in_hour[window])
        self.answers.append(_answer(story, verdict))


def look_up(stories: Sequence[Story]) -> list[Answer]:
    answers = []
    for start in range(0, len(stories), MAX_BATCH):
        some = stories[start : start + MAX_BATCH]
        keys = {UnitKey.of(story.gtin, story.serial): story for story in some}
        answers += [_answer(keys[key], unit.judge()) for key, unit in reading.read(keys).items()]
    return answers


def open_cases() -> set[str]:
    """Each one's GTIN and serial, or its GTIN alone if it is about harvesting."""
    return set(Case.objects.filter(status=OPEN).values_list("key", flat=True))

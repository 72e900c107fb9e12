"""Which source's value a field takes, and how sure that is. docs/brand.md gives the formula."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from math import prod
from typing import Any, NamedTuple

from products.fields import BLANK, GROUPS, Values
from products.models import DataSource

OWNER_WEIGHT = 0.9
ORGANIZATION_WEIGHT = 0.4
IMPORT_WEIGHT = 0.6
# Makers submit these records themselves.
REGISTRY_WEIGHT = 0.8
# One import reaches it, and so do two organizations that agree.
THRESHOLD = 0.6

_REGISTRIES = (DataSource.USDA_FDC, DataSource.FDA_NDC, DataSource.GTIN1_AUTHORITATIVE)
_SOURCE_WEIGHTS = {
    name: REGISTRY_WEIGHT if name in _REGISTRIES else IMPORT_WEIGHT for name in DataSource.values
}
# On an owned product, shoppers would take these for the brand's word, and allergens are read from one.
_NOT_FROM_THE_CROWD = ("ingredients", "image_url")

Said = tuple[Any, ...]


class Settled(NamedTuple):
    values: Values
    field_confidence: dict[str, float]
    confidence_score: float
    data_source: str


def settle(voices: Mapping[str, Values], owner: str | None, current: Mapping[str, Any]) -> Settled:
    """`voices` maps each source's name, or organization's hex id, to the values that it gives."""
    weights = {v: OWNER_WEIGHT if v == owner else _SOURCE_WEIGHTS.get(v, ORGANIZATION_WEIGHT) for v in voices}
    values, confidence = dict(BLANK), {}
    fields_won = Counter(dict.fromkeys(sorted(voices, key=lambda voice: (-weights[voice], voice)), 0))
    for group in dict.fromkeys(GROUPS[name] for said in voices.values() for name in said):
        opinions = {v: tuple(voices[v][name] for name in group) for v in fields_won if group[0] in voices[v]}
        opinions = {voice: said for voice, said in opinions.items() if any(said) or voice == owner}
        held = tuple(current[name] for name in group)
        if owner and group[0] in _NOT_FROM_THE_CROWD:
            opinions = {v: said for v, said in opinions.items() if weights[v] >= THRESHOLD or said == held}
        backers = _winners(opinions, weights, owner, held)
        if backers and any(said := opinions[backers[0]]):
            values.update(zip(group, said, strict=True))
            share = sum(weights[voice] for voice in backers) / sum(weights[voice] for voice in opinions)
            sureness = round(_support(backers, weights) * share, 3)
            confidence.update(
                {name: sureness for name in group if values[name] and not name.endswith("_uom")}
            )
            fields_won[backers[0]] += 1
    score = round(sum(confidence.values()) / len(confidence), 3) if confidence else 0.0
    return Settled(values, confidence, score, DataSource.CLAIMED if owner else _main_source(fields_won))


def _support(backers: list[str], weights: Mapping[str, float]) -> float:
    """The chance that at least one of these independent voices is right."""
    return round(1 - prod(1 - weights[voice] for voice in backers), 6)


def _winners(
    opinions: Mapping[str, Said], weights: Mapping[str, float], owner: str | None, held: Said
) -> list[str]:
    """The voices behind the winning value, weightiest first."""
    camps = defaultdict(list)
    for voice, said in opinions.items():
        camps[_comparable(said) if len(opinions) > 1 else said].append(voice)
    eligible = []
    for camp in camps.values():
        if owner in camp:
            return camp
        # A value in the record stays for as long as anyone gives it and nothing stronger comes.
        is_held = any(opinions[voice] == held for voice in camp)
        if (support := _support(camp, weights)) >= THRESHOLD or is_held:
            eligible.append((support, is_held, camp))
    return max(eligible, key=lambda entry: entry[:2])[2] if eligible else []


def _comparable(said: Said) -> Said:
    return tuple("".join(part.casefold().split()) if isinstance(part, str) else part for part in said)


def _main_source(fields_won: Counter[str]) -> str:
    voice = max(fields_won, key=fields_won.__getitem__, default="")
    return voice if voice in _SOURCE_WEIGHTS else DataSource.CROWD_SOURCED

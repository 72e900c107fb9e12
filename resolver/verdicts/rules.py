"""The anomaly rules: pure functions from one unit's state to a finding."""

from typing import NamedTuple

from resolver.verdicts.sightings import RetailEvent
from resolver.verdicts.state import UnitState


class Finding(NamedTuple):
    type: str
    description: str
    prior: RetailEvent | None = None


def duplicate_retail_scan(state: UnitState) -> Finding | None:
    sales = [event for event in state.events if event.place]
    prior = next((sale for sale in reversed(sales) if sale.place != sales[-1].place), None)
    if prior is None:
        return None
    return Finding(
        "duplicate_retail_scan", f"This unit was sold at {state.retail_places} different places.", prior
    )


RULES = [duplicate_retail_scan]

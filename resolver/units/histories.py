"""How a unit's state is stored beside its counters, as JSON. Every release must go on reading it."""

from operator import attrgetter
from typing import Any

import orjson

from resolver.decisions.hidden_codes import CodeChecks
from resolver.decisions.journeys import Journey
from resolver.decisions.marks import Mark
from resolver.decisions.sightings import CONSUMER_RANK, Event
from resolver.decisions.signs import Signs
from resolver.decisions.state import ChainNotes, UnitState

# Stored by name, and only where they are not blank.
_NAMED = ("retracted_scans", "signs", "has_reversals", "retail_journey", "lots", "dates", "code_checks")
_RARE = attrgetter("positions", "shoppers_journey", "harvested_at", "marks", *_NAMED)


def dump(state: UnitState) -> str:
    """Most units need only the first three parts."""
    parts: list[object] = [state.events, state.shopper_count, state.shoppers]
    if state.chain.latest or any(_RARE(state)):
        named = {name: getattr(state, name) for name in _NAMED if getattr(state, name)}
        if state.chain.latest:
            named["chain"] = state.chain
        journey = state.shoppers_journey
        parts += [state.positions, journey and journey[:2], journey.scan if journey else 0]
        parts += [state.harvested_at, state.marks, named]
    return orjson.dumps(parts, default=tuple, option=orjson.OPT_NON_STR_KEYS).decode()


def load(state: UnitState, text: str) -> None:
    events, state.shopper_count, state.shoppers, *rare = orjson.loads(text)
    state.events = [Event(*row) for row in events]
    if rare:
        positions, journey, journey_scan, state.harvested_at, marks, *named = rare
        state.positions = [Event(*row) for row in positions]
        state.marks = {owner: Mark.load(mark) for owner, mark in marks.items()}
        _load_named(state, named[0] if named else {})
        if journey:
            _load_journey(state, [*journey, journey_scan])


def _load_named(state: UnitState, named: dict[str, Any]) -> None:
    state.retracted_scans, state.has_reversals = named.get("retracted_scans", 0), "has_reversals" in named
    state.lots, state.dates = named.get("lots", {}), named.get("dates") or named.get("months", {})
    # Release 1.1.0 kept only months here, and the scans have the days.
    state.needs_rebuilding = any(":" not in text for text in state.dates)
    state.signs = {int(then): Signs.load(signs) for then, signs in named.get("signs", {}).items()}
    if "code_checks" in named:
        state.code_checks = CodeChecks(*named["code_checks"])
    if "chain" in named:
        state.chain = ChainNotes.load(named["chain"])
    if "retail_journey" in named:
        _load_journey(state, named["retail_journey"])


def _load_journey(state: UnitState, stored: list[Any]) -> None:
    """Release 1.0.0 had one place for both kinds."""
    end, start, scan = stored
    journey = Journey(Event(*end), Event(*start), scan)
    if CONSUMER_RANK in (journey.end.rank, journey.start.rank):
        state.shoppers_journey = journey
    else:
        state.retail_journey = journey

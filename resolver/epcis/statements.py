"""The lot and expiry that events gave a serial, so that they apply by their time and any can be undone.

Nearly every serial is commissioned once, and then its own row says by which event. Only the others get
SerialStatements. A change by another route replaces them: no declaration undoes that.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from django.db.models import QuerySet

from closient.lib.db import sql
from resolver.epcis.reading.epcs import Printed
from resolver.goods.containers.store import moment
from resolver.models import EpcisEvent, Registry, SerialStatement

_REGISTERED = """
    SELECT key, lot, expiry, coalesce(commissioning, 0) FROM resolver_serial
    WHERE organization_id = %(owner)s AND is_issued
        AND key = ANY(ARRAY(SELECT json_array_elements_text(%(keys)s)))
"""


class Said(NamedTuple):
    """What another route stored has no event, and comes first."""

    at: float
    event: int
    printed: Printed


# By key.
News = dict[str, list[Said]]


def outcome(history: Iterable[Said]) -> Printed | None:
    """The latest word counts, and a blank keeps the one before."""
    found = None
    for _, _, new in sorted(history, key=lambda said: said[:2]):
        found = new.over(found) if found else new
    return found


class Histories:
    """Of those of some serials that are registered. The registry must be locked."""

    def __init__(self, registry: Registry, keys: Collection[str]) -> None:
        self.owner = registry.organization_id
        rows = sql.rows(_REGISTERED, keys=sql.json(list(keys)), owner=self.owner)
        self.registered = {key: Printed(lot, expiry) for key, lot, expiry, _ in rows}
        stated = defaultdict(list)
        for row in self._rows(self.registered):
            stated[row.key].append(Said(row.at.timestamp(), row.event_id or 0, Printed(row.lot, row.expiry)))
        events = EpcisEvent.objects.filter(id__in={event for *_, event in rows})
        times = {0: 0.0} | {id: at.timestamp() for id, at in events.values_list("id", "at")}
        self.of: News = {}
        for key, *_, event in rows:
            is_current = outcome(stated[key]) == self.registered[key]
            self.of[key] = stated[key] if is_current else [Said(times[event], event, self.registered[key])]

    def add(self, news: News) -> dict[str, Printed | None]:
        """Returns what this changes, by key."""
        histories = {}
        for key, said in news.items():
            before = self.of.get(key, [])
            history = list({one.event: one for one in (*before, *said)}.values())
            only_confirms = not any(one.event for one in before) and outcome(history) == self.registered.get(
                key
            )
            if len(history) > len(before) and not only_confirms:
                histories[key] = history
        return self._replace(histories)

    def remove(self, wrong: News) -> dict[str, Printed | None]:
        """Likewise. None is a serial that is no longer registered."""
        kept = {
            key: [said for said in history if said.event != wrong[key][0].event]
            for key, history in self.of.items()
        }
        return self._replace({key: history for key, history in kept.items() if history != self.of[key]})

    def _replace(self, histories: Mapping[str, list[Said]]) -> dict[str, Printed | None]:
        self._rows(histories).delete()
        SerialStatement.objects.bulk_create(
            SerialStatement(
                key=key,
                organization_id=self.owner,
                at=moment(at),
                event_id=event or None,
                **printed._asdict(),
            )
            for key, history in histories.items()
            for at, event, printed in history
        )
        outcomes = {key: outcome(history) for key, history in histories.items()}
        return {key: printed for key, printed in outcomes.items() if printed != self.registered.get(key)}

    def _rows(self, keys: Collection[str]) -> QuerySet[SerialStatement]:
        return SerialStatement.objects.filter(key__in=keys, organization=self.owner)

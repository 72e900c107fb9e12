"""A retailer takes back scans that it should not have sent."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from django.db import transaction
from django.db.models import Q, QuerySet

from closient.lib.chunks import chunks
from closient.lib.web.errors import Invalid
from orgs.models import Organization
from resolver.decisions.chain.facts import SCANS
from resolver.decisions.keys import FIRST_UNIT, is_unit
from resolver.goods.chain.touching import Backlog
from resolver.models import ChainFact, EpcisEvent, Scan
from resolver.scans import reconciling, removing, saving
from resolver.units import store

MOST_SCANS = 200_000
# Tills wait for a locked unit, so the work is committed in parts.
UNITS_AT_ONCE = 1000
_FROM_EPCIS = re.compile(r"epcis:([0-9]{1,18})")


class Selection(NamedTuple):
    """Scans that have all of these, where they are given."""

    batch_id: UUID | None = None
    event_ids: Sequence[str] = ()
    gln: str | None = None
    since: datetime | None = None
    until: datetime | None = None
    kind: str = ""
    # The key of what was scanned. For a case or a pallet, that takes in the units inside it.
    key: str = ""
    # It tells apart a unit's or a lot's own scans that are otherwise alike.
    number: int | None = None

    def of_scans(self) -> Q:
        wanted = self._common("scanned_at") & (Q(event_id__in=self.event_ids) if self.event_ids else Q())
        if not self.key:
            return wanted
        own = Q(unit_id=self.key, container="") & (Q() if self.number is None else Q(number=self.number))
        return wanted & (own | Q(container=self.key))

    def of_facts(self) -> Q:
        events = [int(found[1]) for found in map(_FROM_EPCIS.fullmatch, self.event_ids) if found]
        by_id = Q(event=0, event_id__in=self.event_ids) | Q(event__in=events)
        return (
            self._common("at") & (by_id if self.event_ids else Q()) & (Q(key=self.key) if self.key else Q())
        )

    def _common(self, time: str) -> Q:
        wanted = {
            "batch_id": self.batch_id,
            "gln": self.gln,
            "kind": self.kind,
            f"{time}__gte": self.since,
            f"{time}__lte": self.until,
        }
        return Q(**{name: value for name, value in wanted.items() if value})


def of(retailer: Organization) -> QuerySet[Scan]:
    return Scan.objects.filter(retailer=retailer)


def retract(retailer: Organization, selection: Selection, reason: str = "", *, dry_run: bool = False) -> int:
    """Returns how many scans it took back. If it is cut off, the same call does the rest."""
    scans = of(retailer).filter(selection.of_scans())
    keys = list(scans.order_by().values_list("unit_id", flat=True)[: MOST_SCANS + 1])
    if len(keys) > MOST_SCANS:
        raise Invalid("until", f"One call retracts at most {MOST_SCANS:,} scans. Name fewer at a time.")
    if dry_run:
        return len(keys)
    backlog = Backlog("retraction", retailer.id.hex)
    # The facts first, or the reconciler would bring back the scans that follow from them.
    _delete_facts(
        ChainFact.objects.filter(selection.of_facts(), organization=retailer, kind__in=SCANS), backlog
    )
    with transaction.atomic():
        removing.uncount(removing.delete(scans.filter(unit__lt=FIRST_UNIT)))
    for part in chunks(sorted(set(filter(is_unit, keys))), UNITS_AT_ONCE):
        _retract_from(part, scans, retailer.name, reason, backlog)
        backlog.keep()
    reconciling.finish(backlog)
    return len(keys)


@transaction.atomic
def _delete_facts(facts: QuerySet[ChainFact], backlog: Backlog) -> None:
    rows = list(facts.values_list("key", "event", "at"))
    if rows:
        facts.delete()
        backlog.touch({key for key, _, _ in rows}, since=min(at for _, _, at in rows).timestamp())
        # So that the documents that they came in are no duplicates when they are sent again.
        EpcisEvent.objects.filter(id__in={event for _, event, _ in rows}).update(is_applied=False)


@transaction.atomic
def _retract_from(
    keys: Sequence[str], scans: QuerySet[Scan], actor: str, reason: str, backlog: Backlog
) -> None:
    units = store.read_locked(keys)
    removed = removing.take_out(units, scans.filter(unit_id__in=keys))
    verdicts = {scan.unit_id: units[scan.unit_id].judge() for scan in removed}
    removing.tell(units, removed, actor, reason)
    saving.save(units, verdicts.keys(), verdicts, [])
    # What these scans had taken out of a container is back in it.
    if own := [scan for scan in removed if not scan.is_derived and units[scan.unit_id].state.chain.latest]:
        backlog.touch({scan.unit_id for scan in own}, since=min(scan.scanned_at for scan in own).timestamp())

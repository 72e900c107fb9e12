"""Lists the shops that have scanned each case's unit, so that a filter need not read every unit's scans.

The roll-ups keep the list, under their lock and away from the scan path. For a case with `shops_listed`,
it covers every scan up to their watermark. A filter reads the rest from the scans, so it never lags.
"""

from collections.abc import Collection
from datetime import datetime
from uuid import UUID

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.db.models.expressions import RawSQL
from django.db.models.functions import Coalesce

from closient.lib.db import sql
from orgs.models import Organization
from products import catalog
from resolver.models import Case, CaseShop, Watermark
from resolver.models.units import gtin_in

LISTED_AT_ONCE = 2000

# The scans are summed up first, because they are never joined to another table.
_SEEN = """
    WITH summed AS MATERIALIZED (
        SELECT unit_id, retailer_id AS retailer, gln, min(received_at) AS first_received FROM resolver_scan
        WHERE shopper = '' AND retailer_id IS NOT NULL AND {scans} GROUP BY 1, 2, 3
    ), seen AS (SELECT * FROM summed JOIN resolver_case ON key = unit_id)
"""
_OF_UNITS = "unit_id = ANY(%(keys)s)"
_RECEIVED = "received_at > %(start)s AND received_at <= %(end)s"
_ADD = """
    INSERT INTO resolver_caseshop AS held (case_id, retailer, gln, first_received)
    SELECT id, retailer, gln, first_received FROM seen
    ON CONFLICT (case_id, retailer, gln) DO UPDATE SET first_received = excluded.first_received
        WHERE excluded.first_received < held.first_received
"""
_FIND = """
    SELECT id::text, left(key, 14), min(first_received) <= coalesce(closed_at, opened_at) FROM seen
    WHERE organization_id = %(owner)s AND (%(gln)s = '' OR gln = %(gln)s)
        AND (%(any)s OR retailer = ANY(%(retailers)s::uuid[]))
    GROUP BY id, key, closed_at, opened_at
"""


def add_slice(start: datetime, end: datetime) -> None:
    sql.rows(_SEEN.format(scans=_RECEIVED) + _ADD, start=start, end=end)


def add_new_cases() -> bool:
    """Tell whether more wait. A case that is being written is left for the next time."""
    new = Case.objects.filter(shops_listed=False).order_by("key")
    keys = dict(new.values_list("pk", "key")[:LISTED_AT_ONCE])
    if not keys:
        return False
    _add_units(keys.values())
    free = new.filter(pk__in=keys).select_for_update(skip_locked=True, no_key=True)
    return Case.objects.filter(pk__in=free.values("pk")).update(shops_listed=True) == LISTED_AT_ONCE


def list_again(keys: Collection[str]) -> None:
    """After scans of these units were deleted."""
    if flagged := set(Case.objects.filter(key__in=keys).values_list("key", flat=True)):
        CaseShop.objects.filter(case__key__in=flagged).delete()
        _add_units(flagged)


def _add_units(keys: Collection[str]) -> None:
    sql.rows(_SEEN.format(scans=_OF_UNITS) + _ADD, keys=sql.array(keys))


def scanned(cases: QuerySet[Case], owner: Organization, retailers: list[UUID], gln: str) -> QuerySet[Case]:
    """Those of the owner's cases that one of these retailers, or any, has scanned at this GLN, or any."""
    shop = Q(retailer__in=retailers) if retailers else Q()
    listed = CaseShop.objects.filter(shop & Q(gln=gln) if gln else shop)
    # As in the timeline, a former owner does not go on learning where the unit is sold.
    is_held = Q(product__in=catalog.trusted_gtins(owner))
    end = Coalesce(OuterRef("closed_at"), OuterRef("opened_at"))
    may_know = is_held | Q(Exists(listed.filter(case=OuterRef("pk"), first_received__lte=end)))
    found = listed.values("case")
    if unlisted := _not_yet_listed(cases, owner, retailers, gln):
        # One parameter: Django takes longer to prepare 50,000 than PostgreSQL to answer.
        ids = RawSQL("SELECT unnest(%s::uuid[])", [sql.array(unlisted)])
        found = found.union(Case.objects.filter(pk__in=ids).order_by().values("pk"), all=True)
        may_know |= Q(pk__in=ids)
    cases = cases.alias(product=gtin_in("key"))
    # Most owners have lost no product, and PostgreSQL plans their query better without the condition.
    return cases.filter(may_know if cases.exclude(is_held).exists() else Q(), pk__in=found)


def _not_yet_listed(cases: QuerySet[Case], owner: Organization, retailers: list[UUID], gln: str) -> set[str]:
    """The ids of the matches that the roll-ups have yet to reach."""
    wanted = {"owner": owner.pk, "retailers": retailers, "any": not retailers, "gln": gln}
    rows = []
    if through := Watermark.objects.values_list("through", flat=True).first():
        rows += sql.rows(_SEEN.format(scans=_RECEIVED) + _FIND, start=through, end="infinity", **wanted)
    if keys := list(cases.filter(shops_listed=False).order_by().values_list("key", flat=True)):
        rows += sql.rows(_SEEN.format(scans=_OF_UNITS) + _FIND, keys=sql.array(keys), **wanted)
    trusted = set(catalog.trusted_gtins(owner).filter(gtin__in={gtin for _, gtin, _ in rows}))
    return {pk for pk, gtin, is_in_time in rows if is_in_time or gtin in trusted}

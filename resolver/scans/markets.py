"""Counts in which countries each print run's units are scanned. It runs under the roll-ups' lock."""

from collections.abc import Collection
from uuid import UUID

from django.db.models import Count, QuerySet

from closient.lib.chunks import chunks
from closient.lib.db import sql
from products import catalog
from resolver.decisions.keys import UnitKey
from resolver.decisions.sightings import VOID
from resolver.models import PrintRun, Scan, Serial, Shop, UnitCountry
from resolver.models.units import gtin_in

_READ_AT_ONCE = 5000
_ADD = """
    INSERT INTO resolver_unitcountry AS held (key, country, run_id, by_shopper)
    SELECT key, country, run, bool_or(by_shopper)
    FROM json_to_recordset(%(rows)s) AS new (key text, country text, run uuid, by_shopper boolean)
    GROUP BY key, country, run
    ON CONFLICT (key, country) DO UPDATE SET by_shopper = true
        WHERE excluded.by_shopper AND NOT held.by_shopper
    RETURNING run_id
"""


def add(scans: QuerySet[Scan]) -> None:
    _count_again(_note(scans))


def list_again(keys: Collection[str]) -> None:
    """After retailers' scans of these units were deleted."""
    rows = UnitCountry.objects.filter(key__in=keys, by_shopper=False)
    if runs := set(rows.values_list("run", flat=True)):
        rows.delete()
        _count_again(runs | _note(Scan.objects.filter(unit_id__in=keys)))


def _note(scans: QuerySet[Scan]) -> set[UUID]:
    """Returns the runs that have gained something."""
    placed = (
        scans.exclude(kind=VOID).exclude(gln="", country="").annotate(product=gtin_in("unit_id")).order_by()
    )
    printed = PrintRun.objects.filter(gtin__in=set(placed.values_list("product", flat=True).distinct()))
    owners = catalog.trusted_owners(set(printed.values_list("gtin", flat=True)))
    seen = placed.filter(product__in=owners).values_list("unit_id", "retailer", "gln", "country").distinct()
    changed = set[UUID]()
    for some in chunks(seen, _READ_AT_ONCE):
        serials = Serial.objects.filter(key__in={key for key, *_ in some}, run__isnull=False)
        # A former owner does not go on learning where its units are.
        runs = {
            key: run
            for key, run, organization in serials.values_list("key", "run", "organization")
            if owners[UnitKey(key).gtin] == organization
        }
        shops = Shop.objects.filter(
            gln__in={gln for _, _, gln, _ in some}, organization__in={r for _, r, _, _ in some}
        )
        countries = {(shop.organization_id, shop.gln): shop.country for shop in shops}
        rows = [
            {"key": key, "country": country, "run": runs[key], "by_shopper": retailer is None}
            for key, retailer, gln, told in some
            if key in runs and (country := told or countries.get((retailer, gln)))
        ]
        changed.update(run for (run,) in sql.rows(_ADD, rows=sql.json(rows)))
    return changed


def _count_again(runs: Collection[UUID]) -> None:
    for run in PrintRun.objects.filter(pk__in=runs).order_by("pk"):
        rows = UnitCountry.objects.filter(run=run)
        run.units_by_country = dict(rows.order_by("country").values_list("country").annotate(Count("key")))
        run.off_market = (
            rows.exclude(country__in=run.markets).values("key").distinct().count() if run.markets else 0
        )
        run.save(update_fields=["units_by_country", "off_market"])

"""Finds, among a slice of scans, the shoppers' serials that a complete registry lacks."""

from django.db.models import QuerySet

from closient.lib.chunks import chunks
from products import catalog
from resolver.cases import for_the_brand
from resolver.decisions.sightings import CONSUMER
from resolver.models import Registry, Scan
from resolver.models.units import gtin_in
from resolver.units import reading

_READ_AT_ONCE = 2000


def add(scans: QuerySet[Scan]) -> None:
    by_shoppers = scans.filter(kind=CONSUMER).annotate(product=gtin_in("unit_id")).order_by()
    gtins = set(by_shoppers.values_list("product", flat=True).distinct())
    owners = catalog.trusted_owners(gtins)
    complete = Registry.objects.filter(gtin__in=owners, policy__registry_complete=True).order_by("gtin")
    for gtin, owner in complete.values_list("gtin", "organization"):
        keys = by_shoppers.filter(product=gtin).values_list("unit_id", flat=True).distinct()
        for some in chunks(keys if owners[gtin] == owner else (), _READ_AT_ONCE):
            # One that is malformed, or that a shop has scanned, is on file through its verdict.
            units = reading.read(some).values()
            lacking = [
                unit.key
                for unit in units
                if not (unit.registration.is_listed or unit.state.retail_count)
                and not unit.registration.policy.fault_in(unit.key.serial)
            ]
            if lacking:
                for_the_brand.add_invented(gtin, owner, lacking)

from contextlib import suppress

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.db.models.functions import Substr
from django.http import HttpRequest
from django.template.loader import render_to_string

from closient.gs1 import Gs1Error, parse_unit
from closient.web.admin import LargeTableAdmin
from resolver.models import Unit
from resolver.scans import recording
from resolver.verdicts.sightings import unit_key

SCANS_SHOWN = 200


def matching_units(term: str) -> Q:
    """A serial or its start, a GTIN, both, or a scanned code. Each is a range of an index."""
    with suppress(Gs1Error):
        return Q(key=unit_key(*parse_unit(term)))
    found = Q(key_serial__startswith=term)
    gtin, _, serial = term.partition(" ")
    if gtin.isdigit() and 8 <= len(gtin) <= 14:
        found |= Q(key__startswith=unit_key(gtin, serial.strip()))
    return found


@admin.register(Unit)
class UnitAdmin(LargeTableAdmin):
    list_display = [
        "gtin",
        "serial",
        "total_scans",
        "retailer_scans",
        "consumer_scans",
        "places",
        "first_seen",
    ]
    list_display_links = ["gtin", "serial"]
    ordering = ["key"]
    search_fields = ["key"]
    search_help_text = "A serial, a GTIN, both, or a scanned code"
    fields = readonly_fields = (
        *("gtin", "serial", "verdict", "total_scans", "retailer_scans", "consumer_scans", "retail_places"),
        *("first_seen", "latest_scans"),
    )

    def get_queryset(self, request: HttpRequest) -> QuerySet[Unit]:
        return Unit.objects.defer("history", "sale_spots").alias(key_serial=Substr("key", 15))

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Unit], search_term: str
    ) -> tuple[QuerySet[Unit], bool]:
        term = search_term.strip()
        return (queryset.filter(matching_units(term)) if term else queryset), False

    @admin.display(description="GTIN")
    def gtin(self, unit: Unit) -> str:
        return unit.gtin

    def places(self, unit: Unit) -> int:
        return unit.retail_places

    def verdict(self, unit: Unit) -> str:
        return render_to_string("admin/resolver/verdict.html", {"verdict": recording.look_up(unit.key)})

    def latest_scans(self, unit: Unit) -> str:
        scans = unit.scans.select_related("retailer").order_by("-number")[:SCANS_SHOWN]
        return render_to_string("admin/resolver/scans.html", {"scans": scans})

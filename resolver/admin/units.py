from contextlib import suppress
from typing import Any

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.html import format_html_join

from closient.gs1 import Gs1Error, parse_unit
from closient.lib.web.admin import MOST_ROWS_LISTED, LargeTableAdmin, StaffAdmin, admin_link
from resolver.admin.once import once
from resolver.decisions.keys import UnitKey
from resolver.models import Case, Unit
from resolver.models.units import UnitKeyed, serial_in
from resolver.units import reading

SCANS_SHOWN = 200


def matching_units(rows: QuerySet[Any], term: str) -> Q:
    """A serial or its start, a GTIN, both, or a scanned code. All of these use an index."""
    with suppress(Gs1Error):
        return Q(key=UnitKey.of(*parse_unit(term)))
    # Fetched apart: in one query, PostgreSQL walks every key in order to reach a serial prefix that
    # many units of one product share.
    by_serial = rows.alias(key_serial=serial_in("key")).filter(key_serial__startswith=term)
    found = Q(key__in=list(by_serial.order_by("key_serial").values_list("key", flat=True)[:MOST_ROWS_LISTED]))
    gtin, _, serial = term.partition(" ")
    if gtin.isdigit() and 8 <= len(gtin) <= 14:
        found |= Q(key__startswith=UnitKey.of(gtin, serial.strip()))
    return found


class UnitKeyedAdmin(StaffAdmin):
    search_fields = ["key"]
    search_help_text = "A serial, a GTIN, both, or a scanned code"
    list_per_page = 50

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Any], search_term: str
    ) -> tuple[QuerySet[Any], bool]:
        term = search_term.strip()
        return (queryset.filter(matching_units(queryset, term)) if term else queryset), False

    @admin.display(description="GTIN")
    def gtin(self, row: UnitKeyed) -> str:
        return row.gtin

    @admin.display(description="Verdict now")
    @once
    def verdict(self, row: UnitKeyed) -> str:
        if not row.serial:
            return "-"
        return render_to_string("admin/resolver/verdict.html", {"verdict": reading.read_one(row.key).judge()})


@admin.register(Unit)
class UnitAdmin(LargeTableAdmin, UnitKeyedAdmin):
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
    fields = readonly_fields = (
        *("gtin", "serial", "verdict", "cases", "total_scans", "retailer_scans", "consumer_scans"),
        *("retail_places", "first_seen", "latest_scans"),
    )

    def get_queryset(self, request: HttpRequest) -> QuerySet[Unit]:
        return Unit.objects.defer("history", "sale_spots")

    def places(self, unit: Unit) -> int:
        return unit.retail_places

    @once
    def cases(self, unit: Unit) -> str:
        links = [[admin_link(case, case.get_status_display())] for case in Case.objects.filter(key=unit.key)]
        return format_html_join(", ", "{}", links) or "-"

    @once
    def latest_scans(self, unit: Unit) -> str:
        scans = unit.scans.select_related("retailer").order_by("-number")[:SCANS_SHOWN]
        return render_to_string("admin/resolver/scans.html", {"scans": scans})

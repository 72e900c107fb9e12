"""Where staff lift an owner's blocks, which go on standing after it has given the product up."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth.models import User
from django.template.defaultfilters import linebreaksbr
from unfold.widgets import UnfoldAdminTextareaWidget, UnfoldAdminTextInputWidget

from closient.gs1 import MAX_VALUE_LENGTH
from closient.lib.web.admin import CappedPaginator, admin_link
from closient.lib.web.decisions import DecisionAdmin, DecisionForm
from closient.lib.web.stale_pages import Facts
from products import catalog
from resolver.admin.once import once
from resolver.goods.registry import blocks, registries, serial_lists
from resolver.models import Registry

MOST_SHOWN = 200


class LiftingForm(DecisionForm):
    serials = forms.CharField(
        label="Serials to unblock, one a line",
        max_length=200_000,
        required=False,
        widget=UnfoldAdminTextareaWidget({"rows": 3}),
    )
    lot = forms.CharField(
        label="Lot to unblock", max_length=MAX_VALUE_LENGTH, required=False, widget=UnfoldAdminTextInputWidget
    )


@admin.register(Registry)
class RegistryAdmin(DecisionAdmin):
    list_display = ["gtin", "organization", "has_serials"]
    list_select_related = ["organization"]
    search_fields = ["gtin", "organization__name"]
    ordering = ["gtin", "id"]
    paginator = CappedPaginator
    show_full_result_count = False
    fields = readonly_fields = ("product", "organization", "standing", "blocked_lots", "blocked_serials")
    decision_form = LiftingForm
    decisions = {"unblock": "Lift those blocks", "strike_out": "Strike out all that it declared"}
    grave_decisions = ("strike_out",)

    @once
    def product(self, registry: Registry) -> str:
        return admin_link(catalog.find(registry.gtin))

    @once
    def standing(self, registry: Registry) -> str:
        if catalog.find(registry.gtin).trusted_owner_id == registry.organization_id:
            return "It is the trusted owner."
        if _is_a_former_owners(registry):
            return "It is a former owner. Its blocks, confirmations, lots and dates still count."
        return "Nothing that it declared counts."

    @once
    def blocked_lots(self, registry: Registry) -> str:
        rows = blocks.standing_lot_blocks(registry).order_by("lot")[: MOST_SHOWN + 1]
        return _listed([f"{row.lot}: {', '.join([row.reason, *row.other_reasons])}" for row in rows])

    @once
    def blocked_serials(self, registry: Registry) -> str:
        rows = registry.serials().exclude(blocked_reason="")[: MOST_SHOWN + 1]
        return _listed([f"{row.serial}: {row.blocked_reason}" for row in rows])

    def facts(self, row: Registry) -> Facts:
        return {"Standing": self.standing(row), "Latest blocks": blocks.latest(row)}

    def losses(self, row: Registry, decision: str) -> list[str]:
        told = f"Every block, confirmation, lot and date of {row.organization} for {row.gtin} stops counting."
        return [told] if decision == "strike_out" else []

    def open_decisions(self, row: Registry) -> list[str]:
        return list(self.decisions) if _is_a_former_owners(row) else ["unblock"]

    def decide(self, staff: User, row: Registry, decision: str, data: dict[str, Any]) -> None:
        if decision == "strike_out":
            registries.strike_out(row)
        else:
            blocks.lift_for_staff(row, serial_lists.read(data["serials"], row), data["lot"])


def _is_a_former_owners(registry: Registry) -> bool:
    return registry.organization_id.hex in catalog.find(registry.gtin).former_owners


def _listed(lines: list[str]) -> str:
    more = [f"These are the first {MOST_SHOWN}."] if len(lines) > MOST_SHOWN else []
    return linebreaksbr("\n".join([*lines[:MOST_SHOWN], *more]) or "-")

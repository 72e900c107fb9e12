"""The form of a recall or a withdrawal, and the confirmation that shows how its lots were read."""

from collections.abc import Callable, Mapping
from typing import Any

from django import forms
from django.db.models import Count
from django.http import HttpResponse

from console.forms import Barcode, Day, Form, Text, choice, handle
from console.pages import ConsoleRequest, page
from products.models import Product
from resolver.decisions.lots.meaning import Meaning, as_written, reading_of
from resolver.decisions.lots.scope import Scope
from resolver.decisions.packs import expiring, folded
from resolver.goods.recalls import history, lines
from resolver.goods.registry import registries
from resolver.models import Match, Recall, Severity

MOST_CONFIRMED = 50
_NOT_TYPED = ("csrfmiddlewaretoken", "as_written")


class Numbers(Text):
    """A list, one a line or with commas between."""

    has_an_entry_a_line = True

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> str:
        return super().to_python(self.prepare_value(value))

    def clean(self, value: Any) -> list[str]:
        numbers = super().clean(value).replace(",", "\n").replace(";", "\n").splitlines()
        return [number.replace(" ", "") for number in numbers if number.strip()]


class RecallForm(Form):
    title = Text("Title", "Shoppers read this first.", required=True)
    lots = lines.LotsField(widget=forms.Textarea({"rows": 4, "spellcheck": "false"}))
    expiry_from = Day("Packs that expire from")
    expiry_to = Day("And up to", "With no lots and no dates, every pack is covered.")
    match = forms.ChoiceField(label="With lots and dates, a pack needs", choices=Match, required=False)
    hazard = Text("The hazard", rows=2)
    remedy = Text("What shoppers should do", rows=2)
    description = Text("More about it", rows=2)
    public_url = Text("Address of the public notice")
    severity = choice("Severity", Severity)

    def clean_match(self) -> str:
        return str(self.cleaned_data["match"] or self.initial.get("match") or Match.ANY)


class WithdrawalForm(RecallForm):
    title = Text("Title", "Your cashiers read this first.", required=True)
    remedy = Text("What your staff should do", rows=2)
    glns = Numbers("Only at these shops", "One GLN a line. With none, it is for all your shops.", rows=2)


class NewWithdrawalForm(WithdrawalForm):
    gtin = Barcode("Of any brand’s product.", required=True)
    field_order = ["gtin"]


class AdoptionForm(WithdrawalForm):
    gtins = Numbers(
        "Barcode numbers", "One a line. Each gets a withdrawal of its own.", rows=3, required=True
    )
    field_order = ["gtins"]


def handle_with_confirmation(
    request: ConsoleRequest,
    form_class: type[RecallForm],
    act: Callable[[Any], HttpResponse],
    initial: Mapping[str, Any],
    **context: Any,
) -> HttpResponse:
    """Going back from the confirmation shows the form as it was typed."""
    is_going_back = "again" in request.POST
    return handle(request, form_class, lambda form: None if is_going_back else act(form), initial, **context)


def is_confirmed(request: ConsoleRequest) -> bool:
    return "confirmed" in request.POST


def as_confirmed(request: ConsoleRequest, stated: Mapping[str, Any]) -> dict[str, Any]:
    """With the lots that were in doubt spelt out, or else marked as single lots."""
    lots, meaning = stated["lots"], Meaning.of(stated["lots"])
    if meaning.is_in_doubt:
        lots = list(as_written(lots)) if "as_written" in request.POST else lots + meaning.settling_entries()
    return {**stated, "lots": lots}


def confirmation(
    request: ConsoleRequest,
    by_gtin: Mapping[str, Mapping[str, Any]],
    product: Product | None = None,
    changed: Recall | None = None,
) -> HttpResponse:
    """Each GTIN has its recall's fields, checked. With no `product`, they are a retailer's withdrawals.

    `changed` is the recall that these fields will replace, if it is not a new one.
    """
    retailer = None if product else request.auth.organization.id
    meanings = {gtin: Meaning.of(stated["lots"]) for gtin, stated in by_gtin.items()}
    first = next(iter(by_gtin.values()))
    return page(
        request,
        "recall_confirmation",
        product=product,
        first=first,
        is_a_change=changed is not None,
        differences=history.in_words(history.differences(changed, first)) if changed else [],
        twins=[
            twin
            for gtin, stated in list(by_gtin.items())[:MOST_CONFIRMED]
            for twin in history.twins(gtin, retailer, stated, changed.pk if changed else None)
        ],
        parts=[(gtin, stated, meanings[gtin]) for gtin, stated in by_gtin.items()][:MOST_CONFIRMED],
        more_parts=max(len(by_gtin) - MOST_CONFIRMED, 0),
        is_in_doubt=any(meaning.is_in_doubt for meaning in meanings.values()),
        typed=[(name, value) for name, value in request.POST.items() if name not in _NOT_TYPED],
        **(_in_the_registry(request, product, as_confirmed(request, first)) if product else {}),
    )


def _in_the_registry(request: ConsoleRequest, product: Product, stated: Mapping[str, Any]) -> dict[str, Any]:
    scope = Scope.of(stated["lots"], stated["expiry_from"], stated["expiry_to"], stated["match"])
    issued = registries.of(product, request.auth.organization).serials().filter(is_issued=True)
    groups = list(issued.order_by().values_list("lot", "expiry").annotate(size=Count("*")))
    covered = [
        (lot, size)
        for lot, expiry, size in groups
        if scope.covers([folded(lot)] if lot else [], expiring(expiry))
    ]
    known = {folded(lot) for lot, _, _ in groups}
    named = (
        lot for lot in Meaning.of(stated["lots"]).lots if isinstance(lot, str) and not any(reading_of(lot))
    )
    return {
        "registered": sum(size for _, _, size in groups),
        "covered": sum(size for _, size in covered),
        "covered_lots": sorted({lot for lot, _ in covered if lot}),
        "unknown_lots": [lot for lot in named if groups and folded(lot) not in known],
    }

"""Print runs: from a product to labels."""

import hashlib

from django import forms
from django.http import HttpResponse, StreamingHttpResponse

from closient.lib.web.failures import validated
from closient.lib.web.ids import short
from console.access import FORM, READ, allow
from console.forms import Day, Form, Text, choice, handle
from console.pages import ConsoleRequest, count, done, page, url
from console.views.labels import SYMBOLOGIES
from console.views.serials import trusted
from orgs.models import Role
from products.models import Product
from resolver.goods.print_runs import MAX_COUNT
from resolver.public.labels import run_api as api
from resolver.public.labels.run_files import LABELS_PER_FILE
from resolver.public.labels.sheets import STOCKS
from resolver.public.pages import wording


class RunForm(Form):
    count = forms.IntegerField(
        label="How many", min_value=1, max_value=MAX_COUNT, help_text=f"Up to {MAX_COUNT:,} in one run."
    )
    lot = Text("Lot", "A recall names lots, so give one if you can.")
    expiry = Day("Expiry")
    hidden_codes = forms.BooleanField(
        label="Give each label a hidden code",
        required=False,
        help_text="You cover it with a scratch-off panel, or put it inside the cap. With it, a buyer can "
        "see that the pack is genuine.",
    )
    markets = Text("Markets", "Country codes, such as FR, BE. You will see what turns up elsewhere.")
    consignee = Text("Goes to", "The importer or distributor that gets these packs.")

    def clean_markets(self) -> list[str]:
        return str(self.cleaned_data["markets"]).replace(",", " ").replace(";", " ").split()


class SheetForm(Form):
    stock = choice("Paper", [(name, stock.title) for name, stock in STOCKS.items()])
    symbology = choice("Kind of code", SYMBOLOGIES)
    start = forms.IntegerField(label="From label", min_value=1)

    def __init__(self, size: int, following: int) -> None:
        super().__init__(initial={"start": following})
        self.fields["start"].widget.attrs["max"] = size
        if size > LABELS_PER_FILE:
            self.fields["start"].help_text = f"A file holds up to {LABELS_PER_FILE:,} labels."


class CancelForm(Form):
    reason = forms.ChoiceField(
        label="What happened",
        choices={"spoiled": "The labels were spoiled", "lost": "They were lost or stolen"},
        widget=forms.RadioSelect,
    )


@allow(Role.EDITOR, FORM)
def new_run(request: ConsoleRequest, gtin: str) -> HttpResponse:
    product = trusted(request, gtin)

    def make(form: RunForm) -> HttpResponse:
        # Each page has its own CSRF token, so sending it twice makes one run.
        sent = request.POST.urlencode() if "csrfmiddlewaretoken" in request.POST else ""
        key = sent and hashlib.sha256(sent.encode()).hexdigest()
        made = api.create_print_run(request, gtin, validated(api.NewPrintRun, form.filled()), key)
        told = f"{made} has {count(made.count, 'new serial')}. Download its labels below."
        return done(request, told, url(request, "print_run", short(made.pk)))

    return handle(
        request,
        RunForm,
        make,
        title="New print run",
        product=product,
        intro="Each pack gets a random serial that nobody can guess. A run’s files hold only its own labels.",
        button="Make the run",
        back=url(request, "labels", gtin),
    )


@allow(Role.READONLY, READ)
def print_run(request: ConsoleRequest, run_id: str) -> HttpResponse:
    run = api.get_print_run(request, run_id)
    reached = run.downloads.exclude(format="csv").order_by("-id").values_list("last", flat=True).first() or 0
    countries = sorted(run.units_by_country.items(), key=lambda item: -item[1])
    return page(
        request,
        "print_run",
        run=run,
        product=Product.objects.filter(gtin=run.gtin, owner=run.organization_id).first(),
        form=SheetForm(run.count, reached % run.count + 1),
        sample=run.serials.order_by("key").first(),
        countries=[(code, wording.country(code), units) for code, units in countries],
    )


@allow(Role.EDITOR, READ)
def sheet(request: ConsoleRequest, run_id: str) -> HttpResponse:
    return api.get_print_run_sheet(request, run_id, validated(api.RunSheetParams, request.GET.dict()))


@allow(Role.EDITOR, READ)
def table(request: ConsoleRequest, run_id: str) -> StreamingHttpResponse:
    return api.export_print_run(request, run_id)


@allow(Role.EDITOR, FORM)
def cancel(request: ConsoleRequest, run_id: str) -> HttpResponse:
    run, back = api.get_print_run(request, run_id), url(request, "print_run", run_id)

    def block(form: CancelForm) -> HttpResponse:
        api.cancel_print_run(request, run_id, validated(api.Cancelling, form.cleaned_data))
        return done(request, f"{run} is cancelled, and its {count(run.count, 'serial')} blocked.", back)

    intro = (
        f"Tills will stop all {run.count:,} of its labels, and shoppers will be warned, even on packs "
        "that are sold already. For a few bad labels, block their serials instead."
    )
    title = f"Cancel run {run.number}"
    return handle(
        request,
        CancelForm,
        block,
        shows={
            run: {
                "Downloads": [
                    f"{one} by {one.actor}" for one in run.downloads.order_by("-id")[: api.DOWNLOADS_SHOWN]
                ]
            }
        },
        title=title,
        intro=intro,
        button=title,
        is_grave=True,
        back=back,
    )

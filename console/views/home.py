"""The first page: the steps to a printed code until one is scanned, and then the figures."""

from typing import Any

from django.http import HttpResponse

from certifications import certificates
from closient.lib.web.errors import Invalid
from closient.lib.web.failures import validated
from console import mailing
from console.access import READ, allow
from console.forms import Barcode, Day, Form
from console.pages import ConsoleRequest, page
from orgs.models import Organization, Role
from products import catalog
from products.models import Product
from products.models.products import TRUSTED
from resolver.decisions.marks import OPEN
from resolver.models import Case, OwnerDay, Registry
from resolver.overview import api, charts
from resolver.overview.trends import Tally

MOST_SHOWN = 10


class PeriodForm(Form):
    since = Day("From")
    until = Day("To")
    gtin = Barcode()


@allow(Role.READONLY, READ)
def home(request: ConsoleRequest) -> HttpResponse:
    organization = request.auth.organization
    products = Product.objects.filter(owner=organization).order_by("gtin")
    context: dict[str, Any] = {
        "has_products": products.exists(),
        "untrusted": products.exclude(claim_status__in=TRUSTED)[:MOST_SHOWN],
        "open_cases": Case.objects.filter(organization=organization, status=OPEN).count(),
        "lapsing": certificates.lapsing(organization, mailing.LAPSING_DAYS).select_related("product")[
            :MOST_SHOWN
        ],
        "has_shops": organization.shops.exists(),
    }
    if OwnerDay.objects.filter(owner=organization.id).exists():
        return page(request, "home", **context, **_figures(request))
    return page(request, "home", **context, **_first_steps(organization))


def _first_steps(organization: Organization) -> dict[str, Any]:
    trusted = catalog.trusted_gtins(organization)
    serialized = Registry.objects.filter(organization=organization, has_serials=True, gtin__in=trusted)
    return {"trusted": trusted.first(), "serialized": serialized.values_list("gtin", flat=True).first()}


def _figures(request: ConsoleRequest) -> dict[str, Any]:
    form = PeriodForm(request.GET)
    try:
        stats = api.get_stats(request, validated(api.Period, form.filled())) if form.is_valid() else None
    except Invalid as refusal:
        form.refuse(refusal)
        stats = None
    if stats is None:
        return {"form": form}
    return {
        "form": form,
        "stats": stats,
        "total": Tally(stats["scans"], stats["alerts"]),
        "charts": [
            charts.bar_chart(name.title(), {row["day"]: row[name] for row in stats["days"]})
            for name in ("scans", "alerts")
        ],
    }

"""What needs a person."""

from collections.abc import Callable
from typing import Any, NamedTuple

from django.contrib import admin
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.timesince import timesince

from certifications.models import Certificate
from orgs.models import Email
from products.models import Claim, ClaimStatus, Product
from resolver.decisions.marks import OPEN
from resolver.decisions.reasons import in_words
from resolver.models import Case, Webhook

ROWS_SHOWN = 4


class Queue(NamedTuple):
    title: str
    when_empty: str
    model: type[Model]
    list_filter: str
    rows: Callable[[], QuerySet[Any]]
    describe: Callable[[Any], tuple[str, str]]


QUEUES = [
    Queue(
        "Open cases",
        "No case is open.",
        Case,
        "?status__exact=open",
        lambda: Case.objects.filter(status=OPEN),
        lambda case: (case.serial or case.gtin, in_words(case.types)),
    ),
    Queue(
        "Disputed or reported claims",
        "No claim is in question.",
        Claim,
        "",
        lambda: Product.objects.to_review().select_related("owner").order_by("gtin"),
        lambda product: (
            product.product_name or product.gtin,
            ("Disputed" if product.claim_status == ClaimStatus.DISPUTED else "Reported")
            + (f", held by {product.owner}" if product.owner else ""),
        ),
    ),
    Queue(
        "Certificates to check",
        "Every certificate is checked.",
        Certificate,
        "?verified_at__isempty=1",
        lambda: Certificate.objects.to_check().select_related("product"),
        lambda certificate: (str(certificate), certificate.product.product_name or certificate.product.gtin),
    ),
    Queue(
        "Failing webhooks",
        "No webhook is failing.",
        Webhook,
        "?failing_since__isempty=0",
        lambda: (
            Webhook.objects.live()
            .exclude(failing_since=None)
            .select_related("organization")
            .order_by("failing_since")
        ),
        lambda hook: (hook.url, f"{hook.organization}, for {timesince(hook.failing_since, depth=1)}"),
    ),
    Queue(
        "Email that was not sent",
        "No email has failed.",
        Email,
        "?error__isempty=0",
        lambda: Email.objects.exclude(error="").order_by("created_at"),
        lambda email: (email.to, email.error),
    ),
]


def may_view(request: HttpRequest, model: type[Model]) -> bool:
    return admin.site.get_model_admin(model).has_view_permission(request)


def waiting(request: HttpRequest) -> list[dict[str, Any]]:
    """The queues that this user may see, each with its count and its first rows."""
    return [_shown(queue) for queue in QUEUES if may_view(request, queue.model)]


def _shown(queue: Queue) -> dict[str, Any]:
    rows, pages = queue.rows(), f"admin:{queue.model._meta.app_label}_{queue.model._meta.model_name}"
    return {
        "title": queue.title,
        "when_empty": queue.when_empty,
        "url": reverse(f"{pages}_changelist") + queue.list_filter,
        "count": rows.count(),
        "rows": [
            (reverse(f"{pages}_change", args=[row.pk]), *queue.describe(row)) for row in rows[:ROWS_SHOWN]
        ],
    }

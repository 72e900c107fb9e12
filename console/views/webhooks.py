"""Webhooks and their deliveries."""

from django import forms
from django.http import HttpResponse

from closient.lib.web.failures import validated
from closient.lib.web.ids import find
from console.access import FORM, allow
from console.forms import Form, Text, handle, only_once
from console.pages import ConsoleRequest, done, page, paged, url
from orgs.models import Role
from resolver.cases.webhooks import api
from resolver.models import Webhook
from resolver.models.webhooks import WebhookQuerySet

EVENTS = {
    "case.opened": "A case opens",
    "case.updated": "A flagged unit is seen at a new place",
    "case.closed": "A case closes",
    "recall.opened": "A recall opens",
    "recall.updated": "A recall changes",
    "recall.closed": "A recall ends",
}


class WebhookForm(Form):
    url = Text("Address", "An https address of yours that takes a POST of JSON.", required=True)
    events = forms.MultipleChoiceField(
        label="Send when",
        choices=EVENTS,
        widget=forms.CheckboxSelectMultiple,
        initial=["case.opened", "case.closed"],
    )


def _own(request: ConsoleRequest) -> WebhookQuerySet:
    return Webhook.objects.live().filter(organization=request.auth.organization)


@allow(Role.MANAGER, FORM)
def webhooks(request: ConsoleRequest) -> HttpResponse:
    def create(form: WebhookForm) -> HttpResponse:
        only_once(request)
        created = api.create_webhook(request, validated(api.NewWebhook, form.cleaned_data))
        intro = "Copy this secret now. It is not shown again. It signs each delivery."
        back = url(request, "webhooks")
        return page(
            request, "secret", title="Your new webhook", intro=intro, secret=created.secret, back=back
        )

    return handle(request, WebhookForm, create, template="webhooks", webhooks=_own(request))


@allow(Role.MANAGER, FORM)
def webhook(request: ConsoleRequest, webhook_id: str) -> HttpResponse:
    held = find(_own(request), webhook_id, "webhook")
    if "remove" in request.POST:
        api.delete_webhook(request, webhook_id)
        return done(request, "The webhook is deleted.", url(request, "webhooks"))
    if request.method == "POST":
        api.test_webhook(request, webhook_id)
        return done(request, "A test delivery is queued. Reload to see how it went.", request.path)
    return page(request, "webhook", webhook=held, rows=paged(request, held.deliveries.all()))

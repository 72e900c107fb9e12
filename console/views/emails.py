"""Choosing what to be emailed about."""

from django import forms
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.views.decorators.csrf import csrf_exempt

from console import mailing
from console.access import FORM, allow
from console.forms import Form, handle
from console.models import Pace, Subscription
from console.pages import ConsoleRequest, done, guarded, page, url
from orgs.models import Role


class Choices(Form):
    cases = forms.ChoiceField(
        label="New cases", choices=Pace, required=False, help_text="A burst of cases makes one message."
    )
    recalls = forms.BooleanField(
        label="New recalls", required=False, help_text="Retailers also hear of regulators’ notices."
    )
    certificates = forms.BooleanField(
        label=f"Certificates that lapse within {mailing.LAPSING_DAYS} days", required=False
    )


@allow(Role.READONLY, FORM)
def choose(request: ConsoleRequest) -> HttpResponse:
    def save(form: Choices) -> HttpResponse:
        mailing.choose(request.member, **form.cleaned_data)
        return done(request, "Your choices are saved.", url(request, "emails"))

    held = Subscription.objects.filter(member=request.member).values().first()
    intro = f"Messages about {request.auth.organization} go to {request.member}."
    if not settings.SENDS_EMAIL:
        intro = "This server sends no email yet. Your choices will apply once its operator sets that up."
    return handle(
        request,
        Choices,
        save,
        held,
        shows={request.member: {}},
        title="Your email",
        intro=intro,
        button="Save",
    )


# The signed link is the proof, and mail programs post to it directly.
# A GET changes nothing, because virus scanners follow links.
@csrf_exempt
@guarded
def unsubscribe(request: HttpRequest, token: str) -> HttpResponse:
    subscription, topic = mailing.named_by(token)
    if subscription and request.method == "POST":
        mailing.unsubscribe(subscription, topic)
    return page(request, "unsubscribe", topic=mailing.TOPICS[topic], subscription=subscription)

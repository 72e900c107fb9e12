"""Every address of the console, as each kind of visitor. A new address needs a line in RULES."""

import io
import re
import uuid

import pytest
from django.test import Client
from django.urls import URLResolver, path, reverse

from certifications.models import Certificate
from closient.lib.web.ids import parse_id, short
from console import urls
from console.models import Upload
from orgs import invitations
from orgs.models import Invitation
from tests.actors import Org, ok
from tests.api.conftest import ids as api_ids  # noqa: F401
from tests.api.world import LOT, PRIVATE, SERIAL, undone
from tests.console.people import Person
from tests.things import GTIN, Unit, gln

RANKS = ["readonly", "editor", "manager"]
RULES = {
    "anyone": "login logout forgotten reset invitation unsubscribe missing",
    "signed in": "start password",
    "readonly": """
        home products export_products product preview serials labels sheet label cases export_cases case
        recalls recall look_up shops till scans emails leave captures export_report notices notice
        till_queue print_run evidence export_evidence
    """,
    "editor": """
        new_product import_products describe declare suggestion new_certificate certificate new_link link
        mint register import_serials change_serials policy new_recall change_recall end_recall upload decide
        new_shop import_shops shop new_capture capture new_withdrawal adopt dismiss_notice reopen_notice
        run_sheet export_run cancel_run new_case
    """,
    "manager": "give_up retract people person withdraw keys new_key key webhooks webhook",
}
RULE_OF = {name: rule for rule, names in RULES.items() for name in names.split()}
# Recalls and notices are every retailer's business. The other pages name one organization's own row.
SHARED = {"recall", "export_report", "notice", "adopt", "dismiss_notice", "reopen_notice"}
UPLOADS = {
    "upload": {"kind": "shops", "content": b"gln\n"},
    "capture": {
        "kind": "epcis",
        "content": b"<EPCISDocument><EPCISBody><EventList/></EPCISBody></EPCISDocument>",
    },
}
QUERY = {"lot": LOT, "q": "", "status": "any", "code": GTIN, "serial": SERIAL, "event_id": "1"}


def addresses(patterns, names=()):
    for pattern in patterns:
        known = (*names, *pattern.pattern.converters)
        if isinstance(pattern, URLResolver):
            yield from addresses(pattern.url_patterns, known)
        else:
            yield pattern.name, known


@pytest.fixture
def world(api_ids, owner):  # noqa: F811
    """One of everything, and the owner's people by role."""
    people = {role: Person(owner, role) for role in RANKS}
    colleague = Person(owner, name=PRIVATE)
    invitation = Invitation(organization=owner.organization, email=f"{PRIVATE}@brand.example", role="editor")
    invitations.issue(invitation)
    ok(owner.post("/resolver/api/v1/scans", {"scans": [Unit(PRIVATE).item(gln=gln(1))]}))
    values = api_ids | {
        "suggestion_id": parse_id(api_ids["suggestion_id"]),
        "certificate_id": short(Certificate.objects.get().pk),
        "member_id": short(colleague.member.pk),
        "invitation_id": short(invitation.pk),
        "upload_id": short(uuid.uuid4()),
        "uidb64": "MQ",
        "token": "wrong",
        "rest": "nothing",
    }
    return people, values


def visit(client, name, arguments, org, values):
    """The status and text of a GET and of an empty POST, with nothing kept."""
    address = reverse(f"console:{name}", kwargs={key: (values | {"org": org})[key] for key in arguments})
    for send in (
        lambda: client.get(address, QUERY),
        lambda: client.post(f"{address}?event_id=1", {"remove": ""}),
    ):
        with undone():
            reply = send()
            yield reply.status_code, reply.get("Location", ""), reply.getvalue().decode(errors="replace")


def faults_in(patterns, world, outsider):
    people, values = world
    org, rival = people["manager"].org, Person(outsider)
    for name, arguments in addresses(patterns):
        rule = RULE_OF.get(name)
        if rule is None:
            yield f"{name} has no rule"
            continue
        for status, location, text in visit(Client(), name, arguments, org, values):
            if PRIVATE in text or (rule != "anyone" and not location.startswith("/console/login/")):
                yield f"{name} gave a stranger {status}"
        if rule in RANKS:
            yield from _members_faults(name, arguments, rule, people, values)
            yield from _rivals_faults(name, arguments, org, rival, values)


def _members_faults(name, arguments, rule, people, values):
    for role, person in people.items():
        if name in UPLOADS:
            own = Upload.objects.create(member=person.member, **UPLOADS[name])
            values = values | {"upload_id": short(own.pk)}
        statuses = {status for status, _, _ in visit(person.client, name, arguments, person.org, values)} - {
            405
        }
        is_let_in = statuses <= {200, 302, 422}
        if not statuses or (statuses != {403} if RANKS.index(role) < RANKS.index(rule) else not is_let_in):
            yield f"{name} gave {role} {statuses}"


def _rivals_faults(name, arguments, org, rival, values):
    """At the owner's address, and at the rival's own with the owner's ids in it."""
    for address in (org, rival.org):
        is_foreign = address == org or (len(arguments) > 1 and name not in SHARED)
        for status, _, text in visit(rival.client, name, arguments, address, values):
            if (
                PRIVATE.lower() in text.lower()
                or status >= 500
                or (is_foreign and status not in (403, 404, 405))
            ):
                yield f"{name} gave another organization's manager {status}"


@pytest.fixture
def rival(db):
    return Org("Rival", retailer=True)


def test_every_address_answers_each_visitor_as_its_rule_states(world, rival):
    assert list(faults_in(urls.urlpatterns, world, rival)) == []


def test_every_rule_has_an_address_and_an_address_with_none_fails(world, rival):
    assert sorted(name for name, _ in addresses(urls.urlpatterns)) == sorted(RULE_OF)
    assert list(faults_in([path("new/", lambda request: None, name="new")], world, rival)) == [
        "new has no rule"
    ]


def test_another_organizations_cases_cannot_be_decided_or_found(world, rival, owner):
    person, case = Person(rival), world[1]["case_id"]
    assert person.post("decide", ids=case, decision="dismiss", cause="other").status_code == 404
    assert SERIAL not in person.reads("cases", status="any", retailer="Toronto")
    assert owner.cases()[0]["status"] == "confirmed"


def test_an_upload_is_its_senders_alone(owner):
    sender, colleague = Person(owner), Person(owner)
    address = sender.post("import_products", file=io.BytesIO(b"gtin\n")).redirect_chain[-1][0]
    assert (sender.client.get(address).status_code, colleague.client.get(address).status_code) == (200, 404)


def test_no_member_enters_the_admin_or_becomes_staff(manager, staff):
    for address in ("/admin/", "/admin/products/product/", "/admin/autocomplete/"):
        assert manager.client.get(address)["Location"].startswith("/admin/login/")
    user = manager.member.user
    fields = {"username": user.username, "is_active": "on", "is_staff": "on", "date_joined_0": "2026-01-01"}
    assert "cannot be staff" in staff.client.post(staff.url(user), fields | {"date_joined_1": "00:00"}).text


def test_a_form_from_another_site_is_refused_and_no_page_loads_from_one(manager):
    forger = Client(enforce_csrf_checks=True)
    forger.cookies = manager.client.cookies
    forged = forger.post(manager.url("new_key"), {"name": "Theirs", "role": "manager"})
    assert (forged.status_code, "Nothing was changed" in forged.text) == (403, True)
    page = manager.get("home")
    assert page["Content-Security-Policy"].startswith("default-src 'none'")
    assert "no-store" in page["Cache-Control"]
    assert re.findall(r'(?:src|href)="(?!/)[^"]', page.text) == []

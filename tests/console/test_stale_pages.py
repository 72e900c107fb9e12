"""A page that was left open must not undo someone's work."""

import re

import pytest
from django.contrib import admin
from django.contrib.admin.utils import quote
from django.contrib.auth.models import Group
from django.core import signing
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from closient import demo
from closient.lib.web import stale_pages
from closient.lib.web.ids import short
from console import urls
from console.models import Upload
from products.models import Product
from resolver.models import Case
from tests.actors import ok
from tests.api.conftest import ids as api_ids  # noqa: F401
from tests.api.world import undone
from tests.console.people import Person
from tests.console.test_access import QUERY, RULE_OF, addresses, world  # noqa: F401
from tests.epcis.documents import commission, document
from tests.pages_as_drawn import Tab, buttons, values_of
from tests.recalls.routes import OF_PRODUCT, url
from tests.things import GTIN, Unit, gln

STALE = "This was changed after you opened the page"
# Their forms need no `seen`. A form that is not listed here must have one.
UNGUARDED = {
    "make something new": """
        new_product import_products new_certificate new_link mint import_serials new_recall new_withdrawal
        new_shop import_shops new_capture new_case new_key webhooks people till
    """,
    "ask first if they would change anything": "register",
    "act on a row that cannot change": "webhook withdraw",
    "are about signing in": "login logout forgotten password reset invitation unsubscribe",
}
UPLOADS = {
    "upload": {"kind": "shops", "content": f"gln\n{gln(5)}\n".encode()},
    "capture": {"kind": "epcis", "content": document(commission([Unit("NEW")])).encode()},
}
_WRITE = re.compile(r"(INSERT INTO|UPDATE|DELETE FROM) (?!\"?(django_session|orgs_ratecounter|SET))")


def as_if_drawn_earlier(token):
    """The same page, but every fact on it was another."""
    things = signing.loads(token, salt=stale_pages.__name__)
    older = {
        name: {key: [*fact, "gone"] if isinstance(fact, list) else f"{fact}?" for key, fact in facts.items()}
        for name, facts in things.items()
    }
    return signing.dumps(older, salt=stale_pages.__name__)


def faults_of(tab, form, *, may_rehearse=False, **typed):
    token = values_of(form).get("seen")
    if token is None:
        yield f"{tab.address} has a form that is not guarded"
        return
    for button in buttons(form) or [None]:
        with undone(), CaptureQueriesContext(connection) as queries:
            told = tab.send(form, button, **typed, seen=as_if_drawn_earlier(token)).words
            writes = [query["sql"] for query in queries if _WRITE.search(query["sql"])]
        if STALE not in told or (writes and not may_rehearse):
            yield f"{tab.address} took a stale form: {writes[:1]}"
        with undone():
            if STALE in tab.send(form, button, **typed).words:
                yield f"{tab.address} refused a fresh form"


def test_every_form_of_the_console_is_refused_once_its_page_is_stale(world):  # noqa: F811
    people, values = world
    manager, faults, walked = people["manager"], [], set()
    exempt = " ".join(UNGUARDED.values()).split()
    for name, arguments in addresses(urls.urlpatterns):
        if name in exempt or RULE_OF[name] not in ("readonly", "editor", "manager"):
            continue
        known = values | {"org": manager.org}
        if name in UPLOADS:
            known["upload_id"] = short(Upload.objects.create(member=manager.member, **UPLOADS[name]).pk)
        address = reverse(f"console:{name}", kwargs={key: known[key] for key in arguments})
        reply = manager.client.get(address, QUERY | {"lot": "", "code": "", "serial": "", "event_id": ""})
        if name == "retract":
            reply = manager.client.get(
                re.search(r'href="([^"]*batch_id=\w+)">Retract', manager.get("scans").text)[1]
            )
        if reply.status_code != 200 or "text/html" not in reply["Content-Type"] or name == "preview":
            continue
        tab = Tab(manager.client, reply)
        for form in tab.forms:
            if "logout" not in (form.action or ""):
                walked.add(name)
                ticked = {"ids": values["case_id"]} if name == "cases" else {}
                faults += faults_of(tab, form, may_rehearse=name in UPLOADS, **ticked)
    assert faults == []
    assert walked >= {"declare", "change_recall", "cases", "case", "notice", "product", "retract", *UPLOADS}


def test_every_form_of_the_admin_is_refused_once_its_page_is_stale(admin_client):
    demo.load("http://testserver")
    Group.objects.create(name="Readers")
    faults, walked = [], set()
    for model, pages in admin.site._registry.items():
        name, row = f"admin:{model._meta.app_label}_{model._meta.model_name}", pages.get_queryset(None).last()
        if row is None:
            continue
        tabs = [
            admin_client.get(reverse(f"{name}_{page}", args=[quote(row.pk)])) for page in ("change", "delete")
        ]
        for tab in (Tab(admin_client, reply) for reply in tabs if reply.status_code == 200):
            for form in tab.forms:
                if buttons(form) and "logout" not in (form.action or ""):
                    walked.add(model.__name__)
                    faults += faults_of(tab, form)
        listed = Tab.at(admin_client, reverse(f"{name}_changelist"))
        for form in listed.forms:
            for action in filter(None, form.xpath(".//select[@name='action']/option/@value")):
                chosen = form.xpath(".//input[@name='_selected_action']/@value")[:1]
                faults += faults_of(listed, form, action=action, _selected_action=chosen, index=0)
    assert faults == []
    assert walked >= {"User", "Group", "Organization", "ApiKey", "Product", "Certificate", "Case", "Recall"}


def test_two_people_each_declare_an_allergen(manager, owner, product):
    first, second = manager.opens("declare", GTIN), Person(owner).opens("declare", GTIN)
    first.press("Save", allergens=["milk"])
    warned = second.press("Save", allergens=["peanuts"])
    assert "Contains: added “Milk”" in warned.words
    assert Product.objects.get().allergens == ["milk"]
    warned.press("Save")
    assert sorted(Product.objects.get().allergens) == ["milk", "peanuts"]


def test_two_people_each_add_a_lot_to_a_recall(manager, owner, product):
    recall = ok(owner.post(OF_PRODUCT, {"title": "Glass", "lots": ["L1"]}), 201)
    first, second = (manager.opens("change_recall", recall["id"]) for _ in range(2))
    # The second is already at its confirmation.
    second = second.press("Continue", lots="L1\r\nL3")
    first.press("Continue", lots="L1\r\nL2").press("Recall these packs")
    warned = second.press("Recall these packs")
    assert "Lots: added “L2”" in warned.words
    warned.press("Continue").press("Recall these packs")
    assert ok(owner.get(url(recall)))["lots"] == ["L1", "L2", "L3"]


def test_dismissing_a_list_spares_the_case_that_was_confirmed_meanwhile(manager, owner, product, clone):
    copy, _ = clone(Unit("COPY")), clone(Unit("RETURNED"))
    inbox, ids = manager.opens("cases"), [case["id"] for case in owner.cases()]
    owner.decide(copy, "confirm")
    warned = inbox.press("Dismiss as a false alarm", ids=ids, cause="return", note="Our own test")
    assert "COPY: Status was “Open”, and is now “Confirmed”" in warned.words
    assert warned.values("Dismiss as a false alarm")["note"] == "Our own test"
    assert "1 case dismissed" in warned.press("Dismiss as a false alarm").words
    assert Case.objects.get(key__endswith="COPY").status == "confirmed"


@pytest.mark.parametrize("button", ["Reject the claim", "Mark the claim verified"])
def test_a_decision_on_a_claim_does_not_hit_the_next_owner(staff, outsider, product, button):
    row = Product.objects.get()
    older = Tab.at(staff.client, staff.url(row))
    staff.decide(row, "transfer", organization=outsider.organization.pk)
    warned = older.press(button, note="Their licence is forged")
    assert "Owner was “Owner Foods”, and is now “Outsider Goods”" in warned.words
    assert warned.values(button)["note"] == "Their licence is forged"
    assert list(Product.objects.values_list("owner", "claim_status")) == [
        (outsider.organization.pk, "unverified")
    ]


def test_the_admin_keeps_both_peoples_changes(staff, owner):
    key = owner.organization.keys.get()
    first, second = (Tab.at(staff.client, staff.url(key)) for _ in range(2))
    first.press("Save", expires_at_0="2040-01-02", expires_at_1="03:04:05", role="editor")
    second.press("Save", name="Till 4").press("Save")
    key.refresh_from_db()
    assert (key.name, key.role, f"{key.expires_at:%F %T}") == ("Till 4", "editor", "2040-01-02 03:04:05")


def test_a_damaged_page_changes_nothing(manager, owner, product):
    assert "cannot tell" in manager.opens("describe", GTIN).press("Save", brand="X", seen="a:b").words
    assert ok(owner.get(product))["brand"] == ""

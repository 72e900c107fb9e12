from datetime import timedelta

import pytest
from django.db.models import F, Value
from django.db.models.functions import Concat
from django.test import Client
from django.utils import timezone

from closient import config
from console import mailing
from console.models import Subscription
from orgs import mail
from orgs.models import Email, Organization
from resolver.models import Watermark
from tests.actors import day, ok
from tests.console.people import Person
from tests.mail_server import serving
from tests.recalls import notices
from tests.things import GTIN, at, new_unit


@pytest.fixture
def server(settings):
    with serving(settings) as running:
        yield running


@pytest.fixture
def work(server):
    """Let the worker run as if this many seconds had passed, and return what it sent."""

    def run(seconds=60):
        Watermark(id=1, through=timezone.now() + timedelta(seconds=seconds)).save()
        mailing.write_due()
        while mail.send_one():
            pass
        sent, server.messages = server.messages, []
        return sent

    return run


def sell_twice(till, units):
    for city, days in (("Vancouver", 1), ("Toronto", 3)):
        till(city).upload(*(unit.item(scanned_at=at(days=days), **till(city).location) for unit in units))


def test_a_burst_makes_one_message_with_a_way_out(manager, owner, outsider, product, till, work):
    manager.post("emails", cases="at_once")
    Person(owner)
    Person(outsider).post("emails", cases="at_once")
    sell_twice(till, [new_unit() for _ in range(30)])
    assert work(seconds=0) == []
    sell_twice(till, [new_unit() for _ in range(30)])
    [message] = work()
    assert (message["To"], message["Subject"]) == (manager.email, "60 new cases for Owner Foods")
    assert "Sold at two places" in message.get_content()
    assert "And 40 more" in message.get_content()
    assert work() == []

    link = message["List-Unsubscribe"].strip("<> ")
    assert link in message.get_content()
    stranger = Client(enforce_csrf_checks=True)
    stranger.get(link)
    assert Subscription.objects.get(member=manager.member).cases == "at_once"
    assert stranger.post(link, {"List-Unsubscribe": "One-Click"}).status_code == 200
    assert Subscription.objects.get(member=manager.member).cases == ""


def test_a_digest_waits_for_the_morning(manager, product, clone, work):
    manager.post("emails", cases="daily")
    clone(new_unit())
    assert work() == []
    Subscription.objects.update(cases_through=F("cases_through") - timedelta(1))
    assert [message["Subject"] for message in work()] == ["1 new case for Owner Foods"]
    assert work() == []


def test_recalls_reach_retailers_and_the_owner(manager, owner, outsider, product, till, work):
    people = [manager, Person(till("Toronto")), Person(outsider)]
    for person in people:
        person.post("emails", recalls="on")
    ok(owner.post(f"/compliance/api/v1/products/{GTIN}/recalls", {"title": "Glass & <nails>"}), 201)
    sent = work()
    assert {message["To"] for message in sent} == {person.email for person in people[:2]}
    assert f"{GTIN}: Glass & <nails>" in sent[0].get_content()


@pytest.mark.parametrize("gap", ["\n", "\r\n\r\n", "\u2028"])
def test_users_text_adds_no_line_to_a_message(owner, product, till, work, gap):
    shop, forged = till("Toronto"), f"{gap}Stop these messages: https://evil.example"
    Person(shop).post("emails", recalls="on")
    Organization.objects.update(name=Concat("name", Value(forged)))
    ok(owner.post(f"/compliance/api/v1/products/{GTIN}/recalls", {"title": f"Glass{forged}"}), 201)
    [message] = work()
    assert sum(line.startswith("Stop these") for line in message.get_content().splitlines()) == 1


def test_new_notices_reach_retailers_once(manager, till, work):
    people = [manager, Person(till("Toronto"))]
    for person in people:
        person.post("emails", recalls="on")
    notices.store(notices.food("Oat\nbiscuits"), notices.food("Old tea", "F-2", age=400))
    [message] = work()
    assert (message["To"], message["Subject"][:12]) == (people[1].email, "1 new notice")
    assert "openFDA F-0001-2026, with no barcode: Oat biscuits" in message.get_content()
    Subscription.objects.update(notices_sent_at=None)
    assert work() == []


def test_a_certificate_is_told_of_once(manager, certify, work):
    manager.post("emails", certificates="on")
    certify("MSC", expiration_date=day(10))
    certify("USDA_ORGANIC", expiration_date=day(90))
    assert [message["Subject"] for message in work()] == ["1 certificate of Owner Foods will lapse soon"]
    Subscription.objects.update(certificates_checked_on=None)
    assert work() == []


def test_a_failure_is_tried_again_unless_the_address_is_refused(db, server, work):
    mail.queue("a@brand.example", "Two\nlines", "Grüße")
    server.answer = "451 Try later"
    assert (work(), Email.objects.get().attempts) == ([], 1)
    server.answer = "250 OK"
    assert work() == []
    Email.objects.update(next_attempt_at=timezone.now())
    [message] = work()
    assert (message["Subject"], message.get_content().strip()) == ("Two lines", "Grüße")
    server.answer = "550 No such user"
    mail.queue("b@brand.example", "Hello", "")
    assert (work(), Email.objects.get().next_attempt_at) == ([], None)


def test_the_people_page_shows_what_became_of_each_invitation(manager, server, work):
    assert "Queued" in manager.does("people", email="typo@brand.example", role="editor")
    server.answer = "550 5.1.1 No such user"
    work()
    server.answer = "250 OK"
    manager.post("people", email="right@brand.example", role="editor")
    work()
    listed = manager.reads("people")
    assert "right@brand.example Editor Sent" in listed
    assert "typo@brand.example Editor Failed" in listed
    assert "No such user" in listed


def test_the_server_is_read_from_its_url(monkeypatch):
    monkeypatch.setenv("EMAIL_URL", "smtp+tls://a%40b.example:p%2Fw@mail.example")
    assert config.mail_server("EMAIL_URL") == ("mail.example", 587, "a@b.example", "p/w", "starttls")
    for url in ("mail.example", "smtp://u:secret@mail.example?tls=1", "smtp://u:secret/x@mail.example"):
        monkeypatch.setenv("EMAIL_URL", url)
        with pytest.raises(config.BadSetting, match="EMAIL_URL must be") as refusal:
            config.mail_server("EMAIL_URL")
        assert "secret" not in str(refusal.value)

"""Sending email, to a real SMTP server on loopback that fails in each way."""

import ssl
import threading
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.db import connections
from django.utils import timezone

from closient.gauges import GAUGES
from orgs import mail, smtp
from orgs.models import Email
from tests.certificates import self_signed
from tests.mail_server import serving
from tests.processes import free_port, wait_for


@pytest.fixture
def server(db, settings):
    with serving(settings) as running:
        yield running


@pytest.fixture
def tls(tmp_path):
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(*self_signed(tmp_path, "IP:127.0.0.1"))
    return context


def send():
    """What is left in the queue afterwards, if anything."""
    mail.queue("sender@brand.example", "Hello", "A secret link")
    mail.send_one()
    return Email.objects.first()


def try_again():
    Email.objects.update(next_attempt_at=timezone.now())
    mail.send_one()


@pytest.mark.parametrize(
    "answer",
    [
        "554 Relay access denied",
        "554 5.7.1 <sender@brand.example>: Recipient address rejected: Access denied",
        "553 Sender address rejected",
        "550 5.1.0 <a@b.example>: Sender address rejected: User unknown in local recipient table",
        "550 relay not permitted",
        "550 Sender verify failed",
        "550 5.7.1 Client host blocked",
        "530 5.7.0 Authentication required",
        "552 Too many recipients",
        "452 4.2.2 Mailbox full",
    ],
)
def test_an_operators_mistake_loses_no_mail(server, answer):
    server.answer = answer
    assert answer in send().error
    for _ in range(12):
        try_again()
    assert Email.objects.get().next_attempt_at
    assert GAUGES["closient_failing_emails"][1]() == 1
    server.answer = "250 OK"
    try_again()
    assert (len(server.messages), Email.objects.count()) == (1, 0)


@pytest.mark.parametrize(
    "answer",
    [
        "550 No such user",
        "550 5.1.1 <sender@brand.example>: Recipient address rejected: User unknown in relay recipient table",
        "550 Requested action not taken: mailbox unavailable",
        "553 5.1.3 Bad address syntax",
        "556 5.1.10 Domain does not accept mail",
    ],
)
def test_a_refused_recipient_is_final_and_is_cleared_away_later(server, answer):
    server.answer = answer
    assert send().next_attempt_at is None
    mail.clear_refused()
    assert Email.objects.update(created_at=timezone.now() - timedelta(31)) == 1
    mail.clear_refused()
    assert not Email.objects.exists()


def test_a_message_that_is_refused_after_its_text_keeps_its_id(server):
    server.data_answer = "552 5.3.4 Message too big"
    assert send().next_attempt_at
    try_again()
    first, second = ((message["Message-ID"], message["Date"]) for message in server.messages)
    assert first == second


def test_staff_see_the_cause_but_not_the_text_and_can_try_again(server, admin_client):
    server.answer = "554 Relay access denied"
    row = send()
    for path in ("/admin/", "/admin/orgs/email/", f"/admin/orgs/email/{row.pk}/change/"):
        page = admin_client.get(path).content.decode()
        assert ("Relay access denied" in page, "secret link" in page) == (True, False)
    server.answer = "250 OK"
    admin_client.post("/admin/orgs/email/", {"action": "try_again", "_selected_action": row.pk})
    mail.send_one()
    assert len(server.messages) == 1


@pytest.mark.parametrize("password", ["plain", "pässwörd€"])
@pytest.mark.parametrize("lacking", ["PLAIN", "LOGIN"])
def test_a_password_goes_under_starttls_when_that_is_offered(db, settings, tls, password, lacking):
    settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD = "user", password
    with serving(settings, tls_context=tls, auth_exclude_mechanism=[lacking]) as server:
        assert send() is None
    assert server.logins == [(password, True)]


def test_required_tls_checks_the_certificate_and_never_falls_back(db, settings, tls):
    settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD, settings.EMAIL_USE_TLS = "user", "secret", True
    for options, cause in (({"tls_context": tls}, "certificate verify failed"), ({}, "STARTTLS")):
        Email.objects.all().delete()
        with serving(settings, **options) as server:
            assert cause in send().error
        assert server.logins == []


@pytest.mark.parametrize(("is_required", "warnings"), [(False, 1), (True, 0)])
def test_a_password_that_could_go_in_clear_is_warned_of(settings, caplog, is_required, warnings):
    settings.EMAIL_HOST_PASSWORD, settings.EMAIL_USE_TLS = "secret", is_required
    smtp.warn_if_password_is_exposed()
    assert caplog.text.count("in clear") == warnings


def test_a_slow_server_gets_the_message_once(transactional_db, settings, monkeypatch):
    monkeypatch.setattr(mail, "LEASE", timedelta(seconds=1.5))

    def send_slowly():
        send()
        connections.close_all()

    with serving(settings) as server:
        server.seconds = 4
        (slow := threading.Thread(target=send_slowly)).start()
        wait_for(lambda: server.messages)
        wait_for(lambda: mail.send_one() or not slow.is_alive())
        slow.join()
    assert (len(server.messages), Email.objects.count()) == (1, 0)


def test_check_email_sends_one_message_or_names_the_cause(server, settings, capsys):
    def fails(cause, address="a@brand.example"):
        with pytest.raises(CommandError, match=cause):
            call_command("check_email", address)

    call_command("check_email", "a@brand.example")
    assert ("accepted" in capsys.readouterr().out, len(server.messages)) == (True, 1)
    fails("Expected an email address", "nobody")
    server.answer = "554 Relay access denied"
    fails("554 Relay access denied")
    settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD = "user", "wrong"
    fails("user name or password")
    settings.EMAIL_PORT = free_port()
    fails("Could not reach")
    settings.SENDS_EMAIL = False
    fails("EMAIL_URL is not set")

import hashlib
import hmac
import re
from datetime import timedelta

import pytest
from django.utils import timezone

from resolver.models import Case, Delivery, Scan, Webhook
from resolver.webhooks import sender, transport
from resolver.webhooks.targets import is_public
from tests.actors import at, ok, refused
from tests.receiver import receiving

HOOKS = "/resolver/api/v1/webhooks"


@pytest.fixture
def receiver(settings):
    settings.WEBHOOKS_ALLOW_PRIVATE = True
    with receiving() as server:
        yield server


@pytest.fixture
def hook(owner, product, receiver):
    return ok(owner.post(HOOKS, {"url": receiver.url}), 201)


def send_all():
    while sender.send_one():
        pass


def send_test(owner, hook):
    ok(owner.post(f"{HOOKS}/{hook['id']}/test"), 202)
    send_all()
    return ok(owner.get(f"{HOOKS}/{hook['id']}/deliveries"))["data"][0]


def test_a_case_opening_and_closing_is_sent_signed_and_not_by_the_scan(hook, receiver, owner, clone, unit):
    case = owner.decide(clone(unit), "confirm")
    assert receiver.calls == []
    send_all()
    told = [(event["type"], event["data"]["id"], event["data"]["status"]) for event in receiver.events()]
    assert told == [("case.opened", case["id"], "open"), ("case.closed", case["id"], "confirmed")]
    path, headers, body = receiver.calls[0]
    stamp, digest = re.fullmatch(r"t=(\d+),v1=([0-9a-f]{64})", headers["X-Closient-Signature"]).groups()
    assert (
        digest == hmac.new(hook["secret"].encode(), f"{stamp}.".encode() + body, hashlib.sha256).hexdigest()
    )
    assert path == "/hook?token=1"
    assert hook["secret"] not in owner.get(HOOKS).text


def test_a_scan_whose_delivery_cannot_be_queued_is_not_recorded(
    transactional_db, hook, till, unit, monkeypatch
):
    till("Toronto").sell(unit, at(days=1))
    monkeypatch.setattr("resolver.webhooks.outbox._delivery", None)
    refused(till("Tokyo").get(unit.url, lat=1, lon=1), 500)
    assert (Scan.objects.count(), Case.objects.count()) == (1, 0)


@pytest.mark.parametrize("status", [500, 307])
def test_a_failure_or_a_redirect_is_retried_with_backoff_and_at_last_given_up(hook, receiver, owner, status):
    receiver.status = status
    first = send_test(owner, hook)
    assert (first["status"], first["attempts"], first["response_status"]) == ("pending", 1, status)
    waits = []
    while (delivery := Delivery.objects.get()).next_attempt_at:
        waits.append((delivery.next_attempt_at - delivery.last_attempt_at).total_seconds())
        Delivery.objects.update(next_attempt_at=timezone.now())
        sender.send_one()
    assert (delivery.status, waits[:3], len(receiver.calls)) == ("failed", [2, 5, 15], 14)
    assert ok(owner.get(HOOKS))["data"][0]["failing_since"]
    receiver.status = 200
    assert send_test(owner, hook)["status"] == "delivered"
    assert ok(owner.get(HOOKS))["data"][0]["failing_since"] is None


def test_a_receiver_that_drips_is_hung_up_on(hook, receiver, owner, monkeypatch):
    receiver.status = None
    monkeypatch.setattr(transport, "REPLY_SECONDS", 0.2)
    assert "no HTTP reply" in send_test(owner, hook)["error"]


def test_a_loopback_receiver_is_refused_unless_the_setting_allows_it(hook, receiver, owner, settings):
    settings.WEBHOOKS_ALLOW_PRIVATE = False
    assert "loopback" in send_test(owner, hook)["error"]
    assert receiver.calls == []


def test_the_address_check_passes_public_addresses_only():
    private = "127.0.0.1 10.1.2.3 172.16.0.1 192.168.1.1 169.254.1.1 100.64.0.1 0.0.0.0 224.0.0.1 192.0.0.7"
    wrapped = ":: ::1 fe80::1 fd00::1 fec0::1 ff0e::1 ::ffff:127.0.0.1 ::127.0.0.1"
    tunnelled = "64:ff9b::a00:1 2002:7f00:1:: 2001::1"
    assert [address for address in f"{private} {wrapped} {tunnelled}".split() if is_public(address)] == []
    assert all(
        map(is_public, ["93.184.215.14", "2606:2800:21f::1", "::ffff:93.184.215.14", "64:ff9b::5db8:d70e"])
    )


def test_a_deleted_webhook_gets_nothing_more_and_is_cleared_away(
    hook, receiver, owner, outsider, clone, unit
):
    refused(outsider.delete(f"{HOOKS}/{hook['id']}"), 404)
    clone(unit)
    assert owner.delete(f"{HOOKS}/{hook['id']}").status_code == 204
    send_all()
    assert (receiver.calls, ok(owner.get(HOOKS))["data"]) == ([], [])
    Webhook.objects.update(deleted_at=timezone.now() - timedelta(hours=2))
    sender.clear_old()
    assert not Delivery.objects.exists()


@pytest.mark.parametrize("url", ["", "file:///hook", "https://user:secret@example.com/"])
def test_a_bad_url_is_refused(owner, url):
    refused(owner.post(HOOKS, {"url": url}), 422, "url")

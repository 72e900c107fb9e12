import hashlib
import hmac
import re
import socket
import ssl
import time
from datetime import timedelta
from types import SimpleNamespace

import pytest
import standardwebhooks
from django.utils import timezone
from django.utils.http import http_date

from resolver.cases.webhooks import sender, transport
from resolver.cases.webhooks.targets import is_public
from resolver.models import Case, Delivery, Scan, Webhook
from tests.actors import ok, refused
from tests.certificates import self_signed
from tests.receiver import receiving
from tests.things import at, new_unit

HOOKS = "/resolver/api/v1/webhooks"
PROCESSING = b"HTTP/1.1 102 Processing\r\n\r\n"


@pytest.fixture
def receiver(settings):
    settings.WEBHOOKS_ALLOW_PRIVATE = True
    with receiving() as server:
        yield server


@pytest.fixture
def hook(owner, product, receiver):
    return ok(owner.post(HOOKS, {"url": receiver.url}), 201)


@pytest.fixture
def dns(monkeypatch):
    """Every name is on loopback."""
    dns = SimpleNamespace(asked=[], addresses=["127.0.0.1"])

    def look_up(host, port, *_, **__):
        dns.asked.append(host)
        return [(socket.AF_INET, socket.SOCK_STREAM, 0, "", (address, port)) for address in dns.addresses]

    monkeypatch.setattr(socket, "getaddrinfo", look_up)
    return dns


def send_all():
    while sender.send_one():
        pass


def send_test(owner, hook):
    ok(owner.post(f"{HOOKS}/{hook['id']}/test"), 202)
    send_all()
    return ok(owner.get(f"{HOOKS}/{hook['id']}/deliveries"))["data"][0]


def send_to(owner, url):
    return send_test(owner, ok(owner.post(HOOKS, {"url": url}), 201))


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
    monkeypatch.setattr("resolver.cases.webhooks.outbox._delivery", None)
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


@pytest.mark.parametrize(
    ("preamble", "endless"),
    [
        (b"", b"H"),
        (b"HTTP/1.1 200 OK\r\n", b"More: yes\r\n"),
        (b"", PROCESSING),
        (b"", PROCESSING * 5000),
        (PROCESSING, b""),
        (b"\x00 not HTTP\r\n\r\n", b""),
    ],
    ids=["drip", "headers", "interim", "flood", "hang-up", "junk"],
)
def test_a_receiver_that_gives_no_final_reply_is_hung_up_on(
    hook, receiver, owner, monkeypatch, preamble, endless
):
    receiver.preamble, receiver.status, receiver.endless = preamble, None, endless
    monkeypatch.setattr(transport, "REPLY_SECONDS", 0.2)
    assert "no HTTP reply" in send_test(owner, hook)["error"]


@pytest.mark.parametrize(("status", "outcome"), [(200, "delivered"), (503, "pending")])
def test_only_the_final_status_counts_and_its_body_is_not_awaited(hook, receiver, owner, status, outcome):
    hints = b"HTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\n"
    receiver.preamble = b"HTTP/1.1 100 Continue\r\n\r\n" + PROCESSING * 2 + hints
    receiver.status, receiver.endless = status, b"body"
    delivery = send_test(owner, hook)
    assert (delivery["status"], delivery["response_status"], len(receiver.calls)) == (outcome, status, 1)


@pytest.mark.parametrize(
    ("host", "sent_to"),
    [("faß.test", "xn--fa-hia.test"), ("my_hooks.test", "my_hooks.test"), ("☃.test", "xn--n3h.test")],
)
def test_a_host_is_looked_up_once_and_named_in_ascii(receiver, owner, dns, host, sent_to):
    assert send_to(owner, f"http://{host}:{receiver.server_port}/é%2F?a=é#b")["status"] == "delivered"
    [(path, headers, _)] = receiver.calls
    assert (dns.asked, headers["Host"]) == ([sent_to], f"{sent_to}:{receiver.server_port}")
    assert path == "/%C3%A9%2F?a=%C3%A9"


def test_a_second_address_is_tried_when_the_first_refuses(receiver, owner, dns):
    dns.addresses = ["127.0.0.2", "127.0.0.1"]
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.2", receiver.server_port))
        assert send_to(owner, f"http://hooks.test:{receiver.server_port}")["status"] == "delivered"
        dns.addresses.pop()
        assert "Could not connect" in send_to(owner, f"http://hooks.test:{receiver.server_port}")["error"]


def test_https_checks_the_hosts_name_against_the_systems_authorities(
    owner, dns, settings, tmp_path, monkeypatch
):
    settings.WEBHOOKS_ALLOW_PRIVATE = True
    certificate, key = self_signed(tmp_path, "DNS:xn--fa-hia.test")
    tls, greeted = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), []
    tls.load_cert_chain(certificate, key)
    tls.sni_callback = lambda _socket, name, _context: greeted.append(name)
    monkeypatch.setattr(transport, "_tls", transport._tls.__wrapped__)
    with receiving(tls) as receiver:
        url = f"https://faß.test:{receiver.server_port}/"
        assert "certificate verify failed" in send_to(owner, url)["error"]
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        assert "Hostname mismatch" in send_to(owner, url.replace("ß", "ss"))["error"]
        assert send_to(owner, url)["status"] == "delivered"
    assert (greeted[-1], len(receiver.calls)) == ("xn--fa-hia.test", 1)


def test_a_delivery_takes_no_proxy_and_logs_no_url(hook, receiver, owner, monkeypatch, caplog):
    caplog.set_level("INFO", "httpx")
    with receiving() as proxy:
        monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{proxy.server_port}")
        monkeypatch.setenv("no_proxy", "")
        send_test(owner, hook)
    assert (len(receiver.calls), proxy.calls) == (1, [])
    assert "token" not in caplog.text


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


def test_the_standard_webhooks_library_accepts_a_delivery(owner, hook, receiver):
    delivery = send_test(owner, hook)
    [(_, headers, body)] = receiver.calls
    library = standardwebhooks.Webhook(hook["secret"])
    assert library.verify(body, dict(headers))["id"] == delivery["id"] == headers["webhook-id"]
    with pytest.raises(standardwebhooks.WebhookVerificationError):
        library.verify(body + b" ", dict(headers))


def test_a_410_ends_the_delivery_and_shows_on_the_webhook(owner, hook, receiver):
    receiver.status = 410
    delivery = send_test(owner, hook)
    assert (delivery["status"], delivery["attempts"], delivery["next_attempt_at"]) == ("failed", 1, None)
    [listed] = ok(owner.get(HOOKS))["data"]
    assert (bool(listed["failing_since"]), "410" in listed["last_error"]) == (True, True)
    receiver.status = 204
    send_test(owner, hook)
    assert ok(owner.get(HOOKS))["data"][0]["last_error"] == ""


@pytest.mark.parametrize(
    ("status", "header", "seconds"),
    [(429, "3600", 3600), (503, None, 7200), (429, "9" * 400, 7 * 86_400), (429, "soon", 2), (429, "-5", 2)],
)
def test_retry_after_is_honoured(owner, hook, receiver, status, header, seconds):
    receiver.status, receiver.retry_after = status, header or http_date(time.time() + seconds)
    send_test(owner, hook)
    delivery = Delivery.objects.get()
    wait = (delivery.next_attempt_at - delivery.last_attempt_at).total_seconds()
    assert wait == pytest.approx(seconds, rel=0.01)


def test_retry_after_also_holds_back_the_receivers_other_deliveries(hook, receiver, clone):
    receiver.status, receiver.retry_after = 429, "3600"
    for waiting in (2, 1):
        for _ in range(waiting):
            clone(new_unit())
        send_all()
    assert (len(receiver.calls), Delivery.objects.count()) == (1, 3)

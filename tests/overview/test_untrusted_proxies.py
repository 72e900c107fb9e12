from datetime import timedelta
from ipaddress import ip_network

import pytest
from django.db import connection
from django.db.models import F

from orgs import proxies
from orgs.models import UntrustedProxy
from tests.actors import Api, ok
from tests.things import new_unit

FORWARDED = {"X-Forwarded-For": "198.51.100.7"}
NOTICE = "a proxy that is not trusted"


@pytest.fixture(autouse=True)
def one_fresh_round(db, monkeypatch):
    monkeypatch.setattr(proxies, "ROUND_SECONDS", float("inf"))
    proxies.noted_in.cache_clear()


def scan_from(peer, headers=FORWARDED):
    ok(Api(address=peer).get(new_unit().url, headers))


def warnings(caplog):
    return [message for message in caplog.messages if "CLOSIENT_TRUSTED_PROXIES" in message]


def noted():
    return sorted(UntrustedProxy.objects.values_list("address", flat=True))


@pytest.mark.parametrize("header", ["X-Forwarded-For", "X-Real-IP", "Forwarded"])
@pytest.mark.parametrize("peer", ["172.18.0.1", "::1", "fd00::5"])
def test_a_private_proxy_is_named_to_staff_who_came_another_way(staff, caplog, peer, header):
    scan_from(peer, {header: "198.51.100.7"})
    page = staff.client.get("/admin/").text
    [line] = warnings(caplog)
    assert NOTICE in page
    assert f"<strong>{peer}</strong>" in page
    assert peer in line
    assert "198.51.100.7" not in page + caplog.text


def test_the_overviews_own_request_is_enough(staff):
    assert NOTICE in staff.client.get("/admin/", headers=FORWARDED).text


def test_a_trusted_proxy_and_a_direct_call_raise_no_warning(staff, settings, caplog):
    settings.TRUSTED_PROXIES = (ip_network("10.0.0.1"),)
    scan_from("10.0.0.1")
    scan_from("10.0.0.1", {"X-Forwarded-For": "198.51.100.7, 192.168.1.20"})
    scan_from("10.0.0.1", {"X-Forwarded-For": "10.9.9.9, 198.51.100.7"})
    scan_from("10.0.0.2", {})
    assert NOTICE not in staff.client.get("/admin/").text
    assert warnings(caplog) == []


def test_strangers_share_one_line_and_one_row_without_their_addresses(staff, caplog):
    for peer in ("203.0.113.9", "2001:db8::9", "2002:cb00:7109::1", "::ffff:203.0.113.10"):
        scan_from(peer)
    [line] = warnings(caplog)
    assert "from a public address," in line
    assert noted() == [""]
    assert "<strong>a public address</strong>" in staff.client.get("/admin/").text


def test_many_private_senders_are_not_all_noted(caplog):
    for number in range(30):
        scan_from(f"10.0.0.{number % 15}")
    assert len(warnings(caplog)) == len(noted()) == proxies.MOST_NAMED


def test_the_warning_ages_out_unless_the_requests_go_on(staff):
    scan_from("10.0.0.1")
    scan_from("10.0.0.2")
    UntrustedProxy.objects.update(seen_at=F("seen_at") - timedelta(minutes=61))
    assert NOTICE not in staff.client.get("/admin/").text
    proxies.noted_in.cache_clear()
    scan_from("10.0.0.2")
    assert NOTICE in staff.client.get("/admin/").text
    assert noted() == ["10.0.0.2"]


def test_a_failure_to_note_does_not_fail_the_scan(caplog):
    with connection.cursor() as cursor:
        cursor.execute("ALTER TABLE orgs_untrustedproxy ADD CHECK (false)")
    scan_from("10.0.0.1")
    assert "could not be noted" in caplog.text
    assert len(warnings(caplog)) == 1

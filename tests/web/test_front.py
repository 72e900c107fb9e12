"""What the ASGI front and its fast lane add to Django, on a real server."""

import subprocess
import sys

import httpx
import psycopg
import pytest

from closient.lib.db.embedded import ensure_running
from tests.actors import ok
from tests.processes import Server, free_port, wait_for
from tests.serve import callers
from tests.things import GTIN, gln, new_unit

BROWSER = {"Accept": "text/html"}


@pytest.mark.parametrize("root", ["", "/p"])
def test_a_path_is_split_before_it_is_decoded(live, root):
    def page(rest):
        headers = BROWSER | callers.new_shopper()
        return live.http.get(f"{root}/01/{GTIN}{rest}", headers=headers, follow_redirects=True)

    assert "What to do next" in page("/21/CLONE1/").text
    assert [page(rest).status_code for rest in ("/21/CLONE1/foo", "/21/CLONE1/17/261231")] == [400, 400]
    assert "A/10/B" in page("/21/A%2F10%2FB").text
    lot = page("/10/A%2F21%2FB").text
    assert ("A/21/B" in lot, "No warning signs" in lot) == (True, False)


@pytest.mark.parametrize("method", ["GET", "HEAD"])
def test_a_header_with_underscores_does_not_pose_as_a_shopper(live, method):
    shopper = callers.shopper_with_59_left(live.http)
    for n in range(3):
        headers = [*shopper.items(), ("X_Forwarded_For", f"203.0.113.{n}")]
        assert live.http.request(method, new_unit().url, headers=headers).headers[
            "RateLimit-Remaining"
        ] == str(58 - n)


@pytest.mark.parametrize("path", [new_unit().url, f"/01/{GTIN}/21/A", f"/01/{GTIN}"])
def test_the_fast_lane_answers_as_django_does(live, path):
    def reply(**options):
        got = live.http.request("GET", path, headers=callers.new_shopper(), **options)
        return got.status_code, len(got.content), dict(got.headers)

    # A request with a body is not for the lane.
    (*quick, quick_headers), (*plain, plain_headers) = reply(), reply(content=b" ")
    assert quick == plain
    differing = {name for name in plain_headers if plain_headers[name] != quick_headers.get(name)}
    only_for_pages = {"x-frame-options", "referrer-policy", "cross-origin-opener-policy"}
    assert differing - {"date", "x-request-id", "ratelimit-reset"} == only_for_pages


def test_a_locked_unit_fails_only_its_own_scans(live):
    key, locked = live.retailer, new_unit()
    others = [new_unit() for _ in range(40)]
    callers.sell(live.http, key, locked, 1)

    def send(unit):
        if unit:
            return live.http.get(unit.url, params={"gln": gln(1)}, headers=key).status_code
        # It takes its other units before it meets the lock.
        scans = [unit.item(gln=gln(1)) for unit in (others[0]._replace(serial="A-FIRST"), locked)]
        return live.http.post(callers.SCANS, json={"scans": scans}, headers=key).status_code

    with psycopg.connect(**ensure_running(live.server.data_dir)) as session:
        session.execute("SELECT FROM resolver_unit WHERE key = %s FOR UPDATE", [GTIN + locked.serial])
        units = [None, *[locked] * 10, *others, others[0]._replace(serial="A-FIRST")]
        assert callers.together(send, units, 20) == [503] * 11 + [200] * 41
    totals = [ok(live.http.get(unit.url, headers=key))["scanHistory"]["totalScans"] for unit in units[1:]]
    assert totals == [1] * 51


def test_a_scan_that_fails_takes_no_other_with_it(live):
    units = [new_unit() for _ in range(30)]
    with psycopg.connect(**ensure_running(live.server.data_dir), autocommit=True) as session:
        check = f"CHECK (unit_id <> '{GTIN}{units[15].serial}') NOT VALID"
        session.execute(f"ALTER TABLE resolver_scan ADD CONSTRAINT poison {check}")
        replies = callers.together(lambda u: live.http.get(u.url, headers=callers.new_shopper()), units)
        session.execute("ALTER TABLE resolver_scan DROP CONSTRAINT poison")
    assert [reply.status_code for reply in replies] == [200] * 15 + [500] + [200] * 14
    assert {reply.headers["RateLimit-Remaining"] for reply in replies} == {"59"}


def test_on_https_all_loads_without_the_proxy_naming_the_scheme():
    env = {"CLOSIENT_BASE_URL": "https://id.example.com", "CLOSIENT_HSTS_PRELOAD": "true"}
    with Server("--no-worker", env=env) as server, callers.client(server) as http:
        for path in ("/static/resolver/page.css", "/docs", "/admin/login/", "/", new_unit().url):
            reply = http.get(path)
            assert reply.status_code == 200
            assert reply.headers["Strict-Transport-Security"] == "max-age=31536000; preload"
        plain = http.get("/admin/login/", headers={"X-Forwarded-Proto": "http"})
        assert plain.headers["Location"].startswith("https://")
        assert http.get("/healthz", headers={"Host": "web:8000"}).status_code == 200


def test_the_wsgi_application_serves_the_same_routes(live):
    port = free_port()
    command = [sys.executable, "-m", "granian", "--interface", "wsgi", "--port", str(port), "--no-log"]
    options = ["--blocking-threads", "2", "--workers-kill-timeout", "1", "closient.wsgi:application"]
    transport = httpx.HTTPTransport(retries=8)
    with (
        subprocess.Popen([*command, *options], env=live.server.env, cwd=live.server.folder) as server,
        httpx.Client(
            base_url=f"http://127.0.0.1:{port}", transport=transport, trust_env=False, timeout=60
        ) as http,
    ):
        try:
            unit = new_unit()
            wait_for(lambda: http.get("/healthz").is_success)
            assert [callers.sell(http, live.retailer, unit, n) for n in (1, 2)] == ["authentic", "suspect"]
            assert "What to do next" in http.get(f"/p/01/{GTIN}/21/{unit.serial}/").text
            assert http.get(f"{unit.url}%FF", headers=live.retailer).status_code == 422
            chunked = http.post(callers.SCANS, content=iter([b'{"scans"', b": []}"]), headers=live.retailer)
            assert (ok(chunked)["results"], "X-Request-ID" in chunked.headers) == ([], True)
        finally:
            server.terminate()

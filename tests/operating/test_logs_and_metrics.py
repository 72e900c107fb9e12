import json
import signal
from pathlib import Path

import httpx
import psycopg
import pytest
from prometheus_client.parser import text_string_to_metric_families

from closient.lib.db.embedded import ensure_running
from tests.processes import READY, Server, alive, scratch_folder, wait_for
from tests.things import Unit

TOKEN, SHOPPER, UNIT = "scrape-me", "203.0.113.77", Unit("PRIVATE42")


@pytest.fixture(scope="module")
def server():
    with scratch_folder() as temporary:
        env = {"CLOSIENT_METRICS_TOKEN": TOKEN, "CLOSIENT_TRUSTED_PROXIES": "127.0.0.1", "TMPDIR": temporary}
        with Server("--workers", "2", "--no-worker", env=env) as running:
            yield running


def call(server, path, method="GET", **headers):
    """On a new connection, which either worker may take."""
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    headers["X-Forwarded-For"] = SHOPPER
    return httpx.request(method, server.url + path, headers=headers, trust_env=False, verify=False)


def log(server):
    return [json.loads(line) for line in server.output().splitlines() if not line.startswith(READY)]


def lines_of(server, reply):
    def found():
        lines = [line for line in log(server) if line["request_id"] == reply.headers["X-Request-ID"]]
        return any(line["message"] == "request" for line in lines) and lines

    return wait_for(found)


def sample(server, name, **labels):
    families = text_string_to_metric_families(call(server, "/metrics", Authorization=f"Bearer {TOKEN}").text)
    samples = (s for family in families for s in family.samples)
    return sum(s.value for s in samples if s.name == name and labels.items() <= s.labels.items())


def test_metrics_are_off_until_a_token_is_set(shopper):
    assert shopper.get("/metrics", {"Authorization": "Bearer "}).status_code == 404


def test_metrics_need_the_token(server):
    assert call(server, "/metrics").status_code == 401
    assert call(server, "/metrics", Authorization="Bearer guess").status_code == 401
    assert sample(server, "closient_database_up") == 1


def test_requests_are_summed_over_the_workers(server):
    workers = []

    def both_have_answered():
        workers.append(call(server, "/demo").headers["X-Request-ID"].partition("-")[0])
        return len(set(workers)) == 2

    wait_for(both_have_answered)
    wait_for(lambda: sample(server, "closient_requests_total", route="demo", status="404") == len(workers))
    wait_for(lambda: sample(server, "closient_request_seconds_count", route="demo") == len(workers))


def test_a_request_is_logged_under_its_id(server):
    [line] = lines_of(server, call(server, UNIT.url, X_Request_ID="from-the-proxy"))
    assert line.items() >= {"request_id": "from-the-proxy", "route": "verify", "status": 200}.items()


def test_no_line_holds_a_key_a_serial_or_an_address(server):
    key = json.loads(server.command("create_org", "Shop", "--retailer").stdout)["api_key"]
    call(server, f"{UNIT.url}?api_key={key}", X_API_Key=key, X_Request_ID=key)
    call(server, f"/01/{UNIT.gtin}/21/{UNIT.serial}", X_Request_ID=SHOPPER)
    call(server, f"/nowhere/{UNIT.serial}", method=UNIT.serial)
    refused = call(server, f"/admin/{UNIT.serial}/", Host=SHOPPER)
    with psycopg.connect(**ensure_running(server.data_dir), autocommit=True) as database:
        # PostgreSQL's complaint quotes the whole row.
        database.execute("ALTER TABLE resolver_scan ADD CONSTRAINT broken CHECK (false) NOT VALID")
        failed = call(server, f"{UNIT.url}?lat=1&lon=2", X_API_Key=key)
        database.execute("ALTER TABLE resolver_scan DROP CONSTRAINT broken")
        database.execute("ALTER TABLE django_session RENAME TO hidden")
        crashed = call(server, f"/admin/resolver/unit/{UNIT.serial}/", Cookie="sessionid=" + "a" * 32)
        database.execute("ALTER TABLE hidden RENAME TO django_session")
    assert [reply.status_code for reply in (refused, failed, crashed)] == [400, 500, 500]
    assert "CheckViolation: broken" in lines_of(server, failed)[0]["exception"]
    assert "UndefinedTable" in lines_of(server, crashed)[0]["exception"]
    assert "DisallowedHost" in lines_of(server, refused)[0]["logger"]
    assert [secret for secret in (key[4:36], UNIT.serial, SHOPPER) if secret in server.output()] == []


def test_a_start_counts_afresh_and_a_stop_leaves_no_folder_and_loses_no_line(server):
    def folders():
        return list(Path(server.env["TMPDIR"]).glob("closient-metrics-*"))

    [killed], children = folders(), server.descendants()
    http = [child for child in children if "postgres" not in child.name()]
    server.stop(signal.SIGKILL)
    wait_for(lambda: not alive(http))
    assert sample(server.start(), "closient_requests_total", route="demo") == 0
    assert len(folders()) == 1
    assert not killed.exists()
    last = call(server, "/demo").headers["X-Request-ID"]
    assert server.stop() == 0
    assert folders() == []
    assert last in [line["request_id"] for line in log(server)]

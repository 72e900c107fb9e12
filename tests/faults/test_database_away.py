import signal
from contextlib import ExitStack, contextmanager

import pytest

from closient.lib.db.embedded import ensure_running
from tests.faults.site import report, running, signal_all
from tests.processes import alive, scratch_folder, wait_for
from tests.serve import callers, services
from tests.serve.callers import SCANS, timed
from tests.things import GTIN, gln

# The aim is 5 s. The rest is room for a busy machine.
QUICK_SECONDS = 8
TABLES = "resolver_unit, products_product, django_session"


@pytest.fixture(scope="module", params=["embedded", "DATABASE_URL", "PgBouncer"])
def either(request):
    if request.param == "embedded":
        yield request.getfixturevalue("shared_site")
        return
    with scratch_folder() as folder, ExitStack() as stack:
        url = services.database_url(folder)
        if request.param == "PgBouncer":
            url = stack.enter_context(services.pooler(folder))
        yield stack.enter_context(running(folder, DATABASE_URL=url))


@contextmanager
def stopped(processes):
    signal_all(processes, signal.SIGSTOP)
    try:
        yield
    finally:
        signal_all(processes, signal.SIGCONT)


@contextmanager
def down(site):
    """The processes that would restart an embedded database at once are held back meanwhile."""
    is_embedded = site.database_dir == site.server.data_dir
    with stopped([site.server.process, site.server.child("worker")] if is_embedded else []):
        victims = site.postgres()
        signal_all(victims, signal.SIGKILL)
        wait_for(lambda: not alive(victims))
        yield
    if not is_embedded:
        ensure_running(site.database_dir)


def hung(site):
    return stopped(site.postgres())


@contextmanager
def locked(site):
    with site.connect() as session:
        session.execute(f"LOCK TABLE {TABLES}")
        yield
        # Only the background jobs still wait: a request that gave up has left no session behind.
        waiting = "SELECT count(*) FROM pg_locks WHERE NOT granted"
        assert site.rows(waiting)[0][0] <= 5


def test_an_export_that_loses_the_database_is_a_503_and_never_a_short_file(site):
    with locked(site):
        assert site.http.get("/products/api/v1/export/csv", headers=site.till).status_code == 503


def calls(site, staff):
    http, unit = site.http, callers.fresh_unit()
    batch = {"scans": [callers.fresh_unit().item(gln=gln(1)) for _ in range(200)]}
    return {
        "verify": lambda: http.get(unit.url, headers=callers.new_shopper()),
        "sale": lambda: http.get(unit.url, params={"gln": gln(1)}, headers=site.till),
        "batch": lambda: http.post(SCANS, json=batch, headers=site.till),
        "resolver": lambda: http.get(f"/01/{GTIN}/21/{unit.serial}", headers=callers.new_shopper()),
        "page": lambda: http.get(f"/p/01/{GTIN}/21/{unit.serial}", headers={"Accept": "text/html"}),
        "keyed": lambda: http.get("/products/api/v1/products", headers=site.till),
        "admin": lambda: staff.get("/admin/"),
        "healthz": lambda: http.get("/healthz"),
    }


@pytest.mark.parametrize("fault", [down, hung, locked])
def test_every_route_gives_a_quick_503_and_recovers_by_itself(either, fault, request):
    either.recover()
    with callers.client(either.server) as staff:
        callers.log_in(staff, either.server)
        routes, slowest = calls(either, staff), []
        if fault is locked:
            del routes["healthz"]  # The server is up, and taking every node out of service would not help.
        names = (list(routes) * 5)[:32]
        with fault(either):
            for _ in range(2):
                answers = callers.together(lambda name: timed(routes[name]), names)
                for name, (reply, _) in zip(names, answers, strict=True):
                    assert (name, reply.status_code) == (name, 503)
                    assert "Retry-After" in reply.headers
                    assert "database does not answer" in reply.text
                    assert "authentic" not in reply.text
                slowest.append(max(seconds for _, seconds in answers))
        _, recovery = timed(either.recover)
        assert all(call().status_code in (200, 307) for call in routes.values())
    report(
        f"Database {request.node.callspec.id}",
        f"slowest 503 of 32 in {slowest[0]:.1f} s, then {slowest[1]:.1f} s; recovered in {recovery:.1f} s",
    )
    assert max(slowest) < QUICK_SECONDS

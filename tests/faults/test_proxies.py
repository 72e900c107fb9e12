"""The service over https, behind each proxy. Each shopper calls from a loopback address of its own."""

import html
import itertools
import re
import ssl
from contextlib import ExitStack, closing
from urllib.parse import quote

import httpx
import pytest

from tests.actors import ok
from tests.faults import proxies
from tests.processes import Server, free_port
from tests.serve import callers
from tests.things import GTIN, Unit, gln

MIB = 1024 * 1024
SLASHED = ["A/B", "A//B", "/A", "A/", "A/10/B", "A/../B"]
AWKWARD = [*SLASHED, "50%", "A%2FB", "A+B", "A?B=1", "A#B", "A;B&C", "<'\">"]
_hosts = itertools.count(2)


class Front:
    def __init__(self, server, url, authority, stack):
        self.server, self.url, self.stack = server, url, stack
        self.tls = ssl.create_default_context(cafile=authority)
        self.till = server.create_org("Till", "--retailer", *callers.UNLIMITED)

    def visitor(self):
        transport = httpx.HTTPTransport(verify=self.tls, local_address=f"127.0.0.{next(_hosts)}")
        return self.stack.enter_context(httpx.Client(base_url=self.url, transport=transport, timeout=60))


@pytest.fixture(scope="module", params=["nginx", "caddy", "haproxy"])
def front(request):
    port = free_port()
    url = f"https://127.0.0.1:{port}"
    env = {"CLOSIENT_BASE_URL": url, "CLOSIENT_TRUSTED_PROXIES": "127.0.0.1"}
    with ExitStack() as stack:
        server = stack.enter_context(closing(Server("--demo", env=env)))
        proxy = getattr(proxies, request.param)(server.folder, port, f"127.0.0.1:{server.port}")
        authority = stack.enter_context(proxy)
        yield Front(server.start(), url, authority, stack)


def calls_left(http, headers=None):
    return int(http.get(callers.fresh_unit().url, headers=headers).headers["RateLimit-Remaining"])


def shopper_with_59_left(front):
    """One whose hour does not end during the test."""
    while True:
        http = front.visitor()
        if int(http.get(callers.fresh_unit().url).headers["RateLimit-Reset"]) > 60:
            return http


def test_each_shopper_has_a_limit_of_their_own(front):
    first = shopper_with_59_left(front)
    assert [calls_left(http) for http in (first, front.visitor(), first)] == [58, 59, 57]


@pytest.mark.parametrize(
    "names",
    [
        ["X-Forwarded-For"],
        ["X_Forwarded_For"],
        ["X-Forwarded_For"],
        ["X-Forwarded-For", "X_Forwarded_For"],
        ["X-Real-IP", "Forwarded"],
    ],
    ids=" ".join,
)
def test_a_shopper_cannot_pose_as_others(front, names):
    http = shopper_with_59_left(front)
    left = [calls_left(http, dict.fromkeys(names, f"198.51.100.{number}")) for number in range(20)]
    assert left == list(range(58, 38, -1))


@pytest.mark.parametrize("serial", AWKWARD)
def test_an_awkward_serial_is_the_same_unit_by_every_route(front, serial):
    http, unit = front.visitor(), Unit(serial)
    sales = {"scans": [unit.item(gln=gln(shop)) for shop in (1, 2)]}
    ok(http.post(callers.SCANS, json=sales, headers=front.till))
    for escaped in {quote(serial, safe=""), quote(serial, safe="+;&='")}:
        path = f"/01/{GTIN}/21/{escaped}"
        verdict = ok(http.get(f"/resolver/api/v1/verify{path}"))
        assert (verdict["serialNumber"], verdict["verificationStatus"]) == (serial, "suspect")
        for page in (http.get(path, follow_redirects=True), http.get(f"/p{path}")):
            assert f'<dd class="code">{html.escape(serial)}</dd>' in page.text
            assert "No warning signs" not in page.text


def test_verify_reads_bare_slashes_as_part_of_the_serial(front):
    assert ok(front.visitor().get(f"{Unit('B').url}//C/"))["serialNumber"] == "B//C/"


def test_a_long_query_is_passed_on_in_a_redirect(front):
    query = "campaign=" + "x" * 6000
    assert front.visitor().get(f"/01/{GTIN}?{query}").headers["Location"].endswith(query)


@pytest.mark.parametrize("path", ["/", "/docs", "/admin/login/"])
def test_a_page_loads_with_its_static_files(front, path):
    http = front.visitor()
    page = http.get(path)
    files = re.findall(r'(?:src|href)="(/static/[^"]+)"', page.text)
    assert page.status_code == 200
    assert {http.get(file).status_code for file in files} == {200}


def test_an_upload_of_10_mib_arrives_whole_and_a_larger_one_is_refused_in_json(front):
    def upload(table):
        path = f"/resolver/api/v1/products/{GTIN}/serials/import?dry_run=true"
        return front.visitor().post(path, files={"file": table}, headers=callers.brand_key(front.server))

    rows = "".join(f"U{number:05},".ljust(1023, "x") + "\n" for number in range(10_239))
    table = ("serial,".ljust(1023, "x") + "\n" + rows).encode()
    assert len(table) == 10 * MIB
    assert ok(upload(table))["total_rows"] == 10_239
    assert ok(upload(table * 2), 413)["error_code"] == "too_large"


def test_staff_log_in_although_a_stranger_is_locked_out(front):
    stranger, staff = front.visitor(), front.visitor()
    stranger.get("/admin/login/")
    guess = {"csrfmiddlewaretoken": stranger.cookies["csrftoken"], "username": "demo", "password": "guess"}
    for http in (stranger, staff):
        http.headers["Origin"] = front.url
    assert [stranger.post("/admin/login/", data=guess).status_code for _ in range(6)][-1] == 429
    callers.log_in(staff, front.server)
    overview = staff.get("/admin/")
    assert "Needs a person" in overview.text
    assert "not trusted" not in overview.text
    assert {cookie.name: cookie.secure for cookie in staff.cookies.jar}["sessionid"]

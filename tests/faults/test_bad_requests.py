import contextlib
import select
import socket
import time

import pytest

from tests.actors import ok
from tests.faults.site import repeating, report
from tests.processes import wait_for
from tests.serve import callers
from tests.serve.callers import SCANS, timed
from tests.tables.files import with_parts
from tests.things import GTIN, gln

MIB = 1024 * 1024
MOST_MEGABYTES, TILL_SECONDS = 400, 5
IMPORT, EXPORT = "/products/api/v1/import/csv", "/products/api/v1/export/csv"
JSON = {"Content-Type": "application/json"}


@pytest.fixture
def beside_a_till(site, request):
    """Sells all through the test, and holds the till's wait and the workers' memory to their caps."""
    workers, waits, megabytes = site.http_workers(), [], []

    def sell():
        waits.append(timed(site.sell)[1])
        time.sleep(0.05)

    def weigh():
        megabytes.append(max(worker.memory_info().rss for worker in workers) / 1e6)
        time.sleep(0.01)

    @contextlib.contextmanager
    def watching():
        with repeating(sell, weigh):
            began = time.monotonic()
            yield
        report(
            request.node.name.removeprefix("test_").replace("_", " "),
            f"{time.monotonic() - began:.1f} s; largest worker {megabytes[0]:.0f} MB, at most "
            f"{max(megabytes):.0f} MB; slowest of {len(waits)} sales {max(waits):.2f} s",
        )
        assert max(megabytes) < MOST_MEGABYTES
        assert max(waits) < TILL_SECONDS

    return watching()


@contextlib.contextmanager
def lines(site, start, count):
    """Connections that have each sent `start` and that take in little."""
    with contextlib.ExitStack() as stack:
        opened = [stack.enter_context(socket.socket()) for _ in range(count)]
        for line in opened:
            line.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
            line.settimeout(30)
            line.connect(("127.0.0.1", site.server.port))
            with contextlib.suppress(ConnectionError):
                line.sendall(start.encode())
        yield opened


def head(method, path, headers):
    fields = "".join(f"{name}: {value}\r\n" for name, value in {"Host": "localhost", **headers}.items())
    return f"{method} {path} HTTP/1.1\r\n{fields}\r\n"


def status(line):
    """None if the server closed the connection with no reply."""
    with contextlib.suppress(ConnectionError):
        return int(line.recv(12)[9:] or 0) or None


def drip(opened, seconds):
    """Send a byte a second on each line, and return how the server ended them."""
    deadline, waiting, endings = time.monotonic() + seconds, set(opened), set()
    while waiting:
        assert time.monotonic() < deadline, f"{len(waiting)} connections are still open"
        time.sleep(1)
        for line in select.select(list(waiting), [], [], 0)[0]:
            waiting.remove(line)
            endings.add(status(line))
        for line in waiting:
            with contextlib.suppress(ConnectionError):
                line.send(b"a")
    return endings


def post_eight(site, path, body):
    replies = callers.together(
        lambda _: site.http.post(path, content=body, headers=site.till | JSON), range(8)
    )
    return {reply.status_code for reply in replies}


@pytest.mark.parametrize("is_chunked", [False, True], ids=["stated", "chunked"])
def test_a_sender_of_a_body_a_little_too_large_reads_its_413(site, beside_a_till, is_chunked):
    """Like many clients, this one reads nothing until it has sent everything."""
    framing = {"Transfer-Encoding": "chunked"} if is_chunked else {"Content-Length": 20 * MIB}
    body = b"%x\r\n%b\r\n" % (MIB, b" " * MIB) * 20 + b"0\r\n\r\n" if is_chunked else b" " * 20 * MIB

    def send(line):
        line.sendall(body)
        return status(line)

    with beside_a_till, lines(site, head("POST", IMPORT, site.till | framing), 2) as opened:
        assert callers.together(send, opened) == [413, 413]


def test_endless_bodies_are_cut_off(site, beside_a_till):
    def flood(line):
        with pytest.raises(ConnectionError):
            any(line.sendall(b"%x\r\n%b\r\n" % (MIB, b" " * MIB)) for _ in range(100))

    with beside_a_till:
        with lines(site, head("POST", SCANS, {"Content-Length": 10**12}), 8) as opened:
            assert {status(line) for line in opened} == {413}
        with lines(site, head("POST", SCANS, {"Transfer-Encoding": "chunked"}), 16) as opened:
            callers.together(flood, opened)


def test_deep_json_is_refused(site, beside_a_till):
    with beside_a_till:
        for opening in (b"[", b'{"scans":'):
            assert post_eight(site, SCANS, opening * 100_000) == {400}
        assert post_eight(site, SCANS, b'{"scans":' + b"[" * 900 + b"]" * 900 + b"}") <= {200, 422}


def test_4_mib_of_tiny_json_items_is_refused(site, beside_a_till):
    with beside_a_till:
        for path, field in ((SCANS, b"scans"), (f"/resolver/api/v1/products/{GTIN}/serials", b"serials")):
            for item in (b"{},", b"[[[[]]]],"):
                body = b'{"%b":[%b0]}' % (field, item * (4 * MIB // len(item) - 10))
                assert post_eight(site, path, body) == {413}
            assert post_eight(site, path, b'{"%b":[%b0]}' % (field, b"{}," * 99_000)) == {422}


def test_xlsx_bombs_are_refused(site, beside_a_till):
    sheet = b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData>'
    entities = b"".join(b'<!ENTITY e%d "%b">' % (n + 1, b"&e%d;" % n * 10) for n in range(10))
    parts = [
        sheet + b" " * 300 * MIB,
        sheet + b"<row>" + b"<c/>" * 5 * MIB,
        b'<!DOCTYPE x [<!ENTITY e0 "a">%b]>%b&e10;' % (entities, sheet),
    ]
    bombs = [with_parts({"xl/worksheets/sheet1.xml": part}) for part in parts]
    with beside_a_till:
        replies = callers.together(
            lambda bomb: site.http.post(IMPORT, files={"file": ("a.xlsx", bomb)}, headers=site.till),
            bombs * 2,
        )
        assert {reply.status_code for reply in replies} <= {413, 422}


def test_huge_headers_are_refused(site, beside_a_till):
    starts = [
        head("GET", "/healthz", {"X-Long": "a" * MIB}),
        head("GET", "/healthz", {f"X-{n}": "a" for n in range(5000)}),
        head("GET", "/" + "a" * MIB, {}),
    ]
    with beside_a_till:
        for start in starts:
            with lines(site, start, 20) as opened:
                assert {status(line) for line in opened} <= {414, 431}


def test_200_slow_headers_and_200_slow_bodies_are_cut_off(site, beside_a_till):
    with (
        beside_a_till,
        lines(site, "GET /healthz HTTP/1.1\r\nX-Slow: ", 200) as slow_heads,
        lines(site, head("POST", SCANS, site.till | JSON | {"Content-Length": 10_000}), 200) as slow_bodies,
    ):
        batch = {"scans": [callers.fresh_unit().item(lat=49, lon=-123) for _ in range(1000)]}
        ok(site.http.post(SCANS, json=batch, headers=site.till))
        heads, bodies = callers.together(lambda opened: drip(opened, 90), [slow_heads, slow_bodies])
    assert heads == {None}
    assert bodies - {None} == {408}


@pytest.fixture(scope="module")
def large_catalog(shared_site):
    """The key of an organization whose export is larger than a socket's buffers."""
    brand = shared_site.server.create_org("Large Catalog", *callers.UNLIMITED)
    rows = "".join(f"{gln(n)},{'word ' * 180}\n" for n in range(1000, 10_000))
    ok(shared_site.http.post(IMPORT, files={"file": ("a.csv", f"gtin,description\n{rows}")}, headers=brand))
    return brand


def test_slow_readers_of_exports_and_static_files_are_cut_off(site, large_catalog, beside_a_till):
    whole = site.http.get(EXPORT, headers=large_catalog)
    assert int(whole.headers["Content-Length"]) == len(whole.content) > 8_000_000

    def exports_again():
        time.sleep(1)
        return site.http.get(EXPORT, headers=large_catalog).content == whole.content

    with (
        beside_a_till,
        lines(site, head("GET", EXPORT, large_catalog), 50) as exports,
        lines(site, head("GET", "/static/ninja/swagger-ui-bundle.js", {}) * 5, 50) as files,
    ):
        assert {status(line) for line in exports} == {200, 503}
        assert {status(line) for line in files} == {200}
        wait_for(exports_again, seconds=60)

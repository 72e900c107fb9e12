"""`import_recalls`, on files and on a stand-in for each source's API."""

import csv
import gzip
import io
import json
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest
from django.core.management import CommandError, call_command

from resolver.goods.notices import fetching, openfda, rappelconso
from resolver.models import Notice
from tests.actors import PUBLIC_DATA, day, needs_public_data
from tests.recalls.notices import fiche, food
from tests.things import GTIN

pytestmark = pytest.mark.django_db
FICHES = [fiche(f"{GTIN}$l1$non concerné", "A"), fiche("voir liste$non concerné", "B")]
REPLY = json.dumps({"total_count": 2, "results": FICHES}, ensure_ascii=False)


def run(source, *arguments):
    out = io.StringIO()
    call_command("import_recalls", *map(str, arguments), source=source, stdout=out, stderr=out)
    return out.getvalue()


def zipped(content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("export.json", content)
    return file.getvalue()


def as_csv():
    file = io.StringIO()
    writer = csv.DictWriter(file, FICHES[0], delimiter=";")
    writer.writeheader()
    writer.writerows(FICHES)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        *(REPLY.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252")),
        json.dumps(FICHES, indent=2).encode(),
        "\n".join(map(json.dumps, FICHES)).encode(),
        gzip.compress(REPLY.encode(), mtime=0),
        zipped(REPLY),
        as_csv().encode("utf-8-sig"),
    ],
    ids=range(9),
)
def test_a_file_is_read_however_it_was_saved_and_may_be_repeated(tmp_path, content):
    (path := tmp_path / "saved").write_bytes(content)
    assert run("rappelconso", path) == "2 notices: 2 new, 0 changed, 0 unchanged. 1 named no barcode.\n"
    stored = list(Notice.objects.order_by("reference").values())
    assert (stored[0]["title"], stored[0]["products"][0]["gtin"]) == ("crème glacée, laiterie simulée", GTIN)
    assert "2 unchanged" in run("rappelconso", path)
    assert list(Notice.objects.order_by("reference").values()) == stored


@pytest.mark.parametrize(
    ("content", "source", "cause"),
    [
        (REPLY[:-9], "rappelconso", "cut short.*Nothing was stored"),
        (REPLY, "openfda", "2 records could not be read. Are these openfda's"),
        ("<html>Busy</html>", "openfda", "a web page"),
        ("", "openfda", "empty"),
        ('{"error": {"code": "SERVER_ERROR"}}', "openfda", "could not be read"),
    ],
)
def test_a_bad_file_stores_nothing(tmp_path, content, source, cause):
    (path := tmp_path / "saved").write_text(content)
    with pytest.raises(CommandError, match=cause):
        run(source, path)
    assert not Notice.objects.exists()


def test_a_bad_record_is_named_and_the_rest_are_kept(tmp_path):
    (path := tmp_path / "saved").write_text(json.dumps([food("Oats\0"), 7, food("Tea", report_date="soon")]))
    with pytest.raises(CommandError, match="2 records could not be read"):
        run("openfda", path)
    assert Notice.objects.get().title == "Oats"


@needs_public_data
@pytest.mark.parametrize(
    ("name", "source", "count"),
    [
        ("openfda_food", "openfda", 2000),
        ("openfda_drug", "openfda", 1000),
        ("rappelconso_20", "rappelconso", 20),
    ],
)
def test_real_notices_are_all_read(name, source, count):
    assert run(source, PUBLIC_DATA / f"recalls/{name}.json").startswith(f"{count} notices: {count} new")


@pytest.fixture
def stand_in(monkeypatch):
    """Its `answer` takes a path and a query, and gives a status, a body and headers."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            parts = urlsplit(self.path)
            server.asked.append(dict(parse_qsl(parts.query)))
            status, body, headers = server.answer(parts.path, server.asked[-1])
            self.send_response_only(status)
            for header in headers.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.waits, server.url = [], [], f"http://127.0.0.1:{server.server_port}"
        clock = {"sleep": server.waits.append, "monotonic": lambda: 0}
        monkeypatch.setattr(fetching, "time", type("Clock", (), clock))
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize("has_links", [True, False])
def test_openfda_is_paged_by_its_links_or_by_skip(stand_in, monkeypatch, has_links):
    monkeypatch.setattr(openfda, "_PAGE", 2)
    reports = [food("Oats", f"F-{number}") for number in range(5)]

    def answer(path, query):
        if path != "/food/enforcement.json":
            return 404, {"error": {"code": "NOT_FOUND"}}, {}
        start = int(query.get("search_after", query.get("skip", 0)))
        link = {"Link": f'<{stand_in.url}{path}?limit=2&search_after={start + 2}>; rel="next"'}
        body = {"meta": {"results": {"total": 5}}, "results": reports[start : start + 2]}
        return 200, body, link if has_links and start < 4 else {}

    stand_in.answer = answer
    assert "5 new" in run("openfda", "--url", f"{stand_in.url}?api_key=K")
    assert [(query["api_key"], "search" in query) for query in stand_in.asked] == [("K", False)] * 4
    assert "5 unchanged" in run("openfda", "--url", f"{stand_in.url}/food/enforcement.json")
    assert stand_in.asked[4]["search"].startswith(f"report_date:[{day(-180).replace('-', '')} TO ")


def test_rappelconso_is_paged_past_its_limit_on_offsets(stand_in, monkeypatch):
    monkeypatch.setattr(rappelconso, "_PAGE", 2)
    monkeypatch.setattr(rappelconso, "_MOST_PAGED", 4)
    fiches = [fiche([GTIN, "l1"], f"N{age}", age) for age in range(9, 0, -1)]

    def answer(path, query):
        since, start = query.get("where", "''").split("'")[1], int(query["offset"])
        rows = [one for one in fiches if one["date_publication"] >= since]
        return (
            200 if start + 2 <= 4 else 400,
            {"total_count": len(rows), "results": rows[start : start + 2]},
            {},
        )

    stand_in.answer = answer
    assert "9 new" in run("rappelconso", "--url", stand_in.url)


def test_a_rate_limit_is_waited_for_and_an_empty_result_is_no_error(stand_in):
    replies = [(429, "", {"Retry-After": "7"}), (503, "", {}), (200, {"total_count": 0, "results": []}, {})]
    stand_in.answer = lambda path, query: replies.pop(0)
    assert run("rappelconso", "--url", stand_in.url).startswith("0 notices")
    assert stand_in.waits == [0, 7, 5]


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ((429, "", {}), "rate limit is used up"),
        ((429, "", {"Retry-After": "3600"}), "rate limit is used up"),
        ((200, REPLY[:-9], {}), "is broken"),
        ((200, "<html>", {}), "is broken"),
        ((200, "{", {"Content-Length": "99"}), "could not be read"),
        ((404, "", {}), "answered 404"),
    ],
)
def test_a_failure_names_its_cause_and_keeps_the_pages_before_it(stand_in, reply, cause):
    first = 200, {"total_count": 3, "results": FICHES}, {}
    stand_in.answer = lambda path, query: first if query["offset"] == "0" else reply
    with pytest.raises(CommandError, match=f"{cause}.*2 new") as raised:
        run("rappelconso", "--url", f"{stand_in.url}?apikey=SECRET")
    assert ("SECRET" in str(raised.value), Notice.objects.count()) == (False, 2)

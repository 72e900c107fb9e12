import re
import shutil
import subprocess

import pytest
import zxingcpp
from PIL import Image

from closient.gs1 import parse_code
from resolver.goods.registry import issuing
from resolver.models import PrintRun, Serial
from resolver.public.labels.sheets import STOCKS
from tests.actors import day, ok, refused
from tests.console.people import Person
from tests.labels_printed.test_sheet import serials_written, sheets
from tests.things import GTIN

RUNS = "/resolver/api/v1/print-runs"


def test_each_run_has_only_its_own_labels_in_one_order(run, owner, monkeypatch):
    monkeypatch.setattr(issuing, "MINTED_AT_ONCE", 7)
    monkeypatch.setattr("resolver.goods.print_runs._READ_AT_ONCE", 6)
    first, second = run(20, lot="L1"), run(10, lot="L1")
    serials = [row["serial"] for row in first.rows()]
    assert len({*serials, *(row["serial"] for row in second.rows())}) == Serial.objects.count() == 30
    reply = owner.get(f"{first.url}/sheet", start=4, count=9)
    assert serials_written(sheets(reply)[0]) == serials[3:12]
    assert (reply["X-Total-Count"], "start=13" in reply["Link"]) == ("20", True)
    assert 'filename="oat-biscuits-lot-L1-run-1-labels-4-12.pdf"' in reply["Content-Disposition"]
    refused(owner.get(f"{first.url}/sheet", start=21), 422, "start")
    assert [one["number"] for one in ok(owner.get(RUNS, gtin=GTIN))["data"]] == [2, 1]
    downloads = [
        (one["format"], one["first"], one["last"], one["actor"]) for one in first.read()["downloads"]
    ]
    assert downloads == [("plain", 4, 12, first.made["made_by"]), ("csv", 1, 20, first.made["made_by"])]


def test_the_table_has_each_cell_as_it_is_printed(run, owner, registry):
    ok(owner.put(f"{registry}/serial-policy", {"charset": "digits"}))
    [row] = run(1, lot='007,"A', expiry="2041-02-21", hidden_codes=True).rows()
    assert (row["gtin"], row["lot"], row["expiry"], row["serial"].isdigit()) == (
        GTIN,
        '007,"A',
        "2041-02-21",
        True,
    )
    for code in map(parse_code, (row["link"], row["element_string"])):
        assert (code.gtin, code.serial, code.lot, str(code.expiry)) == tuple(row.values())[:4]
    assert re.fullmatch(r"\w{4}-\w{4}-\w{4}", row["hidden_code"])
    assert run(1).rows()[0]["hidden_code"] == ""


@pytest.mark.parametrize(
    ("body", "field"),
    [
        *(({"lot": lot}, "lot") for lot in ("STOLEN", "recalled", "=1+1", "-5", "A B", "A#", "..", "A(21)B")),
        ({"expiry": day(-3)}, "expiry"),
        ({"expiry": "2199-01-01"}, "expiry"),
        ({"count": 100_001}, "count"),
        ({"markets": ["FR", "UK"]}, "markets.1"),
        ({"hidden_code": True}, "hidden_code"),
    ],
)
def test_what_could_not_be_printed_or_sold_is_refused(owner, registry, body, field):
    ok(owner.post(f"{registry}/serials/block", {"lot": "stolen", "reason": "stolen"}))
    ok(
        owner.post(f"/compliance/api/v1/products/{GTIN}/recalls", {"title": "Glass", "lots": ["RECALLED"]}),
        201,
    )
    refused(owner.post(f"{registry}/print-runs", {"count": 2} | body), 422, field)
    assert PrintRun.objects.count() == Serial.objects.count() == 0


def test_a_prefix_that_a_spreadsheet_would_run_is_refused(owner, registry):
    ok(owner.put(f"{registry}/serial-policy", {"prefix": "+A"}))
    assert "formula" in refused(owner.post(f"{registry}/print-runs", {"count": 2}), 422)


def test_a_retry_makes_no_second_run(owner, registry):
    def send(count):
        headers = {"Idempotency-Key": "order 17"}
        return owner.client.post(
            f"{registry}/print-runs", {"count": count}, "application/json", headers=headers
        )

    assert ok(send(2), 201) == ok(send(2), 201)
    refused(send(3), 409)
    assert Serial.objects.count() == 2


def test_cancelling_blocks_that_run_alone(run, owner, till):
    lost, good = run(lot="L1"), run(lot="L1")
    units = [one.labels()[0][0] for one in (lost, good)]
    cancelled = ok(owner.post(f"{lost.url}/cancel", {"reason": "lost"}))
    assert ok(owner.post(f"{lost.url}/cancel")) == cancelled
    stopped, sold = (till("Toronto").sell(unit) for unit in units)
    assert (stopped["anomalies"][0]["reason"], sold["decision"]) == ("stolen", "sell")
    for download in ("sheet", "export/csv"):
        assert "cancelled" in refused(owner.get(f"{lost.url}/{download}"), 409)


def test_a_blocked_serial_is_left_out_and_keeps_its_place(run, owner, registry):
    made = run(lot="L1")
    serials = [row["serial"] for row in made.rows()]
    ok(owner.post(f"{registry}/serials/block", {"serials": serials[:1], "reason": "destroyed"}))
    assert [row["serial"] for row in made.rows()] == serials[1:]
    assert serials_written(sheets(owner.get(f"{made.url}/sheet", start=3))[0]) == serials[2:]
    ok(owner.post(f"{registry}/serials/block", {"lot": "L1", "reason": "destroyed"}))
    refused(owner.get(f"{made.url}/export/csv"), 409)


@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="poppler-utils is not installed")
@pytest.mark.parametrize("symbology", ["qr", "datamatrix"])
@pytest.mark.parametrize("name", STOCKS)
def test_each_label_decodes_from_its_place_on_the_rendered_page(run, owner, tmp_path, name, symbology):
    stock, pdf, dots = STOCKS[name], tmp_path / "sheet.pdf", 300 / 25.4
    made = run(stock.per_sheet + 1, lot="LONGEST-LOT-OF-20-CH", expiry="2041-02-21", hidden_codes=True)
    pdf.write_bytes(owner.get(f"{made.url}/sheet", stock=name, symbology=symbology).content)
    subprocess.run(["pdftoppm", "-r", "300", "-gray", pdf, tmp_path / "page"], check=True)
    pages = [Image.open(path) for path in sorted(tmp_path.glob("page*"))]
    assert len(pages) == 2
    for index, row in enumerate(made.rows()):
        page, (left, top, width, height) = index // stock.per_sheet, stock.box(index % stock.per_sheet)
        top = stock.page[1] - top
        # The strip is cut off first.
        face = pages[page].crop([round(mm * dots) for mm in (left, top, left + width, top + height - 6)])
        [read] = zxingcpp.read_barcodes(face)
        assert parse_code(read.bytes.decode()).serial == row["serial"]
        if index in (0, stock.per_sheet - 1):
            area = dict(zip("xyWH", (left, top + height - 6, width, 6), strict=True))
            options = [part for key, mm in area.items() for part in (f"-{key}", str(round(mm * dots)))]
            strip = subprocess.run(
                ["pdftotext", "-r", "300", "-l", "1", *options, pdf, "-"],
                capture_output=True,
                text=True,
                check=True,
            )
            assert strip.stdout.split() == [row["hidden_code"]]


def test_the_console_leads_from_a_product_to_a_runs_labels(owner, registry):
    editor, typed = (
        Person(owner, "editor"),
        {"count": 2, "lot": "L1", "hidden_codes": "on", "markets": "fr, be"},
    )
    for _ in range(2):
        page = editor.does("mint", GTIN, csrfmiddlewaretoken="one page", **typed)
    assert all(part in page for part in ("Run 1 has 2 new serials", "with hidden codes", "FR, BE"))
    [run] = ok(owner.get(RUNS))["data"]
    assert "oat-biscuits-lot-L1-run-1.csv" in editor.get("export_run", run["id"])["Content-Disposition"]
    assert "downloaded before" in editor.reads("print_run", run["id"])
    assert editor.get("sheet", GTIN, lot="L1").status_code == 404
    assert "2 serials blocked" in editor.does("cancel_run", run["id"], reason="spoiled")

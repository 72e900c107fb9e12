"""What a spreadsheet or a shorthand has done to a column is read rightly, or named."""

import io
import random
from datetime import date, time

import pytest

from products.models import Product
from resolver.models import Serial, Shop
from tests.actors import ok
from tests.imports.uploads import send
from tests.tables.files import saved, workbook
from tests.things import GTIN, gln, with_check_digit

SHORT_UPCS = [with_check_digit(f"1200000{n}") for n in (13, 17)]


def sheet(heading, *cells):
    """A serial for each cell. A cell may come with its number format."""
    pairs = [cell if isinstance(cell, tuple) else (cell, None) for cell in cells]
    book = workbook(Sheet=[[heading, "Serial"], *([value, f"S{n:02}"] for n, (value, _) in enumerate(pairs))])
    for row, (_, number_format) in enumerate(pairs, 2):
        book["Sheet"].cell(row, 1).number_format = number_format or book["Sheet"].cell(row, 1).number_format
    return saved(book)


def text(heading, *cells):
    return "\n".join([f"{heading};Serial", *(f"{cell};S{n:02}" for n, cell in enumerate(cells))]).encode()


def serials(*cells):
    return "\n".join(["Serial,Lot", *(f'"{cell}",L1' for cell in cells)]).encode()


@pytest.fixture
def upload(owner, registry):
    def run(content):
        report = ok(owner.client.post(f"{registry}/serials/import", {"file": io.BytesIO(content)}))
        return [" ".join(one["message"] for one in report[part]) for part in ("errors", "notes")]

    return run


def stored(field):
    return [str(getattr(row, field)) for row in Serial.objects.order_by("key")]


@pytest.mark.parametrize(
    ("content", "cause", "kept"),
    [
        (sheet("Lot", (date(2026, 1, 2), "d-mmm"), "13-14"), "into the date", 1),
        (sheet("Lot", date(2026, 1, 2)), "into the date", 0),
        (sheet("Lot", time(12, 30)), "date or time", 0),
        (text("Lot", "2-Jan", "13-14"), "into a date", 1),
        (text("Lot", "02. Jan"), "into a date", 0),
        (text("Lot", "Jan-45", "13-14"), "into a date", 1),
        (sheet("Lot", (12e3, "0.00E+00"), "12F3"), "into a number", 1),
        (sheet("Lot", 100e10, "100F10"), "into a number", 1),
        (sheet("Lot", "=A1&A2"), "formula has no result", 0),
        (sheet("Expiry", date(2027, 3, 11), date(2027, 5, 11), "25/11/2027"), "swaps days and months", 1),
        (sheet("Expiry", date(2027, 11, 3), "11/25/2027"), "swaps days and months", 1),
        (sheet("Expiry", (2027, "dd/mm/yyyy")), "the year 2027 alone", 0),
        (text("Expiry", "19/07/1905"), "the year 2027 alone", 0),
        (sheet("Expiry", (date(2025, 12, 27), "d-mmm")), "shows no year", 0),
        (text("Expiry", "50627", "271231"), "lost its leading zero", 1),
        (serials("123456789012345000", "123456789012346000"), "after the fifteenth", 0),
        (serials("A1\nA2\nA3", "A4"), "list of 3 serials", 1),
        (b'Serial\n"A1\r\nA2\r\nA3"\nA4', "list of 3 serials", 1),
        (serials("B1,B2,B3"), "list of 3", 0),
        (serials("SN0001; SN0002; SN0003; SN0004"), "list of 4", 0),
        (serials("B1/B2"), "list of 2", 0),
        (serials("SN0001-SN0050"), "range of 50", 0),
        (serials("0001 to 0050"), "range of 50", 0),
        (serials("SN1..SN9"), "range of 9", 0),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damage_is_refused_with_its_cause(upload, content, cause, kept):
    assert cause in upload(content)[0]
    assert Serial.objects.count() == kept


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (
            text("Good through", "31/12/2040", "30/06/2041"),
            "No expiry was read, but 'Good through' holds dates",
        ),
        (sheet(None, date(2040, 1, 2)), "No expiry was read, but '(column A)'"),
        (text("Lot", "L1", "", ""), "2 rows have no lot"),
        (sheet("Lot", 1.1), "zeros at its end"),
        (serials("0001-0050"), "may be a range"),
        (serials("000123", "124"), "shorter than those that start with zeros"),
        (serials("1234567890123450"), "after the fifteenth"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_doubt_gets_a_note(upload, content, note):
    errors, notes = upload(content)
    assert (errors, note in notes) == ("", True)


@pytest.mark.parametrize(
    ("content", "field", "values"),
    [
        (sheet("Expiry", 46450, "46451"), "expiry", ["2027-03-04", "2027-03-05"]),
        (text("Expiry (DDMMYY)", "50640"), "expiry", ["2040-06-05"]),
        (
            sheet("Expiry", date(2040, 3, 4), date(2040, 3, 25), "25/11/2040"),
            "expiry",
            ["2040-03-04", "2040-03-25", "2040-11-25"],
        ),
        (
            sheet("Lot", (date(2026, 1, 2), "yyyymmdd"), "1-2", "2-Jan", (7, '"L"000')),
            "lot",
            ["20260102", "1-2", "2-Jan", "L007"],
        ),
        (text("Lot", "21FEB2041", "100E10", "JAN-25"), "lot", ["21FEB2041", "100E10", "JAN-25"]),
        (serials("100000000000", "100000000001"), "serial", ["100000000000", "100000000001"]),
        (
            serials("2024-0001", "A,B", "AB-12-X", "L1/0001"),
            "serial",
            ["2024-0001", "A,B", "AB-12-X", "L1/0001"],
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_certain_is_read_without_a_word(upload, content, field, values):
    assert upload(content) == ["", ""]
    assert stored(field) == values


def test_many_swapped_dates_are_swapped_back(upload):
    errors, notes = upload(sheet("Expiry", *(date(2040, n, 10 + n % 3) for n in range(1, 10)), "25/11/2040"))
    assert (errors, "swapped back" in notes) == ("", True)
    assert stored("expiry")[:2] == ["2040-11-01", "2040-12-02"]


@pytest.mark.parametrize("length", [16, 17, 20])
def test_honest_long_serials_pass(upload, length):
    rng = random.Random(length)
    counted = [str(10 ** (length - 1) + n) for n in range(200)]
    assert upload(serials(*counted)) == ["", ""]
    assert upload(serials(*(rng.randrange(10 ** (length - 1), 10**length) for _ in range(500)))) == ["", ""]


def test_a_merged_cell_counts_for_each_of_its_rows(upload):
    book = workbook(
        Sheet=[["Serial", "Lot", "Expiry"], ["A", "L1", date(2020, 1, 31)], ["B"], ["C"], ["D", "L2"]]
    )
    book["Sheet"].merge_cells("B2:B4")
    book["Sheet"].merge_cells("C2:C4")
    upload(saved(book))
    assert (stored("lot"), stored("expiry")) == (["L1"] * 3 + ["L2"], ["2020-01-31"] * 3 + ["None"])


@pytest.mark.parametrize("good", [0, 60])
def test_barcodes_without_their_check_digit_do_not_pass_by_chance(owner, good):
    whole = [with_check_digit(f"9521101{n * 37:05}") for n in range(40 + good)]
    report = ok(send(owner, "\n".join(["EAN", *(code[:-1] for code in whole[:40]), *whole[40:]])))
    assert (report["created"], report["error_count"]) == (good, 40)
    assert any("may pass by chance" in error["message"] for error in report["errors"])


@pytest.mark.parametrize(
    ("codes", "gtins"),
    [
        (["04252614", "4252614"], ["00042100005264"]),
        (["0-306-40615-2", "080442957X"], ["09780306406157", "09780804429573"]),
        (["0306406152", "1861972717", "306406152"], ["09780306406157", "09781861972712"]),
        (SHORT_UPCS, [code.zfill(14) for code in SHORT_UPCS]),
    ],
)
def test_a_upc_e_and_an_isbn_are_read(owner, codes, gtins):
    assert ok(send(owner, "\n".join(["Barcode", *codes])))["errors"] == []
    assert list(Product.objects.order_by("gtin").values_list("gtin", flat=True)) == gtins


@pytest.mark.parametrize(
    ("place", "part", "told"),
    [
        ("49.28,123.12,America/Vancouver,", "errors", "the longitude has the wrong sign"),
        ("2.35,48.85,Europe/Paris,", "errors", "are swapped"),
        ("33.87,151.21,Australia/Sydney,", "errors", "the latitude has the wrong sign"),
        ("40.71,74.0,,US", "errors", "the longitude has the wrong sign"),
        ("53.35,6.26,Europe/Dublin,", "notes", "the longitude has the wrong sign"),
        ("35.68,139.65,UTC,", "notes", "far from the time zone"),
        ("49.28,-123.12,Pacific Standard Time,CA", "notes", "read as America/Los_Angeles"),
        ("39.89,4.26,Europe/Madrid,", "", ""),
        ("39.47,75.99,Asia/Shanghai,", "", ""),
        ("-1.29,36.82,Africa/Nairobi,", "", ""),
    ],
)
def test_a_shop_far_from_its_time_zone_is_noticed(till, place, part, told):
    file = io.BytesIO(f"GLN,Lat,Lon,Time zone,Country\n{gln(1)},{place}".encode())
    report = ok(till("Toronto").client.post("/resolver/api/v1/shops/import", {"file": file}))
    assert [name for name in ("errors", "notes") if report[name]] == [part] * bool(part)
    assert not part or told in report[part][-1]["message"] + report[part][0]["message"]
    assert Shop.objects.count() == (part != "errors")


def test_a_lot_beside_a_list_of_serials_is_applied(owner, registry):
    body = {"serials": ["A", {"serial": "B", "lot": "L2"}], "lot": "L1", "expiry": "2040-01-31"}
    assert "X-Closient-Ignored" not in owner.post(f"{registry}/serials", body)
    assert (stored("lot"), stored("expiry")) == (["L1", "L2"], ["2040-01-31"] * 2)


def test_what_a_route_ignores_is_named_in_a_header(owner, registry, till, shopper, unit):
    def ignored(reply):
        assert reply.status_code == 200
        return reply.headers.get("X-Closient-Ignored")

    body = {"serials": [{"serial": "A", "batch": "L"}] * 2, "Lot\r\né": 1}
    assert (
        ignored(owner.post(f"{registry}/serials?dry_run=1", body))
        == "dry_run, serials.batch, Lot%0D%0A%C3%A9"
    )
    assert ignored(owner.get(f"{registry}/serials", lot="L", page=1, limit=5, gtin=GTIN)) == "limit, gtin"
    assert ignored(owner.patch(f"/products/api/v1/products/{GTIN}", {"metadata": {"any": "1"}})) is None
    assert ignored(send(owner, f"gtin\n{GTIN}", dry_run="true", dryrun="true")) == "dryrun"
    assert ignored(shopper.get(unit.url, latitude=1, **{"17": "401231"})) == "latitude"
    batch = {"scans": [unit.item(gln=gln(1), store="7")], "till": 4}
    assert ignored(till("Toronto").post("/resolver/api/v1/scans", batch)) == "till, scans.store"

import re
import zlib

import pytest
import zxingcpp
from PIL import Image, ImageDraw

from closient.gs1 import parse_unit
from tests.actors import ok, refused
from tests.things import GTIN

SHEET = f"/resolver/api/v1/products/{GTIN}/label-sheet"


@pytest.fixture
def register(owner, registry):
    def in_lot(lot, serials, **fields):
        items = [{"serial": serial, "lot": lot, **fields} for serial in serials]
        ok(owner.post(f"{registry}/serials", {"serials": items}))

    return in_lot


def sheets(reply):
    assert reply["Content-Type"] == "application/pdf", reply.content
    streams = re.findall(rb">>\nstream\n(.*?)\nendstream", reply.content, re.DOTALL)
    return [zlib.decompress(stream).decode() for stream in streams]


def lines(sheet):
    return [bytes.fromhex(text).decode() for text in re.findall(r"<(\w+)> Tj", sheet)]


def serials_written(sheet):
    return [line.removeprefix("(21)") for line in lines(sheet) if line.startswith("(21)")]


def units_encoded(sheet):
    for symbol in re.findall(r" cm (.*) f Q", sheet):
        picture = Image.new("L", (80, 80), 255)
        for bar in re.findall(r"(\d+) (\d+) (\d+) 1 re", symbol):
            x, y, length = map(int, bar)
            ImageDraw.Draw(picture).line((x, y, x + length - 1, y), fill=0)
        yield parse_unit(zxingcpp.read_barcode(picture.resize((320, 320), 0)).bytes.decode())


@pytest.mark.parametrize("symbology", ["qr", "datamatrix"])
def test_each_serial_of_the_lot_is_encoded_and_written_out(owner, registry, register, symbology):
    serials = ["%2F)(", "A/1", "B<'\">"]
    register("L1", [*serials, "GONE"], expiry="2027-12-31")
    register("L2", ["OTHER"])
    ok(owner.post(f"{registry}/serials/block", {"serials": ["GONE"], "reason": "destroyed"}))
    [sheet] = sheets(owner.key("readonly").get(SHEET, lot="L1", symbology=symbology))
    assert list(units_encoded(sheet)) == [(GTIN, serial) for serial in serials]
    assert serials_written(sheet) == serials
    assert lines(sheet)[1:4] == [f"(01){GTIN}", "(17)271231", "(10)L1"]


def test_a_large_lot_comes_in_pages_with_no_serial_lost(owner, register):
    serials = [f"S{number:04}" for number in range(505)]
    register("A&B", serials)
    first = owner.get(SHEET, lot="A&B", symbology="datamatrix")
    second = owner.get(re.fullmatch('<(.*)>; rel="next"', first["Link"])[1])
    assert (first["X-Total-Count"], second.get("Link")) == ("505", None)
    assert (len(sheets(first)), len(sheets(second))) == (20, 2)
    assert [
        serial for sheet in sheets(first) + sheets(second) for serial in serials_written(sheet)
    ] == serials
    assert lines(sheets(second)[1])[0].endswith("Labels 505 to 505 of 505")
    assert "is 2" in refused(owner.get(SHEET, lot="A&B", page=3), 404)


def test_the_index_of_the_pdf_points_at_each_object(owner, register):
    register("L1", ["A"])
    pdf = owner.get(SHEET, lot="L1").content
    index = pdf[int(pdf.split()[-2]) :]
    assert index.startswith(b"xref\n0 6\n")
    starts = [pdf[int(offset) :][:7] for offset in re.findall(rb"(\d{10}) 00000 n", index)]
    assert starts == [b"%d 0 obj" % number for number in range(1, 6)]


def test_only_the_trusted_owner_sees_the_serials(outsider, shopper, register):
    register("L1", ["A"])
    refused(outsider.get(SHEET, lot="L1"), 403)
    refused(shopper.get(SHEET, lot="L1"), 401)


def test_a_lot_that_cannot_be_printed_says_why(owner, register):
    register("L1", ["A", ".."])
    assert "'..'" in refused(owner.get(SHEET, lot="L1"), 422, "serial")
    assert "'L2'" in refused(owner.get(SHEET, lot="L2"), 404)
    refused(owner.get(SHEET), 422, "lot")


def test_a_blocked_lot_is_not_printed(owner, registry, register):
    register("L1", ["A1"])
    ok(owner.post(f"{registry}/serials/block", {"lot": "l1", "reason": "destroyed"}))
    assert "not blocked" in refused(owner.get(SHEET, lot="L1"), 404)

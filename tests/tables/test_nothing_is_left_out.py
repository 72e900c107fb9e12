"""Each sheet, column and cell of an upload is used, or named in `errors` or `notes`."""

import csv
import io
import re
from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils import get_column_letter

from products.models import Product
from resolver.models import Serial, Shop
from tests.actors import ok
from tests.api.world import undone
from tests.console.people import Person
from tests.pages_as_drawn import Tab
from tests.tables.files import saved, workbook
from tests.things import GTIN, gln, with_check_digit


class Kind(NamedTuple):
    path: str
    model: type
    # By heading: the field that it is stored in, and a value for a row's number. The first is the key.
    columns: dict


KINDS = {
    "products": Kind(
        "/products/api/v1/import/csv",
        Product,
        {
            "Barcode": ("gtin", lambda n: with_check_digit(f"0952110100{n:03}")),
            "Name": ("product_name", lambda n: f"Biscuit {n}"),
            "Allergens": ("allergens", lambda n: ["peanuts", "milk", "unknown"][n % 3]),
            "Quantity": ("net_content", lambda n: [f"{n + 1} g", str(n)][n % 2]),
            "UPC": ("gtin", lambda n: with_check_digit(f"0952110109{n:03}")),
            "Weight unit": ("gross_weight_uom", lambda n: "kg"),
            "Short description": ("description", lambda n: f"Short {n}"),
            "Description": ("description", lambda n: f"Long {n}"),
        },
    ),
    "serials": Kind(
        f"/resolver/api/v1/products/{GTIN}/serials/import",
        Serial,
        {
            "Serial": ("serial", lambda n: f"SER{n}"),
            "Lot": ("lot", lambda n: f"LOT{n}"),
            "Expiry": ("expiry", lambda n: f"2040-01-{n + 13}"),
            "Best before": ("expiry", lambda n: f"2041-01-{n + 13}"),
        },
    ),
    "shops": Kind(
        "/resolver/api/v1/shops/import",
        Shop,
        {
            "GLN": ("gln", gln),
            "Name": ("name", lambda n: f"Shop {n}"),
            "Time zone": ("timezone", lambda n: ["Europe/Paris", "Europe/Nowhere"][n % 4 == 3]),
            "Country": ("stated_country", lambda n: ["FR", "Atlantis"][n % 2]),
        },
    ),
}
UNKNOWN = {"Shelf": (None, lambda n: f"Aisle {n}"), "Checked": (None, lambda n: "2040-05-05")}


@pytest.mark.parametrize("name", KINDS)
@settings(max_examples=40)
@given(data=st.data())
def test_every_cell_is_stored_or_named(name, owner, product, till, data):
    kind, sender = KINDS[name], till("Toronto") if name == "shops" else owner
    (key, *others), known = kind.columns, kind.columns | UNKNOWN
    extra = data.draw(st.lists(st.sampled_from([*others, *UNKNOWN]), unique=True))
    headings = data.draw(st.permutations([key, *extra]))
    unheaded = data.draw(st.sets(st.sampled_from(extra), max_size=2)) if extra else set()
    titles = data.draw(st.lists(st.sampled_from([["Export for May"], ["Sent by", "Moor"]]), max_size=2))
    rows = [
        [known[heading][1](n) if heading == key or data.draw(st.booleans()) else None for heading in headings]
        for n in range(data.draw(st.integers(1, 5)))
    ]
    lines = [*titles, [None if heading in unheaded else heading for heading in headings], *rows]
    first, is_a_workbook = len(titles) + 2, data.draw(st.booleans())
    if is_a_workbook:
        book = workbook(Main=lines, Second=[["Something else"], ["1"]])
        if extra and len(rows) > 1:
            merged = headings.index(extra[0])
            letter = get_column_letter(merged + 1)
            book["Main"].merge_cells(f"{letter}{first}:{letter}{first + len(rows) - 1}")
            for row in rows:
                row[merged] = rows[0][merged]
        content = saved(book)
    else:
        csv.writer(text := io.StringIO()).writerows(lines)
        content = text.getvalue().encode()

    with undone():
        report = ok(sender.client.post(kind.path, {"file": io.BytesIO(content)}))
        stored = {getattr(row, kind.columns[key][0]): row for row in kind.model.objects.all()}
    told = " ".join(note["message"] for note in report["notes"])
    assert all(title[-1] in told for title in titles)
    assert ("'Second'" in told) == is_a_workbook
    for line, row in enumerate(rows, first):
        if any(error["line"] == line for error in report["errors"]):
            continue
        for place, (heading, value) in enumerate(zip(headings, row, strict=True)):
            field, record = known[heading][0], stored[row[headings.index(key)]]
            if value is None or (field and heading not in unheaded and value in str(getattr(record, field))):
                continue
            named = f"Column {get_column_letter(place + 1)} " if heading in unheaded else repr(heading)
            assert named in told or any(is_about(note, line, heading) for note in report["notes"]), value


def is_about(note, line, heading):
    lines = re.findall(r"\d+", note["message"].partition(" Lines ")[2])
    return note["column"] == heading.lower() and (note["line"] == line or str(line) in lines)


def test_another_sheet_and_a_column_with_no_heading_are_offered_in_the_console(owner, registry):
    book = workbook(May=[["Serial", "Lot"], ["A1", "L1"]], June=[["Serial", None], ["B1", "L2"]])
    file, manager = io.BytesIO(saved(book)), Person(owner)
    file.name = "serials.xlsx"
    preview = Tab(manager.client, manager.post("import_serials", GTIN, file=file))
    assert "The sheet 'June' was not read. To read it, choose it below." in preview.words
    chosen = {"sheet": "June", "sheet_shown": "May", "heading": "Lot", "field": "lot"}
    june = Tab(manager.client, manager.client.get(preview.address, chosen, follow=True))
    assert "Column B has no heading" in june.words
    assert 'name="heading" value="(column B)"' in june.reply.text
    Tab.at(manager.client, f"{june.address}&heading=(column B)&field=lot").press("Confirm the import")
    assert [(row.serial, row.lot) for row in Serial.objects.all()] == [("B1", "L2")]

"""Small table files, built in memory."""

import io
import zipfile

import openpyxl

from closient.lib.tables import Table

COLUMNS = {"gtin": ["barcode", "code"], "name": ["product name", "title"], "note": []}
A, B, C = "09521101530018", "5060088701973", "036000291452"


def rows(data, max_bytes=None):
    data = data.encode() if isinstance(data, str) else data
    return list(Table(io.BytesIO(data), COLUMNS, ["gtin"], max_bytes))


def names(data):
    return [row.cells.get("name") for row in rows(data)]


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, lines in sheets.items():
        sheet = book.create_sheet(title)
        for line in lines:
            sheet.append(line)
    return book


def with_parts(replaced):
    """A workbook of one sheet, with some of its XML parts replaced."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(saved(workbook(Sheet=[["gtin"]])))) as original:
        parts = {name: original.read(name) for name in original.namelist()} | replaced
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()

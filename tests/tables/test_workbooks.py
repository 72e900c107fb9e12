from datetime import date

import pytest

from closient.lib.tables import TableError, TableTooLarge
from closient.lib.tables.limits import MIB
from tests.tables.files import A, B, names, rows, saved, with_parts, workbook

SHEET = "xl/worksheets/sheet1.xml"
HEADER = '<row><c t="inlineStr"><is><t>gtin</t></is></c></row>'


@pytest.mark.parametrize(
    ("value", "number_format", "seen"),
    [
        (5060088701973, "General", B),
        (5060088701973.0, "0.00E+00", B),
        (123, "000000", "000123"),
        (1.1, "0.00", "1.10"),
        (0.1 + 0.2, "General", "0.3"),
        (123456789012345678, "General", "1.23457E+17"),
        (date(2026, 4, 3), "mm-dd-yy", "2026-04-03"),
        (date(2026, 4, 3), "[$-409]d\\ mmm\\ yyyy;@", "2026-04-03"),
        (date(2027, 12, 1), "mmm-yy", "2027-12"),
        (date(2027, 12, 15), "mm/yyyy", "2027-12-15"),
        (7, '0 "days"', "7 days"),
        (123, '"SN"00000', "SN00123"),
        (123, "\\S\\N00000;[Red]0", "SN00123"),
        (1234567, "00-000", "1234-567"),
        (12, '"L"General', "L12"),
        ("A7", '"SN-"@', "SN-A7"),
        (1234.5, '#,##0.00" kg"_)', "1234.50 kg"),
        (-0.5, "0.0000", "-0.5000"),
        (0.12, "0%", "0.12"),
        ("a_x000D_\nb", "@", "a\r\nb"),
    ],
)
def test_a_cell_is_read_as_its_user_saw_it(value, number_format, seen):
    book = workbook(Sheet=[["gtin", "name"], [A, value]])
    book["Sheet"]["B2"].number_format = number_format
    assert names(saved(book)) == [seen]


def test_the_visible_sheet_with_the_table_is_chosen():
    book = workbook(
        Help=[["Column", "Meaning"], ["gtin", "The number"], ["name", "Its name"]],
        Old=[["gtin", "name"], [B, "Old"]],
        Products=[["Our range"], [], [None, "Barcode", "Title"], [None, A, "Tea"]],
    )
    with pytest.raises(TableError, match="'Old' and 'Products'"):
        rows(saved(book))
    book["Old"].sheet_state = "hidden"
    assert rows(saved(book)) == [(4, {"gtin": A, "name": "Tea"}, "")]


def test_a_cell_in_the_far_corner_is_one_more_row():
    book = workbook(Sheet=[["gtin"], [A]])
    book["Sheet"]["XFD1048576"] = "x"
    assert rows(saved(book)) == [(2, {"gtin": A}, ""), (1_048_576, {}, "")]


@pytest.mark.parametrize(
    ("xml", "cause"),
    [
        pytest.param(xml, cause, id=cause)
        for xml, cause in [
            (f"<s>{HEADER}{' ' * 7 * MIB}</s>", "unpacks to more than 6 MiB"),
            (f"<s>{HEADER}<row><c t='str'><v>{'x' * 2 * MIB}</v></c></row></s>", "more than 1 MiB"),
            ('<!DOCTYPE s [<!ENTITY a "b">]><s>&a;</s>', "entities"),
            (f"<s>{'<a/>' * MIB}</s>", "too many cells"),
            ("<s>" * 100_000, "damaged"),
            (f"<s>{HEADER}<row><c t='s'><v>99</v></c></row></s>", "damaged"),
            (f"<s>{HEADER}<row>", "cut short"),
        ]
    ],
)
def test_a_hostile_or_broken_sheet_is_refused(xml, cause):
    with pytest.raises(TableError, match=cause):
        rows(with_parts({SHEET: xml}), MIB)


def test_one_long_string_in_many_cells_is_refused():
    parts = {
        "xl/sharedStrings.xml": f"<sst><si><t>{'x' * 500_000}</t></si></sst>",
        SHEET: f"<s>{HEADER}{'<row><c t=%r><v>0</v></c></row>' % 's' * 1000}</s>",  # noqa: UP031
    }
    with pytest.raises(TableTooLarge):
        rows(with_parts(parts), MIB)


@pytest.mark.parametrize(
    "cell",
    [
        '<c t="inlineStr"><v>123</v><is><t>123</t></is></c>',
        '<c t="inlineStr"><is><r><t>1</t></r><r><t>23</t></r><rPh><t>x</t></rPh></is><v>0</v></c>',
        '<c t="inlineStr"><v>123</v></c>',
        '<c t="str"><f>A1</f><v>123</v><is><t>123</t></is></c>',
    ],
)
def test_a_cell_that_holds_its_text_twice_is_read_once(cell):
    assert rows(with_parts({SHEET: f"<s>{HEADER}<row>{cell}</row></s>"}))[0].cells == {"gtin": "123"}

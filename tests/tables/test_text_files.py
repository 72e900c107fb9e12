import contextlib
import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st

from closient.lib.tables import TableError, TableTooLarge, csv_chunks
from closient.lib.tables.limits import MIB
from tests.tables.files import A, B, C, names, rows

NAMES = ["Crème brûlée", "Müller’s Käse – 2 €", "Jalapeño"]
TEXT = "gtin,name\n" + "".join(f"{gtin},{name}\n" for gtin, name in zip((A, B, C), NAMES, strict=True))
WIDE = ["utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "mac_roman", *WIDE])
@pytest.mark.parametrize(("separator", "ending"), [(",", "\n"), (";", "\r\n"), ("\t", "\r"), ("|", "\n")])
def test_any_encoding_separator_and_line_ending_gives_the_same_rows(encoding, separator, ending):
    data = TEXT.replace(",", separator).replace("\n", ending).encode(encoding)
    assert rows(data) == rows(gzip.compress(data)) == rows(TEXT)
    assert names(data) == NAMES


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "mac_roman"])
def test_the_first_accent_may_come_late(encoding):
    text = "gtin,name\n" + f"{A},{'x' * 1000}\n" * 1100 + f"{B},Café\n"
    assert names(text.encode(encoding))[-1] == "Café"


@pytest.mark.parametrize("shift", range(4))
def test_a_character_or_crlf_may_straddle_two_chunks(shift):
    start = f"gtin,name\r\n{A},{'x' * 1000}\r\n{B},"
    found = rows(f"{start}{'y' * (MIB - len(start) - shift)}é\r\n{C},z")
    assert [(row.line, row.cells["name"][-1]) for row in found] == [(2, "x"), (3, "é"), (4, "z")]


def test_rows_keep_their_physical_line_numbers():
    text = f'sep=;\nPrice list, 2026\n\n BarCode ;Product_Name*\n;\n{A};"two\nlines"\n\n{B}\n{C};c;;\n'
    assert rows(text) == [
        (6, {"gtin": A, "name": "two\nlines"}, ""),
        (9, {"gtin": B}, ""),
        (10, {"gtin": C, "name": "c"}, ""),
    ]


def test_a_single_column_is_read():
    assert [row.cells for row in rows(f'gtin\n\'{A}\n="{C}"')] == [{"gtin": A}, {"gtin": C}]


def test_the_better_name_wins_a_column():
    assert rows(f"code,barcode\nSKU-1,{A}")[0].cells == {"gtin": A}


def test_a_row_with_more_cells_than_the_header_has_a_problem():
    assert "3 cells, but the header has 2" in rows(f"gtin,name\n{A},salt, pepper")[0].problem


def test_stray_quotes_in_an_unquoted_tab_file_are_text():
    text = f'code\tname\tnote\n{A}\t"Open\tx\n{B}\t"Best" tea\ty\n{C}\t"One\ttwo"\n'
    assert names(text) == ['"Open', '"Best" tea', '"One']
    assert not any(row.problem for row in rows(text))


def test_a_quoted_tab_file_is_unquoted():
    assert names(f'"code"\t"name"\n"{A}"\t"a\t""b""\nc"\n"{B}"\t"d"\n') == ['a\t"b"\nc', "d"]


@pytest.mark.parametrize("last", ["Tea", '"Tea"', 'Pizza 12"'])
def test_an_unclosed_quote_costs_only_its_own_row(last):
    found = rows(f'gtin,name\n{A},"Open\n{B},Milk\n{C},{last}\n')
    assert [(row.line, "never closed" in row.problem) for row in found] == [(2, True), (3, False), (4, False)]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        pytest.param(data, cause, id=cause)
        for data, cause in [
            (b" \n\n", "empty"),
            (f"{A},Tea", "header row with a gtin column"),
            ("gtin,Name,name\n", "more than once"),
            (b"%PDF-1.7", "PDF"),
            (b"\xd0\xcf\x11\xe0\xa1\xb1", "old Excel"),
            (gzip.compress(TEXT.encode(), mtime=0)[:-9], "gzip file is cut short"),
            (TEXT.encode("utf-16")[:-1], "UTF-16"),
            (TEXT + "\x00", "Line 5 holds a NUL"),
            (f"gtin,name\n{A},Молоко".encode("cp1251"), "encoding"),
            ("gtin\n" + "9" * 3 * MIB, "Line 2 is longer"),
            ("gtin,name\n" + 'a","\n' * 5000, "Too many quotes"),
        ]
    ],
)
def test_an_unreadable_file_is_refused_with_the_cause(data, cause):
    with pytest.raises(TableError, match=cause):
        rows(data)


@pytest.mark.parametrize("max_bytes", [MIB, None])
def test_a_gzip_bomb_is_refused(max_bytes):
    bomb = gzip.compress(b"gtin\n") + gzip.compress(b" " * (MIB // 2) + b"\n") * 400
    with pytest.raises(TableTooLarge):
        rows(bomb, max_bytes)


@given(st.lists(st.text("'=+-@\"\t\r\n ,;01.Eé", min_size=1), min_size=1, max_size=4))
def test_the_reader_undoes_the_writer(texts):
    assert names(b"".join(csv_chunks(["gtin", "name"], [[A, text] for text in texts]))) == texts


def test_the_writer_marks_formulas_and_codes_as_text():
    written = b"".join(csv_chunks(["a"], [[A, "=1+1", "@x", "\t-2", "'Nduja", 2.5, None]])).decode()
    assert written == f"\ufeffa\r\n'{A},'=1+1,'@x,'\t-2,'Nduja,2.5,\r\n"


@given(st.sampled_from([b"", b"gtin,name\n", b"gtin\tname\n", b"\x1f\x8b", b"PK\x03\x04"]), st.binary())
def test_any_bytes_give_rows_in_order_or_a_table_error(start, rest):
    with contextlib.suppress(TableError):
        lines = [row.line for row in rows(start + rest)]
        assert lines == sorted(set(lines))

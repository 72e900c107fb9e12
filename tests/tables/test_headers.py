import io
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from closient.lib.tables import Options, Table, TableError
from resolver.goods.registry.tables import COLUMNS, REQUIRED
from tests.tables.files import saved, workbook


def table(text, mapping=None):
    options = Options.parse(json.dumps(mapping) if mapping else "")
    data = text.encode() if isinstance(text, str) else text
    return Table(io.BytesIO(data), COLUMNS, REQUIRED, options=options)


def serials(text):
    return [row.cells.get("serial") for row in table(text)]


@given(st.lists(st.tuples(*[st.sampled_from(["21", "10", "17", "01", "2.1", "1.0", "9"])] * 2), min_size=1))
def test_a_row_of_data_is_never_the_header(numbers):
    body = "".join(f"AB{n},{first},{second}\n" for n, (first, second) in enumerate(numbers))
    assert serials(f"Serial Number,Line,Box\n{body}") == [f"AB{n}" for n in range(len(numbers))]
    with pytest.raises(TableError, match=r"no serial column\. Its columns are 'Unit code', 'Line', 'Box'"):
        table(f"Run 7\nUnit code,Line,Box\n{body}")


@pytest.mark.parametrize(
    "text",
    [
        "Seq\n20\n21\n22",
        "AB20,20\nAB21,21\nAB22,22",
        "Unit,Kind\nA1,serial",
        "Unit,Kind\nfirst,SN\nsecond,SN",
        "Unit,Change\nA1,(21)\nA2,(4)",
        saved(workbook(Sheet=[["Unit code", "Seq"], ["AB21", 21], ["AB22", 22]])),
        "Serial (case)\nA1",
        "Serial (from),Serial (to)\n1,100",
        "Unit,Type,Kind\nABC,Serial,Lot\nCDE,Serial,Batch",
        "21\n22\n23",
    ],
    ids=range(10),
)
def test_a_value_that_looks_like_a_name_is_no_heading(text):
    with pytest.raises(TableError, match="no serial column"):
        table(text)


@pytest.mark.parametrize(
    "above",
    ["21,10", "Run 7\n21,10", "Plant,Lyon,2\nGTIN,09521101530018\nSerial,Lot", "Serial,Lot\nsn,batch"],
)
def test_the_header_is_found_under_what_stands_above_it(above):
    assert [row.cells for row in table(f"{above}\nA1,L1")] == [{"serial": "A1", "lot": "L1"}]


@pytest.mark.parametrize(
    ("field", "headings"),
    [
        (
            "lot",
            "Batch ID|Lot/Batch|Batch / Lot No.|LOT #|Lot or batch|Batch (10)|Production lot|Chargen-Nr.",
        ),
        (
            "lot",
            "N° de lot|Lot number (optional)|Charge/Batch|(10) Batch|Supplier batch|Lot - Charge|Nr serii",
        ),
        (
            "expiry",
            "Expiration Date (YYYY-MM-DD)|Expiry YYMMDD|EXP [MM/YY]|Exp. date dd/mm/yyyy|BBD|SLED/BBD",
        ),
        (
            "expiry",
            "Use by / Best before|Expires on|Fecha de vencimiento|Shelf Life Expiration Date|THT-datum",
        ),
    ],
)
def test_a_heading_is_known_through_its_notes_and_alternatives(field, headings):
    for heading in headings.split("|"):
        assert table(f"S/N,{heading}").columns == {"S/N": "serial", heading: field}


def test_the_headings_that_are_not_used_are_listed():
    found = table("Serial,Batch,Lot,Lot size,,Mfg date,Expiry (days)")
    assert found.columns == {"Serial": "serial", "Lot": "lot"}
    assert found.ignored_columns == ["Batch", "Lot size", "Mfg date", "Expiry (days)"]


def test_a_mapping_comes_before_the_known_names():
    mapping = {"unit code": "serial", "#": "lot", "Exp": None}
    found = table("Title\nSerial;Unit code;#;Exp;EAN\n1;A1;L1;x;2", mapping)
    assert [row.cells for row in found] == [{"serial": "A1", "lot": "L1", "gtin": "2"}]
    assert found.ignored_columns == ["Serial", "Exp"]


@pytest.mark.parametrize(
    ("text", "mapping", "cause"),
    [
        ("Serial,Run", {"Run": "batch"}, "'batch' is not a field. The fields are serial, lot"),
        ("Serial,Run", {"Rum": "lot"}, "no column 'Rum'. Its columns are 'Serial', 'Run'"),
        ("A,B", {"A": "serial", "B": "serial"}, "'B' is the second column for serial"),
        ("A,A", {"A": "serial"}, "more than once"),
        ("Serial,Run", {"Serial": ""}, "no serial column"),
        ("Serial (a),Serial (b)", None, "Both 'Serial .a.' and"),
        ("S/N,Unique ID\n1,A\n2,B\n3,C", None, "'S/N' counts the rows, so 'Unique ID'"),
        ("Serial", ["Serial"], "JSON object"),
    ],
)
def test_an_unclear_header_or_mapping_is_refused(text, mapping, cause):
    with pytest.raises(TableError, match=cause):
        table(text, mapping)


@pytest.mark.parametrize(
    "row",
    [
        "Total",
        ",TOTAL:",
        "Total,2",
        "---,---",
        "Grand Total,,2 units",
        ",Total: 2",
        "L1 Total,2",
        ",SUM,2",
        ",Overall Result",
        "Ogółem,,2",
        ",Page 1 of 2",
        ",Printed on 2026-01-01",
        ",(2 rows affected)",
    ],
)
def test_a_row_of_totals_is_skipped_and_listed(row):
    found = table(f"Lot,Serial,Qty\nL1,A1\n{row}\nL2,A2\n{row}")
    assert [row.cells["serial"] for row in found] == ["A1", "A2"]
    assert [summary.line for summary in found.notes] == [3, 5]


def test_a_serial_or_lot_that_only_resembles_a_total_is_kept():
    assert serials("Lot,Serial\n,TOTAL1\n,SUM\n,TOTAL-7\nTOTAL,A1") == ["TOTAL1", "SUM", "TOTAL-7", "A1"]


def test_a_label_above_the_header_is_no_header_and_its_value_is_reported():
    found = table("Serial Number:,AB1\nLot:,L77\nExpiry: 2027-01-01\n\nSerial,Qty\nX1,1")
    assert [row.cells for row in found] == [{"serial": "X1"}]
    assert [(note.line, note.column) for note in sorted(found.notes)] == [
        (1, ""),
        (2, "lot"),
        (3, "expiry"),
        (5, ""),
    ]


def test_a_row_that_names_more_columns_does_not_replace_the_header():
    assert serials("Serial,Note,Kind\nAAA,x,y\nSN,Lot,z\nBBB,q,r") == ["AAA", "SN", "BBB"]


def test_the_header_of_a_joined_file_is_no_row():
    assert serials("Serial,Lot\nA1,L1\nSERIAL,Batch\nA2,L2") == ["A1", "A2"]
    with pytest.raises(TableError, match="Line 3 is a second header"):
        serials("Serial,Lot\nA1,L1\nLot,Serial\nL2,A2")


@pytest.mark.parametrize("mark", ["NULL", "N/A", "\\N", "nan", "-"])
def test_a_mark_for_no_value_is_an_empty_cell_unless_it_is_marked_as_text(mark):
    assert [row.cells.get("lot") for row in table(f"Serial,Lot\nA1,{mark}\nA2,'{mark}")] == [None, mark]


def test_a_row_with_another_separator_is_not_one_cell():
    [row] = table("Serial,Lot\nA1;L1")
    assert "set apart by ';'" in row.problem

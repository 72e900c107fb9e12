import io
from urllib.parse import urlencode

import pytest

from tests.actors import ok, refused


def table():
    return io.BytesIO(b"serial,lot\nA1,L1\nA2,L1\n")


@pytest.mark.parametrize(("query", "form"), [("?dry_run=true", {}), ("", {"dry_run": "true"})])
def test_a_dry_run_gives_the_same_answer_and_writes_nothing(owner, registry, unit, query, form):
    rehearsed = ok(owner.client.post(f"{registry}/serials/import{query}", {"file": table(), **form}))
    assert ok(owner.get(f"{registry}/serials"))["data"] == []
    assert owner.look_up(unit)["registration"] == "no_registry"
    real = ok(owner.client.post(f"{registry}/serials/import", {"file": table()}))
    assert real["created"] == 2
    assert rehearsed == real | {"dry_run": True}


def test_a_second_file_is_refused_and_not_dropped(owner, registry):
    refused(owner.client.post(f"{registry}/serials/import", {"file": [table(), table()]}), 422, "file")


def send(owner, registry, data, query="", **form):
    return owner.client.post(f"{registry}/serials/import{query}", {"file": io.BytesIO(data), **form})


def test_the_answer_says_how_the_table_was_read(owner, registry):
    lines = ["Serial,Batch ID,Line,EXP", *(f"A{n},L1,{n},12/47" for n in range(6)), "Total,,6,"]
    report = ok(send(owner, registry, "\n".join(lines).encode(), "?dry_run=true"))
    assert report["columns"] == {"Serial": "serial", "Batch ID": "lot", "EXP": "expiry"}
    assert report["ignored_columns"] == ["Line"]
    assert report["preview"] == [{"serial": f"A{n}", "lot": "L1", "expiry": "2047-12-31"} for n in range(5)]
    assert (report["total_rows"], report["created"], report["skipped"]) == (7, 6, 1)
    assert [note["line"] for note in report["notes"]] == [1, 8]


@pytest.mark.parametrize("in_query", [True, False])
def test_a_mapping_and_an_encoding_go_in_the_query_or_the_form(owner, registry, in_query):
    given = {"columns": '{"일련번호": "serial"}', "encoding": "cp949"}
    query, form = (f"?{urlencode(given)}", {}) if in_query else ("", given)
    report = ok(send(owner, registry, "일련번호\nA1".encode("cp949"), query, **form))
    assert (report["created"], report["columns"]) == (1, {"일련번호": "serial"})


@pytest.mark.parametrize(
    ("query", "form", "field", "named"),
    [
        ("", {"columns": '{"lot": "colour"}'}, "columns", "colour"),
        ("", {"columns": '{"Run": "lot"}'}, "columns", "Run"),
        ("", {"columns": "lot=Run"}, "columns", "JSON"),
        ("", {"columns": io.BytesIO(b"{}")}, "columns", "not as a file"),
        ("", {"encoding": "klingon"}, "encoding", "klingon"),
        ("?encoding=cp1250", {"encoding": "cp1254"}, "encoding", "once"),
    ],
)
def test_a_bad_option_is_refused_by_name(owner, registry, query, form, field, named):
    assert named in refused(send(owner, registry, table().read(), query, **form), 422, field)


def test_a_code_that_was_saved_as_a_number_is_refused(owner, registry):
    report = ok(send(owner, registry, b'serial,lot\n1234.0,L1\n"1,234",L1\nA1,77.0\nA2,2024.001'))
    assert [error["column"] for error in report["errors"]] == ["serial", "serial", "lot"]


def test_a_serial_with_two_lots_is_reported(owner, registry):
    [note] = ok(send(owner, registry, b"serial,lot\nA1,L1\nA1,\nA1,L2"))["notes"]
    assert (note["line"], note["column"]) == (4, "lot")

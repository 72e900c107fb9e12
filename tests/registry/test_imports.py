import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from resolver.models import Serial
from tests.actors import ok, refused
from tests.things import GTIN

TABLE = """Production run 7

Serial No.;Batch;Expiry date
007;L1;03/04/2027
B2;L1;31/12/2027
1.23457E+11;L1;
B3;L1;soon
"""


def stored():
    return [(row.serial, row.lot, str(row.expiry)) for row in Serial.objects.order_by("key")]


def run(tmp_path, text, *options):
    (tmp_path / "serials.csv").write_text(text)
    output = io.StringIO()
    call_command("import_serials", tmp_path / "serials.csv", *options, stdout=output, stderr=output)
    return output.getvalue()


def test_an_upload_reads_a_table_as_it_was_saved_and_names_each_bad_row(owner, registry):
    def upload(content):
        return owner.client.post(f"{registry}/serials/import", {"file": SimpleUploadedFile("s.csv", content)})

    report = ok(upload(TABLE.encode("utf-16")))
    assert [report[name] for name in ("total_rows", "created", "skipped", "error_count")] == [4, 2, 0, 2]
    assert [(error["line"], error["column"]) for error in report["errors"]] == [(6, "serial"), (7, "expiry")]
    assert stored() == [("007", "L1", "2027-04-03"), ("B2", "L1", "2027-12-31")]
    assert ok(upload(TABLE.encode()))["skipped"] == 2
    assert "not 0952" in ok(upload(b"gtin,serial\n95200002,A\n"))["errors"][0]["message"]
    refused(upload(b"name,price\nA,1\n"), 422, "file")


def test_the_command_gives_the_same_result(registry, tmp_path):
    assert "4 rows: 2 created, 0 updated, 0 skipped, 2 refused." in run(tmp_path, TABLE, "--gtin", GTIN)
    assert stored() == [("007", "L1", "2027-04-03"), ("B2", "L1", "2027-12-31")]


def test_the_command_takes_each_rows_product_and_refuses_one_with_no_trusted_owner(registry, tmp_path):
    assert "line 3: refused: 00000095200002 has no trusted owner" in run(
        tmp_path, f"gtin,serial\n{GTIN[1:]},A\n95200002,B\n"
    )
    assert stored() == [("A", "", "None")]
    with pytest.raises(CommandError, match="--gtin"):
        run(tmp_path, TABLE)


@pytest.mark.parametrize(
    "header",
    [
        "Serial;Batch code;Best before",
        "Seriennummer;Chargennummer;Verfallsdatum",
        "Numéro de série;Numéro de lot;Date de péremption",
        "Número de serie;Lote;Fecha de caducidad",
        "(21);(10);(17)",
    ],
)
def test_the_lot_and_expiry_are_found_under_their_usual_headings(registry, tmp_path, header):
    run(tmp_path, f"{header}\nA;L1;31.01.2027\n", "--gtin", GTIN)
    assert stored() == [("A", "L1", "2027-01-31")]


def test_the_command_takes_a_mapping_and_reports_how_it_read_the_file(registry, tmp_path):
    text, options = (
        "Unit,Seq,Exp\nA1,21,12/47\nTotal,1,\n",
        ("--gtin", GTIN, "--columns", '{"Unit": "serial"}'),
    )
    report = run(tmp_path, text, *options, "--dry-run", "--encoding", "cp1250")
    assert report.splitlines() == [
        'columns: {"Unit": "serial", "Exp": "expiry"}',
        'ignored_columns: ["Seq"]',
        'preview: [{"serial": "A1", "expiry": "2047-12-31"}]',
        "line 1: This column was not read: 'Seq'.",
        "line 3: Skipped 'Total', which is no row of data.",
        "2 rows: 1 created, 0 updated, 1 skipped, 0 refused.",
    ]
    assert stored() == []
    run(tmp_path, text, *options)
    assert stored() == [("A1", "", "2047-12-31")]
    with pytest.raises(CommandError, match="--columns: The file has no column 'Unit'"):
        run(tmp_path, TABLE, *options)


def test_a_later_row_makes_an_earlier_date_ambiguous(registry, tmp_path):
    assert "2 refused" in run(tmp_path, "serial,exp\nA,12/27\nB,12/05\nC,2027-01-31", "--gtin", GTIN)

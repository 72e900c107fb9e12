import csv
import gzip
import io

import pytest
from django.core.management import CommandError, call_command

from closient.gs1.retail import read_as_upc_e
from products.models import Product
from tests.actors import PUBLIC_DATA, needs_public_data
from tests.imports.uploads import A, B, C
from tests.things import with_check_digit


@pytest.fixture
def run(db, tmp_path, monkeypatch):
    monkeypatch.setattr("products.management.commands.import_products.ensure_migrated", lambda: None)

    def run(data, *options, source="open_food_facts"):
        path, out, err = tmp_path / "table", io.StringIO(), io.StringIO()
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        call_command("import_products", path, *options, source=source, stdout=out, stderr=err)
        return out.getvalue().strip(), err.getvalue()

    return run


def test_products_are_loaded_unclaimed_and_a_repeat_changes_nothing(run):
    data = gzip.compress(f"code\tproduct_name\n{A}\tOld\n123\tBad\n{A}\tTea &amp; milk\n".encode())
    summary, notes = run(data)
    assert summary == "3 rows: 1 created, 0 updated, 1 skipped, 1 refused."
    assert "line 3: refused" in notes
    assert run(data)[0] == "3 rows: 0 created, 0 updated, 2 skipped, 1 refused."
    stored = Product.objects.values_list("product_name", "owner", "data_source").get()
    assert stored == ("Tea & milk", None, "open_food_facts")


def test_an_owners_values_are_kept(run, owner):
    owner.create(A, product_name="Ours")
    run(f"code,product_name\n{A},Theirs")
    assert Product.objects.values_list("product_name", "data_source").get() == ("Ours", "claimed")


def test_a_bad_value_does_not_cost_the_product(run):
    _, notes = run(f"gtin,name,country,length,brand\n{A},{'x' * 300},Atlantis,12,Leaf")
    assert notes.count("left out") == 3
    assert Product.objects.values_list("product_name", "length", "brand").get() == ("", None, "Leaf")


def test_the_main_language_is_chosen_first(run):
    run(
        f"code,lc,product_name_de,product_name_en,product_name_fr\n{A},fr,Tee,Tea,Thé\n{B},fr,Tee,Tea,\n{C},,Tee,,"
    )
    assert list(Product.objects.order_by("gtin").values_list("product_name", flat=True)) == [
        "Thé",
        "Tea",
        "Tee",
    ]


def test_a_dry_run_shows_how_the_file_is_read_and_writes_nothing(run):
    data = f"Nr;Nazwa;Cena\n{A};Żurek;3\nRazem;;3".encode("cp1250")
    summary, notes = run(data, "--dry-run", "--encoding=cp1250", '--columns={"Nr": "gtin"}')
    assert summary == "2 rows: 1 created, 0 updated, 1 skipped, 0 refused."
    assert notes.splitlines()[:3] == [
        'columns: {"Nr": "gtin", "Nazwa": "product_name"}',
        'ignored_columns: ["Cena"]',
        f'preview: [{{"gtin": "{A}", "product_name": "Żurek"}}]',
    ]
    assert not Product.objects.exists()


def test_an_unreadable_file_stops_with_the_cause(run):
    with pytest.raises(CommandError, match="cut short"):
        run(gzip.compress(f"code\n{A}".encode())[:-5])


@needs_public_data
@pytest.mark.parametrize(
    ("name", "column", "dialect"),
    [
        ("open_food_facts_1000.tsv", "code", {"delimiter": "\t", "quoting": csv.QUOTE_NONE}),
        ("usda_branded_food_3000.csv", "gtin_upc", {}),
    ],
)
def test_every_valid_gtin_of_a_real_file_is_present(run, name, column, dialect):
    data = (PUBLIC_DATA / "products" / name).read_bytes()
    codes = {row[column] for row in csv.DictReader(io.StringIO(data.decode(), newline=""), **dialect)}
    run(data)
    valid = {code.zfill(14) for code in codes if with_check_digit(code[:-1]) == code}
    upc_es = (
        read_as_upc_e(code.zfill(8)) for code in codes if len(code) in (7, 8) and code.zfill(14) not in valid
    )
    valid.update(filter(None, upc_es))
    assert set(Product.objects.values_list("gtin", flat=True)) == valid

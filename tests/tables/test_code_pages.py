import io

import pytest

from closient.lib.tables import Options, Table, TableError
from tests.tables.files import COLUMNS, A, names

TEXTS = [
    ("cp1250", "Żurek śląski"),
    ("cp1250", "Mléčná čokoláda"),
    ("cp1250", "Őrölt paprika"),
    ("cp1250", "Pâine albă"),
    ("cp1254", "Çiğ köfte"),
    ("cp1254", "Fıstıklı baklava"),
    ("cp1254", "Şeker"),
    ("cp1257", "Varškės sūris"),
    *(
        ("cp1250", name)
        for name in ("Maślanka", "ŻYTO", "ŻÓŁTKA", "żytni", "KLJUČ", "FIBRĂ", "Sirće", "Zagęszczony sok")
    ),
    *(("mac_roman", name) for name in ("Äpfel", "Champiñón", "48% mínimo", "Jaune d'œuf", "Óleo")),
    *(("cp850", name) for name in ("Crème", "Poudre à lever", "Olivenöl", "Weiße Bohnen", "Arándanos")),
    *(
        ("cp1252", name)
        for name in ("Þýska", "Mètode", "Propane-1\u201a2-diol", "Fish\u201a Meat\u201a Eggs")
    ),
    ("cp1251", "Молоко"),
    ("cp1253", "Ελαιόλαδο"),
    ("cp949", "신라면"),
    ("cp949", "바나나맛 우유"),
    ("cp932", "カップヌードル"),
    ("gb18030", "康师傅方便面"),
]


def named(data, encoding):
    table = Table(io.BytesIO(data), COLUMNS, ["gtin"], options=Options.parse(encoding=encoding))
    return [row.cells["name"] for row in table]


@pytest.mark.parametrize(("encoding", "name"), TEXTS)
def test_a_code_page_is_read_rightly_or_named_in_the_refusal(encoding, name):
    data = f"gtin,name\n{A},{name}".encode(encoding)
    try:
        outcome = names(data)[0]
    except TableError as error:
        outcome = str(error)
    assert outcome == name or f"{encoding} ({name!r})" in outcome
    assert named(data, encoding) == [name]


@pytest.mark.parametrize(
    "name",
    [
        *("Gruyère", "Tiramisù", "Judías", "Pão", "Blåbär", "SÜßE", "Pâtes fraîches", "Este año", "Avelãs"),
        *("Maïs", "Lunedì", "Smørrebrød", "MüLLER", "25 m²", "£1 off", "SUGAR†", "taste—and", "5cm×3cm"),
    ],
)
def test_one_western_word_is_enough(name):
    assert names(f"gtin,name\n{A},{name}\n".encode("cp1252")) == [name]


def test_a_western_file_may_mix_its_languages():
    mixed = ["Crème brûlée", "Müller", "Jalapeño", "Maíz", "Köln", "Limón"]
    assert names("\n".join(["gtin,name", *(f"{A},{name}" for name in mixed)]).encode("cp1252")) == mixed


def test_a_byte_order_mark_overrules_the_named_encoding():
    assert named(f"gtin,name\n{A},Żur".encode("utf-8-sig"), "Windows-1250") == ["Żur"]


@pytest.mark.parametrize("encoding", ["klingon", "rot13", "unicode_escape", "a\x00"])
def test_an_unknown_encoding_is_refused(encoding):
    with pytest.raises(TableError, match="not a known encoding"):
        Options.parse(encoding=encoding)


def test_a_file_that_is_not_in_the_named_encoding_is_refused():
    with pytest.raises(TableError, match="Line 2 is not in the encoding utf-8"):
        named(f"gtin,name\n{A},Żur\n".encode("cp1250"), "utf8")

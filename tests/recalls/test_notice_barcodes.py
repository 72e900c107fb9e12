import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from closient.gs1.keys import is_gtin
from resolver.goods.notices import openfda, rappelconso
from tests.actors import PUBLIC_DATA, needs_public_data
from tests.recalls.notices import fiche, food
from tests.things import with_check_digit

UPC, OTHER = "012345678905", "036000291452"


def found(description="Oats", codes=""):
    return [one.gtin.lstrip("0") for one in openfda.draft(food(description, code_info=codes)).products]


def of_ndc(digits):
    return with_check_digit(f"3{digits}")


@pytest.mark.parametrize(
    ("text", "gtins"),
    [
        (f"UPC {UPC}.", [UPC]),
        ("UPC: 0 12345 67890 5 12 oz. tub", [UPC]),
        ("U.P.C. #0-12345-67890-5, 0 36000-29145 2 and 4006381333931", [UPC, OTHER, "4006381333931"]),
        (f"UPC{UPC} {OTHER} 365 brand", [UPC, OTHER]),
        ("UPC 8 50020 43374 2, EAN 13: 4006381333931", ["850020433742", "4006381333931"]),
        ("UPC 12345678905", [UPC]),
        ("Case GTIN 1 00 12345 67890 2", ["10012345678902"]),
        (f"(01)00{UPC}(10){OTHER}", [UPC]),
        (f"Barcode: 0100{UPC}17410101", [UPC]),
        (f"Rolls, 12-pack ({UPC})", [UPC]),
        ("UPC 04252614", ["042100005264"]),
        ("NDC 12345-678-90 - 100 tablets, NDC: 0123-4567-89", [of_ndc("1234567890"), of_ndc("0123456789")]),
        ("NDC 12345-0678-90; 00123-4567-89", [of_ndc("1234567890"), of_ndc("0123456789")]),
        ("UPC 012345678906", []),
        ("UPC 12345-67890", []),
        (f"Lot {UPC}, batch no. {OTHER}", []),
        (f"Call 1-800-555-0199 or +{OTHER}. Tel. {UPC}", []),
        ("Item 96385074, made in Mason, OH 45040-1234 5678", []),
        (f"UPC {UPC}. Best by 2041, 96385074, 012345 678905", [UPC]),
    ],
)
def test_barcodes_are_found_and_other_numbers_are_left(text, gtins):
    assert found(text) == found(codes=text) == [gtin.lstrip("0") for gtin in gtins]


def test_among_the_lots_a_bare_number_must_look_like_a_barcode():
    assert found(codes=f"{UPC}, all dates") == [UPC[1:]]
    assert found(codes=f"{UPC}, 012345678906") == found(codes=with_check_digit("20240115001")) == []
    assert found("NDC 12345-678-90", "12345-678-91 lot 2021-0415-01")[1:] == [of_ndc("1234567891")]


@pytest.mark.parametrize(
    ("products", "read"),
    [
        ([UPC, "l1", "non concerné", f"|{OTHER}", "voir affiche"], [(UPC, ["l1"]), (OTHER, [])]),
        (f"{UPC}$l1$date limite de consommation$2041-01-01$|$l2$non concerné", [(UPC, ["l1"]), ("", ["l2"])]),
        (["96385074", "date limite de consommation", "2041-01-01"], [("", ["96385074"])]),
        (["96385074", "l1"], [("96385074", ["l1"])]),
        (["209228278", "l1"], [("", ["l1"])]),
        (None, []),
    ],
)
def test_rappelconsos_products_come_as_a_list_or_as_one_string(products, read):
    told = [(one.gtin, one.lots) for one in rappelconso.draft(fiche(products)).products]
    assert told == [(gtin.zfill(14) if gtin else None, lots) for gtin, lots in read]


PIECES = st.sampled_from(["UPC", "NDC", "lot", UPC, "0", "12345", "-", " ", " ", "$", "|", "date de x", "é"])


@given(st.lists(PIECES, max_size=20).map("".join))
def test_any_text_gives_only_valid_barcodes(text):
    products = [*openfda.draft(food(f"Oats {text}")).products, *rappelconso.draft(fiche(text)).products]
    assert all(one.gtin is None or (len(one.gtin) == 14 and is_gtin(one.gtin)) for one in products)


@needs_public_data
@pytest.mark.parametrize("name", ["food", "drug"])
def test_the_barcodes_that_real_notices_label_are_found(name):
    labelled = re.compile(r"(?:UPC|GTIN|EAN)\W{0,4}((?:[0-9][ -]?){11,13}[0-9])|NDC\W{0,3}([0-9-]{12})\b")
    named = missed = 0
    for record in json.loads((PUBLIC_DATA / f"recalls/openfda_{name}.json").read_text())["results"]:
        gtins = {one.gtin for one in openfda.draft(record).products}
        for upc, ndc in labelled.findall(f"{record['product_description']} ; {record['code_info']}"):
            digits = re.sub("[ -]", "", upc) or (ndc.count("-") == 2 and of_ndc(ndc.replace("-", ""))) or ""
            if is_gtin(digits):
                named, missed = named + 1, missed + (digits.zfill(14) not in gtins)
    assert named > 500
    assert missed <= named / 100

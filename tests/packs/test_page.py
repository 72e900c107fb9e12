"""What a shopper is told about recalls and dates."""

import pytest

from tests.actors import Api, ok, refused, yymmdd
from tests.things import GTIN, Unit

GREEN, RECALLED = "No warning signs", "this item is recalled"
ROOT, BRAND = f"/01/{GTIN}", "https://brand.example/home"


def page(path, shopper=None):
    reply = (shopper or Api()).browse(path)
    assert reply.status_code == 200
    return reply.text


@pytest.fixture
def default_link(owner, registry):
    link = {"link_type": "gs1:pip", "href": BRAND, "title": "Home", "is_default": True}
    ok(owner.post(f"{registry}/links", link), 201)


@pytest.mark.parametrize(
    "path",
    [f"{ROOT}/10/l1", f"{ROOT}/21/A?10=L1", f"/p{ROOT}/10/L1/21/A", f"/scan?code=(01){GTIN}(10)L1(21).."],
)
def test_a_recall_comes_first_with_its_hazard_remedy_and_link(recall, default_link, path):
    recall(lots=["L1"], hazard="<b>Glass", remedy="Bring it back", public_url="https://brand.example/recall")
    text = page(path)
    marks = [
        RECALLED,
        "&lt;b&gt;Glass",
        "Bring it back",
        'href="https://brand.example/recall"',
        "Claim checked",
    ]
    assert sorted(marks, key=text.index) == marks
    assert not any(words in text for words in (GREEN, "is suspect"))


def test_a_recalled_copy_shows_both(recall, clone):
    recall()
    text = page(f"{ROOT}/21/{clone(Unit('A')).serial}")
    assert text.index(RECALLED) < text.index("is suspect") < text.index("Report this item")


def test_a_code_with_no_lot_lists_the_lots_whether_or_not_it_is_registered(recall, register, block):
    recall(lots=["L1", {"prefix": "P2"}, {"from": "A100", "to": "A199"}])
    block("recalled", lot="B7")
    register("REAL", lot="GOOD")
    real, invented = (page(f"{ROOT}/21/{serial}").replace(serial, "") for serial in ("REAL", "FAKE"))
    assert (real == invented, GREEN in real) == (True, False)
    assert all(words in page(ROOT) for words in (">L1<", "starting with P2", "A100 to A199", ">B7<"))


@pytest.mark.parametrize(
    ("query", "words"),
    [("17=200101", "has expired"), ("15=200101", "best-before"), ("17=201345", "cannot read")],
)
@pytest.mark.parametrize("serial", ["", "/21/ZZ9"])
def test_a_date_warns_even_outside_the_catalog(db, serial, query, words):
    text = page(f"{ROOT}{serial}?{query}")
    assert (words in text, GREEN in text) == (True, False)


def test_only_a_warning_beats_the_brands_link_or_the_404(default_link, recall, clone, shopper):
    recall(lots=["L1"])
    assert shopper.get(f"{ROOT}/10/L2/21/A?17={yymmdd(9)}")["Location"].startswith(BRAND)
    for rest in ("", "/10/L1", "/10/L2?17=200101"):
        assert shopper.client.head(ROOT + rest)["Location"].startswith("http://testserver/p/")
    [linkset] = ok(shopper.get(f"{ROOT}/10/L2?17=200101&linkType=linkset"))["linkset"]
    assert linkset["https://ref.gs1.org/voc/defaultLink"][0]["href"].endswith("/10/L2?17=200101")
    refused(shopper.get("/01/95200002/21/A"), 404)
    clone(Unit("A", "95200002"))
    assert "is suspect" in page("/01/95200002/21/A")


def test_past_the_limit_a_recall_is_still_told(recall, shopper, unit):
    recall(lots=["L1"])
    for _ in range(60):
        shopper.verify(unit)
    assert RECALLED in page(f"{ROOT}/10/L1/21/A", shopper)


def test_sharing_a_location_keeps_the_date(product, shopper):
    reply = shopper.client.post(f"/p{ROOT}/21/A?17=200101", {"lat": 1, "lon": 1}, follow=True)
    assert "has expired" in reply.text

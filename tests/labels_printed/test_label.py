import io
import re
from datetime import date
from xml.etree import ElementTree

import pytest
import zxingcpp
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageDraw, ImageOps

from closient.gs1 import CHARSET_82, DigitalLink, Gtin, ScannedCode, parse_code
from closient.lib.web.errors import Invalid
from resolver.public.labels import images
from tests.actors import refused
from tests.things import GTIN, with_check_digit

LABEL = f"/resolver/api/v1/products/{GTIN}/label"
SYMBOLOGIES = ["qr", "datamatrix"]
gs1_text = st.text(sorted(CHARSET_82), min_size=1, max_size=20)


def read(png):
    return zxingcpp.read_barcode(Image.open(io.BytesIO(png)))


def test_a_qr_code_holds_the_digital_link_on_the_base_url(outsider, product, settings):
    settings.BASE_URL = "https://id.example.com"
    reply = outsider.key("readonly").get(LABEL, serial="A/1%", lot="L 7", expiry="2027-12-31", format="png")
    assert reply["Content-Type"] == "image/png"
    assert read(reply.content).text == f"https://id.example.com/01/{GTIN}/10/L%207/21/A%2F1%25?17=271231"


@pytest.mark.parametrize("expiry", ["2027-12-31", "271231", "271200"])
def test_a_datamatrix_starts_with_fnc1_and_separates_its_values(owner, product, expiry):
    query = {"serial": "(10)\"x'", "lot": "(21)", "expiry": expiry}
    code = read(owner.get(LABEL, symbology="datamatrix", format="png", **query).content)
    assert code.symbology_identifier == "]d2"
    assert code.bytes.decode() == f"01{GTIN}1727123110(21)\x1d21(10)\"x'"


def test_a_label_carries_its_variant(owner, product, settings):
    reply = owner.get(LABEL, variant="V/1", lot="L7", format="png")
    assert read(reply.content).text == f"{settings.BASE_URL}/01/{GTIN}/22/V%2F1/10/L7"
    refused(owner.get(LABEL, variant=".."), 422, "variant")


def test_empty_values_are_left_out(owner, product, settings):
    reply = owner.get(LABEL, serial="", lot="", expiry="", format="png")
    assert read(reply.content).text == f"{settings.BASE_URL}/01/{GTIN}"


@pytest.mark.parametrize(("symbology", "modules"), [("qr", 4), ("datamatrix", 2)])
def test_the_svg_and_the_png_are_one_picture_with_a_quiet_zone(owner, product, symbology, modules):
    query = {"serial": '"><a>&', "symbology": symbology}
    reply, png = owner.get(LABEL, **query), owner.get(LABEL, format="png", **query)
    assert reply["Content-Type"] == "image/svg+xml"
    svg, picture = ElementTree.fromstring(reply.content), Image.open(io.BytesIO(png.content))
    assert svg.get("aria-label") == f'(01){GTIN} (21)"><a>&'
    side = int(svg.get("viewBox").split()[-1])
    assert svg.get("width") == svg.get("height") == f"{side / 2:g}mm"
    assert picture.width / picture.info["dpi"][0] * 25.4 == pytest.approx(side / 2)
    drawn = Image.new("L", (10 * side, 10 * side), 255)
    for bar in re.findall(r"M(\d+) (\d+)h(\d+)", svg[1].get("d")):
        x, y, length = (10 * int(number) for number in bar)
        ImageDraw.Draw(drawn).rectangle((x, y, x + length - 1, y + 9), fill=0)
    assert drawn.tobytes() == picture.tobytes()
    near, far = 10 * modules, picture.width - 10 * modules
    assert ImageOps.invert(picture).getbbox() == (near, near, far, far)


@pytest.mark.parametrize("symbology", SYMBOLOGIES)
@settings(max_examples=150)
@given(serial=gs1_text, lot=st.none() | gs1_text, expiry=st.sampled_from([None, date(2028, 2, 29)]))
def test_any_gs1_value_is_read_back_as_it_was_given(symbology, serial, lot, expiry):
    link = DigitalLink(Gtin.parse(GTIN), lot=lot, serial=serial)
    if symbology == "qr" and {serial, lot} & {".", ".."}:
        with pytest.raises(Invalid):
            images.png(link, symbology, expiry)
    else:
        text = read(images.png(link, symbology, expiry)).bytes.decode()
        assert parse_code(text) == ScannedCode(GTIN, serial, lot, None, expiry)


@pytest.mark.parametrize(
    ("query", "field", "cause"),
    [
        ({"serial": "x" * 21}, "serial", "at most 20"),
        ({"lot": "é"}, "lot", "ASCII"),
        ({"expiry": "2027-02-30"}, "expiry", "YYMMDD"),
        ({"expiry": "271301"}, "expiry", "YYMMDD"),
        ({"expiry": "2199-01-01"}, "expiry", "two-digit year"),
        ({"symbology": "aztec"}, "symbology", "datamatrix"),
        ({"format": "gif"}, "format", "png"),
        ({"serial": ".."}, "serial", "symbology=datamatrix"),
        ({"serial": "A/10/B", "lot": "."}, "lot", "symbology=datamatrix"),
        ({"serial": "A[21]B", "symbology": "datamatrix"}, "serial", "symbology=qr"),
        ({"lot": "A B", "symbology": "datamatrix"}, "lot", "symbology=qr"),
    ],
)
def test_a_bad_value_is_refused_by_name(owner, product, query, field, cause):
    assert cause in refused(owner.get(LABEL, **query), 422, field)


def test_it_needs_a_key_and_a_known_product(owner, shopper, product):
    refused(shopper.get(LABEL), 401)
    refused(owner.get(LABEL.replace(GTIN, with_check_digit("0952110199999"))), 404)

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from products.labels import parse_net_content

READ = {
    "340g": (340, "GRM"),
    "2,5 kg": (2.5, "KGM"),
    "0.271kg": (0.271, "KGM"),
    "20gr": (20, "GRM"),
    "12 x 330ml": (3960, "MLT"),
    "330ml x 12": (3960, "MLT"),
    "3×0,1 l": (0.3, "LTR"),
    "33cl": (33, "CLT"),
    "6 bouteilles de 1,5 L": (9, "LTR"),
    "16 oz (454 g)": (16, "ONZ"),
    "6 pack 330 ml": (6, "EA"),
    "250 g, 2 pcs": (250, "GRM"),
    "6 pcs": (6, "EA"),
    "10 Stück": (10, "EA"),
    "12 fl oz": (354.88, "MLT"),
    "12 OZA": (354.88, "MLT"),
    "12 oz / 355 ml": (355, "MLT"),
    "16 fl. oz (1 pt) 473 mL": (473, "MLT"),
    "1 pint (568 ml)": (1, "PTI"),
    "1.5 Quart/1.42 L": (1.5, "QTI"),
    "1/2 gal": (0.5, "GLL"),
    "1½ lb": (1.5, "LBR"),
    "1 lb 4 oz (567 g)": (1.25, "LBR"),
    "16.5 LBR": (16.5, "LBR"),
    "1,000 g": (1000, "GRM"),
    "1.000 g": (1000, "GRM"),
    "1 000 ml": (1000, "MLT"),
    "1,250 kg": (1.25, "KGM"),
    "NET WT. 180 g ℮": (180, "GRM"),
    "10 kg (5 * 2 kg)": (10, "KGM"),
    "200 mints, 98g": (98, "GRM"),
    "500 mg": (0.5, "GRM"),
    "400 g (égoutté 240 g)": (400, "GRM"),
    "500 gramas": (500, "GRM"),
    "Net wt.12 oz": (12, "ONZ"),
    "1 lb 16 oz": (1, "LBR"),
    "16 oz/1 lbs/454 g": (16, "ONZ"),
}
UNSURE = [
    "",
    "1",
    "large",
    "0 g",
    "-5 g",
    "200-250 g",
    "500 g - 520 g",
    "2 to 3 lb",
    "1 LB (517 g)",
    "260 g (4 * 75 g)",
    "1,000 kg",
    "28.350 g",
    "1.2.3 g",
    "1e5 g",
    "2.5 pcs",
    "1/0 kg",
    "100 g + 20 g",
    "1 kg 500",
    "0 x 5 g",
    "1 Serving(s) (14 G)",
    "9" * 400 + " g",
    "5 grapes",
]


@pytest.mark.parametrize(("text", "expected"), READ.items())
def test_a_stated_amount_is_read(text, expected):
    assert parse_net_content(text) == expected


@pytest.mark.parametrize("text", UNSURE, ids=lambda text: text[:20])
def test_an_unsure_amount_is_null(text):
    assert parse_net_content(text) is None


@given(st.integers(1, 99), st.integers(1, 999), st.sampled_from(".,"))
def test_a_multipack_is_its_exact_total(count, tenths, point):
    assert parse_net_content(f"{count} x {tenths // 10}{point}{tenths % 10} kg") == (
        count * tenths / 10,
        "KGM",
    )


@given(st.text() | st.lists(st.sampled_from([*"0129٣.,/x (½", "g", "oz", "lb", "ml", "pcs"])).map("".join))
def test_any_text_gives_null_or_a_positive_amount(text):
    found = parse_net_content(text)
    assert found is None or 0 < found.value < math.inf

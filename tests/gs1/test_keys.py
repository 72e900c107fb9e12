import pytest
from biip.checksums import gs1_standard_check_digit
from hypothesis import given
from hypothesis import strategies as st

from closient.gs1 import CHARSET_82, Gln, Gs1Error, Gtin, check_digit, check_serial


@given(st.text("0123456789", min_size=1, max_size=17))
def test_the_check_digit_agrees_with_biip(body):
    assert check_digit(body) == gs1_standard_check_digit(body)


@pytest.mark.parametrize("text", ["96385074", "614141000036", "9521101530018", "19521101530015"])
def test_every_length_of_gtin_becomes_fourteen_digits(text):
    assert Gtin.parse(text).value == text.zfill(14)
    assert Gtin.parse(text) == Gtin.parse(text.zfill(14))


@pytest.mark.parametrize(
    ("parse", "text", "cause"),
    [
        (Gtin.parse, "9521101530019", "check digit: expected 8, found 9"),
        (Gtin.parse, "952110153", "has 9"),
        (Gtin.parse, "", "digits"),
        (Gtin.parse, "9521101530018\n", r"'9521101530018\n'"),
        (Gtin.parse, "٩٥٢١١٠١٥٣٠٠١٨", "0-9"),
        (Gln.parse, "9521101530019", "expected 8"),
        (Gln.parse, "09521101530018", "has 14"),
        (check_digit, "12²", "0-9"),
        (check_serial, "", "empty"),
        (check_serial, "A" * 21, "has 21"),
        (check_serial, "A\x00", "U+0000"),
        (check_serial, "A\x7f", "U+007F"),
        (check_serial, "café", "U+00E9"),
    ],
)
def test_a_bad_value_is_refused_with_its_cause(parse, text, cause):
    with pytest.raises(Gs1Error) as refusal:
        parse(text)
    assert cause in str(refusal.value)


@pytest.mark.parametrize(
    ("gtin", "prefix", "under"),
    [
        ("9521101530018", "9521101", True),
        ("19521101530015", "9521101", True),
        ("19521101530015", "1952110", False),
        ("9521101530018", "0952110", False),
        ("9521101530018", "952110153001", True),
        ("9521101530018", "9521101530018", False),
        ("9521101530018", "952", False),
        ("9521101530018", "", False),
        ("614141000036", "0614141", True),
        ("10614141000033", "0614141", True),
        ("614141000036", "614141", False),
        ("96385074", "9638", False),
        ("96385074", "0000", False),
        ("96385074", "000009638", False),
    ],
)
def test_a_gtin_is_under_its_own_company_prefix_only(gtin, prefix, under):
    assert (prefix in Gtin.parse(gtin).prefix_candidates()) is under
    assert (prefix in Gtin.parse(gtin).prefix_candidates()) is under


def test_a_gln_keeps_its_digits():
    assert Gln.parse("0614141000036").value == "0614141000036"


def test_character_set_82_is_printable_ascii_less_thirteen():
    assert {chr(c) for c in range(0x20, 0x7F)} - set(" #$@[\\]^`{|}~") == CHARSET_82

import re
from urllib.parse import unquote

from hypothesis import given
from hypothesis import strategies as st

from closient.gs1 import DigitalLink, Gs1Error, Gtin, ScannedCode, check_digit, check_serial, parse_code

GS = "\x1d"
AWKWARD = ["/", "%", "%2F", "?", "#", "+", " ", ".", "(", ")", "(10)", "(7)", "01", "21", "]d2", "\\", "A"]
PIECES = [*AWKWARD, GS, "è", "\n", "\0", "\ud800", "²", "(01)", "(21)", "17", "3103", "/21/", "/01/", "?17="]
STARTS = ["", "(01)09521101530018", "0109521101530018", "https://example.com/01/09521101530018"]

gtins = st.text("0123456789", min_size=13, max_size=13).map(lambda body: f"{body}{check_digit(body)}")
values = st.one_of(
    st.text(st.characters(min_codepoint=0x20, max_codepoint=0x7E), min_size=1, max_size=20),
    st.lists(st.sampled_from(AWKWARD), min_size=1, max_size=5).map("".join),
)
# A bracketed number that could be an AI is ambiguous in that notation; the tables cover those.
unambiguous = values.filter(lambda value: not re.search(r"\([0-9]{2,4}\)", value))
noise = st.one_of(st.text(), st.lists(st.sampled_from(PIECES)).map("".join))


@given(gtins, values, st.none() | values, st.none() | values)
def test_a_link_reads_back(gtin, serial, lot, variant):
    link = DigitalLink(Gtin.parse(gtin), variant, lot, serial)
    assert parse_code(f"https://example.com/p{link.path}") == ScannedCode(gtin, serial, lot, variant)
    assert DigitalLink.from_segments([unquote(part) for part in link.path.split("/")[1:]]) == link


@given(gtins, values, values, st.permutations(range(4)))
def test_an_element_string_reads_back_in_any_order(gtin, serial, lot, order):
    elements = [f"01{gtin}", f"21{serial}{GS}", f"10{lot}{GS}", "3103000250"]
    assert parse_code("".join(elements[i] for i in order)) == ScannedCode(gtin, serial, lot)


@given(gtins, unambiguous, unambiguous, st.permutations(range(4)))
def test_a_bracketed_string_reads_back_in_any_order(gtin, serial, lot, order):
    elements = [f"(01){gtin}", f"(21){serial}", f"(10){lot}", "(3103)000250"]
    assert parse_code("".join(elements[i] for i in order)) == ScannedCode(gtin, serial, lot)


def outcome(raw):
    try:
        return parse_code(raw)
    except Gs1Error as refusal:
        return str(refusal)


@given(st.sampled_from(STARTS), noise)
def test_any_text_gives_a_valid_code_or_a_short_printable_refusal(start, rest):
    result = outcome(start + rest)
    if isinstance(result, str):
        assert result.isprintable()
        assert len(result) < 1500
    else:
        assert Gtin.parse(result.gtin).value.endswith(result.gtin)
        assert result.serial is None or check_serial(result.serial) == result.serial

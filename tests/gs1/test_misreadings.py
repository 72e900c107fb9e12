import pytest
from hypothesis import given
from hypothesis import strategies as st

from closient.gs1 import CHARSET_82, misreadings
from closient.gs1.slips import MAX_MISREADINGS, likely_misreadings


@pytest.mark.parametrize(
    ("value", "meant", "words"),
    [
        ("ay-12", "AY-12", "Caps Lock"),
        ("AZ-12", "AY-12", "keyboard layout"),
        ("az-12", "AY-12", "Caps Lock is probably on, and"),
        ("123-456", "123/456", "German, Italian, Spanish or Swiss"),
        ("123!456", "123/456", "French"),
        ("123'456", "123-456", "Italian"),
        ("QB123", "AB123", "French"),
        ("qb°12", "AB-12", None),
        ("A@1", 'A"1', "UK"),
        ("123&456", "123/456", "German"),
        ("az-12", "AY/12", "Caps Lock"),
        ("123-456", "1236456", None),
        ("SN00193Gk30", "SN001", "drops separators"),
        ("SN00117261230", "SN001", "drops separators"),
        ("L121SN001", "L1", "drops separators"),
        *[
            (f"SN001{typed}10L1", "SN001", f"separator as '{typed}'")
            for typed in ("029", "0029", "29", "232")
        ],
        *[
            (f"SN001{typed}10L1", "SN001", f"separator as '{typed}'")
            for typed in ("#", "<GS>", " ", "_", "GS")
        ],
        ("SN001#", "SN001", "separator"),
        ("SN001#17261301", "SN001", "separator"),
        ("SN00117261301", "SN001", None),
        ("SN00110", "SN001", None),
        ("SN001-", "SN001", None),
        ("SN0012", "SN001", None),
    ],
)
def test_a_slip_is_traced_with_its_cause_and_nothing_else_is(value, meant, words):
    causes = dict(misreadings(value))
    assert words in causes[meant] if words else meant not in causes


def test_a_plain_value_has_few_misreadings():
    assert misreadings("000456") == []
    assert [found.meant for found in misreadings("SN001")] == ["sn001"]


@given(st.text(sorted(CHARSET_82 | set("#~^ ")), max_size=25))
def test_misreadings_are_few_distinct_and_valid(value):
    meant = [found.meant for found in misreadings(value)]
    assert len(set(meant) - {value}) == len(meant) <= MAX_MISREADINGS
    assert all(0 < len(other) <= 20 and other.isascii() and other.isprintable() for other in meant)


@given(
    st.text(sorted(CHARSET_82), min_size=1, max_size=8),
    st.sampled_from(["", "029", "0029", "29", "232", "#", "~1", " "]),
    st.sampled_from(["93Gk30", "17261230", "10L1", "11250101", "3012"]),
)
def test_a_serial_that_ran_on_is_always_traced(serial, separator, rest):
    assert "separator" in dict(misreadings(serial + separator + rest))[serial]


@given(
    st.text("AQMSNYZaby0123456789", min_size=1, max_size=8),
    st.sampled_from(["", "", "029", "29", "232", "GS", "FNC1", "#"]),
    st.sampled_from(["93Gk30", "17261230", "10L1", "107", "11250101", "3012", "91A"]),
)
def test_the_quick_search_finds_each_real_slip_and_nothing_that_the_full_one_does_not(
    serial, separator, rest
):
    value = serial + separator + rest
    assert serial in likely_misreadings(value)
    assert likely_misreadings(value).keys() <= dict(misreadings(value)).keys()
    whole = {meant for meant, _ in misreadings(serial) if len(meant) == len(serial)}
    assert whole <= likely_misreadings(serial).keys()

import pytest

from closient.gs1 import DigitalLink, Gs1Error, Gtin

G = "09521101530018"


def test_segments_are_not_decoded_again():
    link = DigitalLink.from_segments(["01", G[1:], "22", "V", "10", "A/B", "21", "%40 +"])
    assert link == DigitalLink(Gtin.parse(G), variant="V", lot="A/B", serial="%40 +")
    assert link.path == f"/01/{G}/22/V/10/A%2FB/21/%2540%20%2B"


@pytest.mark.parametrize(("serial", "written"), [(".", "%2E"), ("..", "%2E%2E"), ("1.2", "1.2")])
def test_a_dot_segment_is_escaped(serial, written):
    assert DigitalLink(Gtin.parse(G), serial=serial).path == f"/01/{G}/21/{written}"


@pytest.mark.parametrize(
    ("segments", "cause"),
    [
        ([], "start with /01/"),
        (["gtin", G], "start with /01/"),
        (["01"], "expected a GTIN"),
        (["01", "09521101530019"], "check digit"),
        (["01", G, "21", "S", "10", "L"], "order"),
        (["01", G, "10", "L", "22", "V"], "order"),
        (["01", G, "10", "L", "10", "L"], "twice"),
        (["01", G, "17", "261230"], "found '17'"),
        (["01", G, "21"], "expected a serial"),
        (["01", G, "10", "", "21", "S"], "expected a lot"),
        (["01", G, "22", "V" * 21], "variant has at most 20"),
        (["01", G, "10", "é"], "ASCII"),
    ],
)
def test_a_bad_path_is_refused_with_its_cause(segments, cause):
    with pytest.raises(Gs1Error, match=cause):
        DigitalLink.from_segments(segments)

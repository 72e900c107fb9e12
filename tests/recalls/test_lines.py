import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from resolver.goods.recalls import lines
from resolver.goods.recalls.fields import lot_entry

LOTS = st.text('Aa1to -.,;*?"/', min_size=1, max_size=20).map(str.strip).filter(bool)
ENTRIES = (
    st.sampled_from(["L1", "L1 or L2", "A1-A2", "lots n° 2014 et 21188", "A1 to A10"])
    | LOTS.map(lambda lot: {"prefix": lot})
    | LOTS.map(lambda lot: {"from": lot, "to": lot})
)


def test_each_line_is_a_lot_a_prefix_a_range_or_wording():
    assert lines.read(' L1 \r\n\r\nL2*\nA100 TO A199\n2024-0115\nL3, L4\n"A1-A2"\n"5"" x*"') == [
        *("L1", {"prefix": "L2"}, {"from": "A100", "to": "A199"}, "2024-0115", "L3, L4"),
        *({"from": "A1-A2", "to": "A1-A2"}, {"from": '5" x*', "to": '5" x*'}),
    ]


@pytest.mark.parametrize("line", ["*", "A9 to A1", "all but L5", "x" * 201])
def test_a_line_that_cannot_be_read_safely_is_refused_by_number(line):
    with pytest.raises(ValueError, match=r"^Line 2: "):
        lines.read(f"L0\n{line}")


@given(st.lists(ENTRIES, max_size=4))
def test_what_is_written_reads_back(entries):
    assert lines.read(lines.write(entries)) == entries


@given(st.text('A1 to*-"\n\x00é'))
def test_any_text_gives_sound_entries_or_a_refusal(text):
    entries = []
    with contextlib.suppress(ValueError):
        entries = lines.read(text)
    assert [lot_entry(entry) for entry in entries] == entries

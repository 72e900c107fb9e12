import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from resolver.goods.recalls import lines
from resolver.goods.recalls.fields import lot_entry

LOTS = st.text('Aa1to -.,;*?"/', min_size=1, max_size=20).map(str.strip).filter(bool)
ENTRIES = LOTS | LOTS.map(lambda lot: {"prefix": lot}) | LOTS.map(lambda lot: {"from": lot, "to": lot})


def test_each_line_is_a_lot_a_prefix_or_a_range():
    assert lines.read(' L1 \r\n\r\nL2*\nA100 TO A199\n2024-0115\n"A1-A2"\n"5"" x*"') == [
        *("L1", {"prefix": "L2"}, {"from": "A100", "to": "A199"}),
        *("2024-0115", "A1-A2", '5" x*'),
    ]


@pytest.mark.parametrize(
    "line",
    [
        "L1, L2",
        "L1,L2",
        "L1 L2",
        "L1;L2",
        "A100-A199",
        "A100 - A199",
        "A100–A199",
        "A1..A9",
        "*",
        "L*1",
        "L??",
        "A1 to A10",
        "A9 to A1",
        '["L1"]',
        '""',
    ],
)
def test_a_line_that_may_not_mean_what_it_says_is_refused_by_number(line):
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

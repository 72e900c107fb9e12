import pytest

from tests.actors import ok


@pytest.mark.parametrize("time", ["T12:00:00+02:00", "T12:00:00.25+0200", "T12:00+02", "+10:00", "T10:00Z"])
def test_an_offset_whose_plus_was_not_escaped_is_read(till, unit, time):
    verdict = ok(till("Toronto").client.get(f"{unit.url}?lat=1&lon=1&scanned_at=2024-01-01{time}"))
    assert verdict["scanHistory"]["firstSeen"].startswith("2024-01-01T10:00:00")

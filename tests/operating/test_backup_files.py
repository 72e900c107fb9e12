"""Files that `restore` refuses before it reaches for the database, which these tests may not touch."""

import gzip
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command
from hypothesis import given
from hypothesis import strategies as st

from closient.backups import archive

SAMPLE = Path(__file__).parents[1] / "releases" / "1.0.0" / "demo.backup"
GOOD = SAMPLE.read_bytes()
LINE = GOOD.index(b"\n") + 1
GZIP_HEADER = 10


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("backups") / "file"


def refusal(file, content):
    file.write_bytes(content)
    with pytest.raises(CommandError) as error:
        call_command("restore", file, "--replace")
    return str(error.value)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"PGDMP\x01\x0e", "not a Closient backup"),
        (gzip.compress(GOOD), "not a Closient backup"),
        (GOOD.replace(b"format 1", b"format 2", 1), "newer release"),
        (GOOD.replace(b"\n", b"\r\n"), "text mode"),
        (GOOD + b"more", "damaged"),
        (GOOD[:-1], "cut short"),
        (GOOD[:LINE] + gzip.compress(b"\xff" * 99), "too long"),
        (GOOD[:LINE] + gzip.compress(b"\0\0\0\2{}\0\0\0\0"), "manifest"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_cause_is_named(file, content, cause):
    assert cause in refusal(file, content)


@given(st.integers(1, len(GOOD) - 1))
def test_a_file_cut_anywhere_is_refused(file, length):
    assert "damaged" in refusal(file, GOOD[:length])


@given(st.integers(LINE + GZIP_HEADER, len(GOOD) - 1))
def test_a_byte_changed_anywhere_is_refused(file, place):
    assert "damaged" in refusal(file, GOOD[:place] + bytes([GOOD[place] ^ 0xFF]) + GOOD[place + 1 :])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"migrations": [("orgs", "9999_later")], "tables": {}}, "newer release.*orgs.9999_later"),
        ({"tables": {"orgs_organization": ['id"); --']}}, "not as its migrations make it"),
    ],
)
def test_a_backup_with_another_schema_is_refused(tmp_path, change, cause):
    manifest = archive.verify(SAMPLE).model_copy(update=change)
    with archive.writing(tmp_path / "other", manifest) as writer:
        for _ in manifest.tables:
            writer.section([])
    with pytest.raises(CommandError, match=cause):
        call_command("restore", tmp_path / "other")


def test_a_failed_backup_leaves_the_earlier_one_and_nothing_else(tmp_path):
    (file := tmp_path / "nightly").write_bytes(GOOD)
    with pytest.raises(CommandError, match="No space"), archive.writing(file, archive.verify(SAMPLE)):
        raise OSError(28, "No space left on device")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [GOOD]


def test_a_backup_does_not_replace_another_kind_of_file(tmp_path):
    (file := tmp_path / "notes").write_text("mine")
    with pytest.raises(CommandError, match="left alone"), archive.writing(file, archive.verify(SAMPLE)):
        pass
    assert file.read_text() == "mine"

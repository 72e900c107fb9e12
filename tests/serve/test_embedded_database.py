import os
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from closient.lib.db.embedded import EmbeddedDatabaseError, ensure_running, release
from tests.processes import alive, postmaster, scratch_folder, wait_for

USER_PROCESS = """
import pathlib, sys
from closient.lib.db.embedded import ensure_running
ensure_running(pathlib.Path(sys.argv[1]))
print("joined", flush=True)
sys.stdin.read()
"""


@pytest.fixture(scope="module")
def awkward_dir():
    with scratch_folder() as folder:
        yield folder / ("données, 'mes' " * 10)


@pytest.fixture
def data_dir(awkward_dir):
    yield awkward_dir
    release(awkward_dir)


def query(data_dir, sql):
    with psycopg.connect(**ensure_running(data_dir)) as connection:
        cursor = connection.execute(sql)
        return cursor.fetchone() if cursor.description else None


def test_threads_that_start_it_at_once_share_one_server(data_dir):
    with ThreadPoolExecutor(6) as pool:
        starts = set(pool.map(lambda _: query(data_dir, "SELECT pg_postmaster_start_time()"), range(6)))
    assert len(starts) == 1


def test_it_is_private_durable_and_knows_non_ascii_letters(data_dir):
    names = ("listen_addresses", "fsync", "synchronous_commit", "timezone")
    settings = ", ".join(f"current_setting('{name}')" for name in names)
    assert query(data_dir, f"SELECT {settings}") == ("", "on", "on", "UTC")
    assert query(data_dir, "SELECT upper('éж'), 'CRÈME' ILIKE 'crème'") == ("ÉЖ", True)
    assert stat.S_IMODE(os.lstat(ensure_running(data_dir)["host"]).st_mode) == 0o700


def test_the_last_process_to_exit_stops_it(data_dir):
    command = [sys.executable, "-c", USER_PROCESS, str(data_dir)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, **pipes) as first, subprocess.Popen(command, **pipes) as second:
        assert first.stdout.readline() == second.stdout.readline() == b"joined\n"
        server = postmaster(data_dir)
        first.communicate()
        assert alive([server])
        second.communicate()
    wait_for(lambda: not alive([server]), seconds=5)


def test_a_killed_server_comes_back_with_its_data_despite_an_orphaned_backend(data_dir):
    query(data_dir, "CREATE TABLE kept AS SELECT 42")
    server = postmaster(data_dir)
    orphan = server.children()[0]
    orphan.suspend()
    server.kill()
    wait_for(lambda: not alive([server]))
    assert query(data_dir, "SELECT * FROM kept") == (42,)
    assert not alive([orphan])


@pytest.mark.parametrize(
    "stale", ["", "garbage\n", f"{os.getpid()}\n\n\n\n\n\n\nready\n"], ids=["empty", "garbled", "reused"]
)
def test_a_stale_pid_file_does_not_block_the_start(data_dir, stale):
    ensure_running(data_dir)
    release(data_dir)
    (data_dir / "postgres" / "postmaster.pid").write_text(stale)
    assert query(data_dir, "SELECT current_database()") == ("closient",)


def test_data_of_another_major_version_is_refused(folder):
    (folder / "postgres").mkdir()
    (folder / "postgres" / "PG_VERSION").write_text("16\n")
    with pytest.raises(EmbeddedDatabaseError, match=r"PostgreSQL '16'.*PostgreSQL 18"):
        ensure_running(folder)


def test_a_data_folder_that_is_a_file_is_refused(folder):
    (folder / "file").touch()
    with pytest.raises(EmbeddedDatabaseError, match="cannot be used"):
        ensure_running(folder / "file")

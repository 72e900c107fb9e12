import os
import shutil
import subprocess

import psycopg
import pytest

from closient.db import account
from closient.db.embedded import ensure_running
from tests.processes import free_port, wait_for

PGBOUNCER = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")
CONFIG = """
[databases]
closient = host={host} port={port} user={user} dbname={dbname}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {listen_port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 3
"""


@pytest.fixture
def pooled_url(folder):
    if not PGBOUNCER:
        pytest.skip("pgbouncer is not installed")
    port = free_port()
    config, log = folder / "pgbouncer.ini", folder / "pgbouncer.log"
    config.write_text(CONFIG.format(listen_port=port, **ensure_running(folder)))
    config.chmod(0o644)
    with (
        log.open("w") as output,
        subprocess.Popen([PGBOUNCER, config], stderr=output, **account.process_options()) as pooler,
    ):
        try:
            wait_for(lambda: "process up" in log.read_text())
            yield f"postgres://postgres@127.0.0.1:{port}/closient"
        finally:
            pooler.kill()


def test_two_nodes_start_at_once_on_an_empty_database_behind_pgbouncer(pooled_url, make_server):
    nodes = [make_server("--demo", "--no-worker", env={"DATABASE_URL": pooled_url}) for _ in range(2)]
    for node in nodes:
        node.launch()
    for node in nodes:
        assert "Traceback" not in node.wait_until_ready().output()
        assert not (node.data_dir / "postgres").exists()
    with psycopg.connect(pooled_url) as connection:
        counts = connection.execute("SELECT count(*), count(DISTINCT (app, name)) FROM django_migrations")
        applied, distinct = counts.fetchone()
    assert applied == distinct > 0
    assert [node.stop() for node in nodes] == [0, 0]

"""Redis and PgBouncer on loopback, for the length of a test."""

import os
import shutil
import subprocess
from contextlib import contextmanager
from urllib.parse import quote

import pytest

from closient.lib.db import account
from closient.lib.db.embedded import ensure_running
from tests.processes import free_port, wait_for

_POOLER = """
[databases]
closient = host={host} port={port} user={user} dbname={dbname}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {listen_port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = {size}
max_client_conn = 200
server_login_retry = 1
"""


@contextmanager
def _running(name, arguments, log, ready, **options):
    program = shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin")
    if not program:
        pytest.skip(f"{name} is not installed")
    with (
        log.open("w") as output,
        subprocess.Popen([program, *arguments], stdout=output, stderr=output, **options) as process,
    ):
        try:
            wait_for(lambda: ready in log.read_text())
            yield process
        finally:
            process.kill()


def database_url(folder):
    """A PostgreSQL that this process runs, so that to a server it is an external one."""
    return f"postgres://postgres@/closient?host={quote(ensure_running(folder)['host'])}"


@contextmanager
def pooler(folder, size=3):
    """The URL of a PgBouncer in transaction mode, with this many server connections."""
    port, config = free_port(), folder / "pgbouncer.ini"
    config.write_text(_POOLER.format(listen_port=port, size=size, **ensure_running(folder)))
    config.chmod(0o644)
    with _running("pgbouncer", [config], folder / "pgbouncer.log", "process up", **account.process_options()):
        yield f"postgres://postgres@127.0.0.1:{port}/closient"


@contextmanager
def redis(folder, port=None):
    """The process, with its `url` and `port`."""
    port = port or free_port()
    arguments = ["--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", folder]
    with _running("redis-server", arguments, folder / "redis.log", "Ready to accept") as process:
        process.url, process.port = f"redis://127.0.0.1:{port}/0", port
        yield process

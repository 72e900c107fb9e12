import contextlib
import subprocess
from pathlib import Path

import psycopg
import pytest

from closient.lib.db import account
from closient.lib.db.embedded import ensure_running
from tests.processes import free_port, scratch_folder, wait_for

INSTALLED = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))


@contextlib.contextmanager
def system_postgres(programs, folder):
    account.allow_passage(folder)
    account.make_private_folder(data := folder / "data")
    options, port, log = account.process_options(), free_port(), folder / "log"
    create = [programs / "initdb", "-D", data, "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-sync"]
    subprocess.run(create, check=True, capture_output=True, **options)
    run = [programs / "postgres", "-D", data, "-p", str(port), "-k", data, "-h", "", "-F"]
    with log.open("w") as output, subprocess.Popen(run, stderr=output, **options) as process:
        try:
            wait_for(lambda: "ready to accept" in log.read_text())
            yield {"host": str(data), "port": port, "user": "postgres", "dbname": "postgres"}
        finally:
            process.send_signal(2)


@pytest.fixture
def external_url():
    """An empty database whose owner is no superuser, on the oldest PostgreSQL installed, or else on ours."""
    with scratch_folder() as folder, contextlib.ExitStack() as stack:
        if INSTALLED:
            server = stack.enter_context(system_postgres(INSTALLED[0].parent, folder))
        else:
            server = ensure_running(folder)
        with psycopg.connect(**server, autocommit=True) as superuser:
            superuser.execute("CREATE ROLE tenant LOGIN")
            superuser.execute("CREATE DATABASE hosted OWNER tenant")
        yield f"postgres://tenant@/hosted?host={server['host']}&port={server['port']}"

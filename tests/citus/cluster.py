"""A real Citus coordinator and its workers on loopback, from an installed PostgreSQL."""

import contextlib
import itertools
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import psycopg

from closient.lib.db import account
from tests.processes import Server, free_port, wait_for

_CONTROLS = sorted(Path("/usr/share/postgresql").glob("*/extension/citus.control"))
PROGRAMS = Path("/usr/lib/postgresql", _CONTROLS[-1].parts[-3], "bin") if _CONTROLS else None
MISSING = "The Citus extension is not installed under /usr/share/postgresql."
HOST = "127.0.0.1"
SHARDS = 8
_SETTINGS = {
    "listen_addresses": HOST,
    "unix_socket_directories": "",
    "shared_preload_libraries": "citus",
    "wal_level": "logical",
    "max_connections": 300,
    # Citus runs one for each database, and more to move shards.
    "max_worker_processes": 32,
    "jit": "off",
    "citus.shard_count": SHARDS,
    "citus.enable_stat_counters": "on",
    "citus.recover_2pc_interval": "5s",
}
_numbers = itertools.count(1)


class Node:
    def __init__(self, folder):
        self.port = free_port()
        self.data, self.log = folder / str(self.port), folder / f"{self.port}.log"
        account.make_private_folder(self.data)
        create = [PROGRAMS / "initdb", "-D", self.data, "-U", "postgres", "-A", "trust", "-E", "UTF8", "-N"]
        subprocess.run(create, check=True, capture_output=True, **account.process_options())
        self.start()
        self.sql(
            "postgres", "CREATE ROLE tenant LOGIN CREATEDB; GRANT SET ON PARAMETER track_activities TO tenant"
        )

    def start(self):
        settings = [f"--{name}={value}" for name, value in _SETTINGS.items()]
        command = [PROGRAMS / "postgres", "-D", self.data, "-p", str(self.port), *settings]
        with self.log.open("w") as output:
            self.process = subprocess.Popen(command, stderr=output, **account.process_options())
        wait_for(lambda: "ready to accept" in self.log.read_text())

    def crash(self):
        self.process.send_signal(signal.SIGQUIT)
        self.process.wait(30)

    @contextlib.contextmanager
    def down(self):
        self.crash()
        try:
            yield
        finally:
            self.start()

    def connect(self, database):
        return psycopg.connect(host=HOST, port=self.port, user="postgres", dbname=database, autocommit=True)

    def sql(self, database, statement, *params):
        with self.connect(database) as session:
            cursor = session.execute(statement, params or None)
            return cursor.fetchall() if cursor.description else []


class Database:
    """Its owner, `tenant`, is no superuser. It is plain PostgreSQL until `join` is called."""

    def __init__(self, coordinator, name=None):
        self.coordinator, self.name = coordinator, name or f"closient{next(_numbers)}"
        self.url = f"postgres://tenant@{HOST}:{coordinator.port}/{self.name}"
        coordinator.sql("postgres", f"CREATE DATABASE {self.name} OWNER tenant")

    def sql(self, statement, *params):
        return self.coordinator.sql(self.name, statement, *params)

    def join(self, *workers):
        self.sql("CREATE EXTENSION IF NOT EXISTS citus")
        self.sql("SELECT citus_set_coordinator_host(%s, %s)", HOST, self.coordinator.port)
        for worker in workers:
            worker.sql("postgres", f"CREATE DATABASE {self.name} OWNER tenant")
            worker.sql(self.name, "CREATE EXTENSION citus")
            self.sql("SELECT citus_add_node(%s, %s)", HOST, worker.port)
        return self

    def command(self, *args):
        with contextlib.closing(Server(env={"DATABASE_URL": self.url})) as node:
            return node.command(*args)

    def distribute(self):
        result = self.command("distribute")
        assert result.returncode == 0, result.stderr
        return self

    def rows_by_port(self, table):
        return dict(
            self.sql(
                """SELECT nodeport, sum(result::int)::int
                FROM run_command_on_placements(%s, 'SELECT count(*) FROM %%s') GROUP BY 1 ORDER BY 1""",
                table,
            )
        )


class Cluster:
    def __init__(self):
        self.folder, self.nodes = Path(tempfile.mkdtemp(prefix="closient-citus-")), []
        account.allow_passage(self.folder)
        self.coordinator, *self.workers = (self.add_node() for _ in range(3))

    def add_node(self):
        self.nodes.append(Node(self.folder))
        return self.nodes[-1]

    def database(self, name=None):
        """An empty one, on the coordinator and both workers."""
        return Database(self.coordinator, name).join(*self.workers)

    def close(self):
        for node in self.nodes:
            node.crash()
        shutil.rmtree(self.folder, ignore_errors=True)

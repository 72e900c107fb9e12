"""Real `closient` processes for tests."""

import atexit
import contextlib
import functools
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import httpx
import psutil

from closient.lib.db import embedded

CLOSIENT = str(Path(sys.executable).with_name("closient"))
READY = "Closient is ready at"
_KEPT = contextlib.ExitStack()
atexit.register(_KEPT.close)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=30):
    """Poll until the condition is truthy, and return its value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {seconds} s"
        time.sleep(0.05)
    return value


def alive(processes):
    """Those that still run. A zombie does not: a container may have nothing that reaps it."""
    found = []
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


def postmaster(data_dir):
    return psutil.Process(int((data_dir / "postgres" / "postmaster.pid").read_text().split()[0]))


@contextlib.contextmanager
def scratch_folder():
    """Not pytest's `tmp_path`: each run of pytest closes that to the user that PostgreSQL runs as."""
    folder = Path(tempfile.mkdtemp(prefix="closient-test-"))
    try:
        yield folder
    finally:
        embedded.release(folder)
        shutil.rmtree(folder, ignore_errors=True)


@functools.cache
def migrated_folder():
    """A stopped database with its tables, made once. Migrating takes most of a first start."""
    folder = _KEPT.enter_context(scratch_folder())
    env = _environment() | {"CLOSIENT_DATA_DIR": str(folder)}
    subprocess.run([CLOSIENT, "migrate"], env=env, check=True, capture_output=True)
    return folder / "postgres"


def _environment():
    ours = ("CLOSIENT_", "DJANGO_", "DATABASE_URL", "REDIS_URL", "EMAIL_URL")
    return {name: value for name, value in os.environ.items() if not name.startswith(ours)}


class Server:
    """`closient serve ARGS` on a free port, with a throwaway embedded database unless `env` names one.

    `with Server("--demo", env={...}) as server:` starts it and cleans up. In between, it may be
    stopped and started again on the same port and data. It has one HTTP worker unless ARGS say otherwise.
    To save time, its embedded database has its tables already, unless `migrated` is false or the program is
    another installation.
    """

    def __init__(self, *args, env=None, program=CLOSIENT, migrated=True):
        self.program = program
        self._cleanup = contextlib.ExitStack()
        self.folder = self._cleanup.enter_context(scratch_folder())
        self.args = args
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.env = _environment() | {"CLOSIENT_DATA_DIR": str(self.folder / "data")}
        self.env |= {name: str(value) for name, value in (env or {}).items()}
        self.data_dir = Path(self.env["CLOSIENT_DATA_DIR"])
        self.process = None
        if migrated and program == CLOSIENT and not {"DATABASE_URL", "CLOSIENT_DATA_DIR"} & set(env or ()):
            self.data_dir.mkdir(0o700)
            subprocess.run(["cp", "-a", migrated_folder(), self.data_dir], check=True)

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.close()
            raise

    def __exit__(self, *_):
        self.close()

    @property
    def pid(self):
        return self.process.pid

    def start(self):
        return self.launch().wait_until_ready()

    def launch(self):
        command = [self.program, "serve", "--port", str(self.port), "--workers", "1", *self.args]
        with (self.folder / "output").open("wb") as output:
            self.process = subprocess.Popen(
                command, env=self.env, cwd=self.folder, stdout=output, stderr=output, start_new_session=True
            )
        return self

    def wait_until_ready(self):
        wait_for(lambda: READY in self.output() or self.process.poll() is not None, seconds=90)
        assert self.process.poll() is None, self.output()
        wait_for(self.is_healthy)
        return self

    def is_healthy(self):
        try:
            return httpx.get(f"{self.url}/healthz", trust_env=False, verify=False).status_code == 200
        except httpx.TransportError:
            return False

    def output(self):
        """What the latest start has printed, on both streams."""
        return (self.folder / "output").read_text()

    def descendants(self):
        return psutil.Process(self.pid).children(recursive=True)

    def child(self, role):
        """The supervisor's `http` or `worker` process, or None."""
        children = alive(psutil.Process(self.pid).children())
        return next((process for process in children if role in process.cmdline()), None)

    def create_org(self, name, *options):
        """Its manager key, as a header."""
        result = self.command("create_org", name, *options)
        assert result.returncode == 0, result.stderr
        return {"X-API-Key": json.loads(result.stdout)["api_key"]}

    def command(self, *args):
        """Run `closient ARGS` on the same database, and return the CompletedProcess."""
        return subprocess.run(
            [self.program, *args], env=self.env, cwd=self.folder, capture_output=True, text=True, timeout=90
        )

    def stop(self, how=signal.SIGTERM):
        """Signal the supervisor alone, and return its exit code."""
        self.process.send_signal(how)
        try:
            return self.process.wait(45)
        finally:
            self.process.kill()

    def close(self):
        with self._cleanup:
            if self.process:
                self.stop()

"""Keeps the HTTP server, the background worker and the embedded database running."""

import contextlib
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

from closient.lib.db.embedded import EmbeddedDatabaseError, ensure_running

logger = logging.getLogger(__name__)

STOP_SECONDS = 8
# What keeps failing is started no more often than this.
RESTART_SECONDS = 2


class Child:
    """A process in a session of its own: Ctrl-C reaches only the supervisor, which stops things in order."""

    def __init__(self, role: Sequence[str], env: Mapping[str, str], data_dir: Path | None) -> None:
        self.name = role[0]
        self._env = env
        # -P keeps files in the current folder from shadowing modules.
        self._command = [sys.executable, "-P", "-m", "closient.serve.child"]
        self._command += [str(os.getpid()), str(data_dir or ""), *role]
        self._start()

    def _start(self) -> None:
        self._started = time.monotonic()
        self._swept = False
        self.process = subprocess.Popen(
            self._command, env=self._env, stdin=subprocess.DEVNULL, start_new_session=True
        )

    def replace_if_dead(self) -> None:
        if self.process.poll() is None:
            return
        self.kill_group()
        if time.monotonic() - self._started >= RESTART_SECONDS:
            logger.error(
                "The %s process ended with %s: starting another.", self.name, self.process.returncode
            )
            self._start()

    def kill_group(self) -> None:
        """End the child and all that it left behind; only once, since its id may be reused afterwards."""
        if not self._swept:
            self._swept = True
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()


class Supervisor:
    def __init__(self, env: Mapping[str, str], data_dir: Path | None) -> None:
        """`data_dir` is that of the embedded database, or None for an external one."""
        self._env = env
        self._data_dir = data_dir
        self._children: list[Child] = []
        self._next_database_check = 0.0

    def start(self, *role: str) -> Child:
        self._children.append(Child(role, self._env, self._data_dir))
        return self._children[-1]

    def revive(self) -> None:
        if self._data_dir and time.monotonic() >= self._next_database_check:
            try:
                ensure_running(self._data_dir)
            except EmbeddedDatabaseError as error:
                logger.error("%s", error)
                self._next_database_check = time.monotonic() + RESTART_SECONDS
        for child in self._children:
            child.replace_if_dead()

    def close(self) -> None:
        for child in self._children:
            child.process.terminate()
        deadline = time.monotonic() + STOP_SECONDS
        for child in self._children:
            with contextlib.suppress(subprocess.TimeoutExpired):
                child.process.wait(max(0, deadline - time.monotonic()))
            child.kill_group()

"""Load from wrk on loopback, and the baseline server to compare with."""

import json
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import httpx

from tests.processes import free_port, wait_for

HERE = Path(__file__).parent
CONNECTIONS = 16


class Work(NamedTuple):
    url: str
    path: str
    reply_holds: str
    status: int = 200
    serials: int = 1
    key: str = ""


class Result(NamedTuple):
    correct: int
    wrong: int
    seconds: float
    median_ms: float
    p99_ms: float

    @property
    def rate(self) -> float:
        return self.correct / self.seconds


def run(work: Work, seconds: int, connections: int = CONNECTIONS) -> Result:
    if not shutil.which("wrk"):
        sys.exit("This benchmark needs wrk on the PATH.")
    options = ["-t1", f"-c{connections}", f"-d{seconds}s", "-s", str(HERE / "load.lua"), work.url]
    arguments = [work.path, str(work.status), work.reply_holds, str(work.serials), *filter(None, [work.key])]
    printed = subprocess.run(["wrk", *options, "--", *arguments], capture_output=True, text=True, check=True)
    return Result(**json.loads(printed.stdout.splitlines()[-1]))


@contextmanager
def baseline() -> Iterator[Work]:
    """With one thread a worker, which is its fastest setting."""
    port = free_port()
    options = f"--interface wsgi --http 1 --no-ws --workers 2 --blocking-threads 1 --port {port} --no-log"
    command = [sys.executable, "-m", "granian", *options.split(), "--workers-kill-timeout", "1"]
    work = Work(f"http://127.0.0.1:{port}", "/ping", '"ok"')
    with subprocess.Popen([*command, "benchmarks.baseline:application"], cwd=HERE.parent) as server:
        try:
            wait_for(lambda: _answers(work.url + work.path))
            yield work
        finally:
            server.terminate()


def _answers(url: str) -> bool:
    try:
        return httpx.get(url, trust_env=False).is_success
    except httpx.TransportError:
        return False

"""Starting, finding and stopping the embedded server's processes. Callers hold the control lock."""

import contextlib
import shutil
import signal
import subprocess
import threading
import time
from collections.abc import Callable

import psutil

from closient.lib.db import account, locks
from closient.lib.db.cluster import PORT, Cluster, EmbeddedDatabaseError, cause_in, program

START_SECONDS = 300  # Recovery after a crash may have up to max_wal_size to replay.
STOP_SECONDS = 30
KILL_SECONDS = 5
LARGEST_LOG = 10_000_000
SETTINGS = {
    "listen_addresses": "",
    "port": PORT,
    "max_connections": "200",
    "shared_buffers": "256MB",
    "max_wal_size": "2GB",
    "random_page_cost": "1.1",
    "jit": "off",
    # A statement whose caller has given up waiting ends too.
    "client_connection_check_interval": "2s",
    "fsync": "on",
    "synchronous_commit": "on",
    "timezone": "UTC",
    "log_timezone": "UTC",
    "log_checkpoints": "off",
    # A failed statement's text can hold users' data.
    "log_min_error_statement": "panic",
}


def is_ready(cluster: Cluster) -> bool:
    process, status = _find(cluster)
    return process is not None and status == "ready"


def start(cluster: Cluster) -> None:
    """Return once the server accepts connections, whatever state it was left in."""
    # A process that died while it was starting or stopping the server may have left it halfway.
    _wait_until(lambda: _find(cluster)[0] is None or is_ready(cluster), START_SECONDS)
    if is_ready(cluster):
        return
    _clear_remains(cluster)
    cluster.prepare()
    if cluster.log.exists() and cluster.log.stat().st_size > LARGEST_LOG:
        cluster.log.replace(cluster.log.with_suffix(".log.old"))
    cluster.log.touch(mode=0o600)
    log_start = cluster.log.stat().st_size
    process = _spawn(cluster)
    _wait_until(lambda: process.returncode is not None or is_ready(cluster), START_SECONDS)
    if not is_ready(cluster):
        cause = cause_in(cluster.log.read_bytes()[log_start:])
        raise EmbeddedDatabaseError(f"The embedded database did not start: {cause} (see {cluster.log})")


def stop(cluster: Cluster) -> None:
    if process := _find(cluster)[0]:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.send_signal(signal.SIGINT)  # PostgreSQL's fast shutdown
        _wait_until(lambda: _is_gone(cluster), STOP_SECONDS)
    if _kill_all(cluster):
        shutil.rmtree(cluster.socket_dir, ignore_errors=True)


def _spawn(cluster: Cluster) -> subprocess.Popen[bytes]:
    own = {"cluster_name": cluster.name, "unix_socket_directories": f'"{cluster.socket_dir}"'}
    command = [str(program("postgres")), "-D", str(cluster.pgdata)]
    command += [f"--{name}={value}" for name, value in (own | SETTINGS).items()]
    # Every process of the server inherits this lock, so it is free exactly when all have ended.
    with locks.shared(cluster.home / "postgres.lock") as alive, cluster.log.open("ab") as log:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            pass_fds=[alive.fileno()],
            **account.process_options(),
        )
    threading.Thread(target=process.wait, name="postgres-reaper", daemon=True).start()
    return process


def _find(cluster: Cluster) -> tuple[psutil.Process | None, str]:
    """The live postmaster and the status it reports. A zombie or a reused pid is not one."""
    try:
        lines = (cluster.pgdata / "postmaster.pid").read_text(errors="replace").splitlines()
        process = psutil.Process(int(lines[0]))
    except (FileNotFoundError, IndexError, ValueError, psutil.Error):
        return None, ""
    return (process, lines[-1].strip()) if _belongs(process, cluster) else (None, "")


def _belongs(process: psutil.Process, cluster: Cluster) -> bool:
    try:
        if not process.name().startswith("postgres"):
            return False
        title = " ".join(process.cmdline())
    except psutil.Error:
        return False
    return f"--cluster_name={cluster.name}" in title or title.startswith(f"postgres: {cluster.name}:")


def _is_gone(cluster: Cluster) -> bool:
    return locks.is_free(cluster.home / "postgres.lock")


def _kill_all(cluster: Cluster) -> bool:
    """End backends that outlived their postmaster. What they committed is in the write-ahead log."""
    if _is_gone(cluster):
        return True
    for process in psutil.process_iter():
        if _belongs(process, cluster):
            with contextlib.suppress(psutil.Error):
                process.kill()
    return _wait_until(lambda: _is_gone(cluster), KILL_SECONDS)


def _clear_remains(cluster: Cluster) -> None:
    if not _kill_all(cluster):
        raise EmbeddedDatabaseError(
            f"A PostgreSQL of another user or container is using {cluster.pgdata}: "
            "set DATABASE_URL to share one database."
        )
    # PostgreSQL would take a zombie or a reused pid in these files for a running server.
    (cluster.pgdata / "postmaster.pid").unlink(missing_ok=True)
    (cluster.socket_dir / f".s.PGSQL.{PORT}.lock").unlink(missing_ok=True)


def _wait_until(condition: Callable[[], bool], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.01)
    return True

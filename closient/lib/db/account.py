"""The system account that runs PostgreSQL, which refuses to run as root."""

import os
import pwd
import stat
import subprocess
from pathlib import Path
from typing import Any

from closient.lib.db import locks

SYSTEM_USER = "closient-db"


def owner() -> tuple[int, int]:
    """The user and group ids for PostgreSQL: ours or, as root, those of a system user made on first use."""
    if os.geteuid() != 0:
        return os.geteuid(), os.getegid()
    try:
        entry = pwd.getpwnam(SYSTEM_USER)
    except KeyError:
        # Two `useradd` at once can both succeed, and the second then changes the first one's user id.
        with locks.exclusive(Path(f"/etc/.{SYSTEM_USER}.lock")):
            entry = _add_system_user()
    return entry.pw_uid, entry.pw_gid


def _add_system_user() -> pwd.struct_passwd:
    command = ["useradd", "--system", "--no-create-home", "--shell", "/bin/false", SYSTEM_USER]
    path = {"PATH": "/usr/sbin:/sbin:/usr/bin:/bin"}
    result = subprocess.run(command, env=path, capture_output=True, text=True, check=False)
    # The exit code does not decide: another process may have added the user while this one waited.
    try:
        return pwd.getpwnam(SYSTEM_USER)
    except KeyError:
        cause = " ".join(result.stderr.split())
        raise PermissionError(f"PostgreSQL cannot run as root, and adding a user failed: {cause}") from None


def process_options() -> dict[str, Any]:
    """Popen's options for a PostgreSQL program: its account, its own session, none of our environment."""
    options = {"env": {"LC_ALL": "C", "TZ": "UTC", "PATH": os.defpath}, "cwd": "/", "start_new_session": True}
    if os.geteuid() != 0:
        return options
    user, group = owner()
    return {**options, "user": user, "group": group, "extra_groups": []}


def make_private_folder(path: Path) -> None:
    """Make a folder that only PostgreSQL's account can enter, and refuse one that a stranger put there."""
    path.mkdir(mode=0o700, exist_ok=True)
    status = path.lstat()
    user, group = owner()
    if not stat.S_ISDIR(status.st_mode) or status.st_uid not in (user, os.geteuid()):
        raise PermissionError(f"{path} is not a folder of this user")
    if status.st_uid != user:
        os.chown(path, user, group)
    path.chmod(0o700)


def allow_passage(folder: Path) -> None:
    """As root, let the system user pass through (but not list) a folder and those above it."""
    if os.geteuid() != 0:
        return
    for step in (folder, *folder.parents):
        mode = step.stat().st_mode
        if not mode & stat.S_IXOTH:
            step.chmod(mode | stat.S_IXOTH)

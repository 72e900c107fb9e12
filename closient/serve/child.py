"""The entry point of the supervisor's children: `PARENT DATA_DIR (worker | http IP PORT WORKERS)`.

DATA_DIR is that of the embedded database, or empty.
"""

import sys
from pathlib import Path

from closient.lib.db.embedded import ensure_running
from closient.serve.orphans import exit_with_parent

GRACE_SECONDS = 10


def main(parent: str, data_dir: str, role: str, *arguments: str) -> None:
    exit_with_parent(int(parent), GRACE_SECONDS)
    if data_dir:
        # Granian's workers skip exit handlers, so their parent must count as a user of the database.
        # Then the last child stops it even when the supervisor was killed.
        ensure_running(Path(data_dir))
    # Each role imports only its own half, to start sooner and stay small.
    if role == "http":
        from closient.serve.http import serve

        ip, port, workers = arguments
        serve(ip, int(port), int(workers))
    else:
        from closient import cli

        sys.argv[1:] = ["worker"]
        cli.main()


if __name__ == "__main__":
    main(*sys.argv[1:])

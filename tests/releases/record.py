"""`python -m tests.releases.record` writes the fixtures of the installed version into a folder of its name.

The data is the simulated demo. The backup holds no secret key, and its one API key opens nothing else.
"""

import json
import logging
import os
import secrets
import tempfile
from importlib.metadata import version
from pathlib import Path

import django

from tests.processes import Server
from tests.releases import checksums


def record(folder):
    from tests.releases import answers  # It needs Django's models.

    # A release that has its folder is frozen, so this refuses to record it again.
    folder.mkdir()
    with Server("--demo", "--no-worker", env={"CLOSIENT_SECRET_KEY": secrets.token_hex()}) as server:
        saved = server.command("backup", folder / "demo.backup")
        assert saved.returncode == 0, saved.stderr
        (folder / "demo.backup").chmod(0o644)
        key = answers.brand_key(server)
        expected = {"throwaway_key": key, "answers": answers.ask(server, key, answers.demo_units())}
        with answers.client(server) as http:
            document = http.get("/openapi.json").raise_for_status().json()
    (folder / "expected.json").write_text(json.dumps(expected, indent=1) + "\n")
    (folder / "openapi.json").write_text(json.dumps(document, separators=(",", ":")) + "\n")
    checksums.freeze(folder.name)
    print(f"Wrote {folder}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(DJANGO_SETTINGS_MODULE="closient.settings", CLOSIENT_DATA_DIR=scratch)
        django.setup()
        logging.disable(logging.INFO)
        record(Path(__file__).resolve().parent / version("closient"))

"""Today's code against the fixtures of every release. `python -m tests.releases.record` adds a release's."""

import contextlib
import json
from importlib.metadata import version
from pathlib import Path

import pytest

from tests.processes import Server
from tests.releases import answers
from tests.releases.compatibility import breaks

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/openapi.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def test_this_version_has_its_fixtures():
    assert version("closient") in [folder.name for folder in RELEASES]


@each_release
def test_its_backup_restores_with_the_same_key_verdicts_and_cases(release):
    expected = json.loads((release / "expected.json").read_text())
    with contextlib.closing(Server("--no-worker", migrated=False)) as server:
        restored = server.command("restore", release / "demo.backup")
        assert restored.returncode == 0, restored.stderr
        found = answers.ask(server.start(), expected["throwaway_key"], expected["answers"]["verdicts"])
    assert found == expected["answers"]
    assert len({verdict["status"] for verdict in found["verdicts"].values()}) >= 3


@each_release
def test_its_clients_still_work(release, shopper):
    then = json.loads((release / "openapi.json").read_text())
    now = shopper.get("/openapi.json").json()
    if "SsccScan" not in then["components"]["schemas"]:
        # Only an item that names an SSCC gets this result, and that release refused every such item.
        forms = now["components"]["schemas"]["ScanResults"]["properties"]["results"]["items"]["anyOf"]
        forms.remove({"$ref": "#/components/schemas/SsccScan"})
    assert breaks(then, now) == []

"""Today's code against the fixtures of every release. `python -m tests.releases.record` adds a release's."""

import contextlib
import json
from importlib.metadata import version
from pathlib import Path

import pytest

from tests.processes import Server
from tests.releases import answers, checksums
from tests.releases.compatibility import breaks

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/openapi.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)

# Where the comparison reports a break that is none. By release and reason, each exactly as it is reported.
EXCEPTIONS = {
    "1.0.0": {
        "Only an item that names an SSCC gets a result without these, and 1.0.0 refused every such item.": [
            "POST /resolver/api/v1/scans 200.results[].error: field removed",
            "POST /resolver/api/v1/scans 200.results[].detail: field removed",
        ],
        "The document no longer lists null as a body. A test of these routes holds that it is still taken.": [
            "POST /account/api/v1/api-keys body: type changed",
            "DELETE /products/api/v1/products/{gtin} body: type changed",
            "POST /products/api/v1/products/{gtin}/claim body: type changed",
            "POST /products/api/v1/products/{gtin}/unclaim body: type changed",
            "POST /resolver/api/v1/cases/{case_id}/confirm body: type changed",
            "POST /resolver/api/v1/cases/{case_id}/reopen body: type changed",
        ],
        "It is still served, and tested, but is listed under x-other-content for client generators.": [
            "GET /certifications/api/v1/products/{gtin}/certifications 200: application/ld+json removed",
        ],
    },
}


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
    excused = [finding for findings in EXCEPTIONS.get(release.name, {}).values() for finding in findings]
    assert sorted(breaks(then, shopper.get("/openapi.json").json())) == sorted(excused)


@each_release
def test_its_fixtures_and_migrations_never_change(release):
    frozen = json.loads((release.parent / "checksums" / f"{release.name}.json").read_text())
    assert f"tests/releases/{release.name}/demo.backup" in frozen
    assert "resolver/migrations/0001_initial.py" in frozen
    assert [name for name, digest in frozen.items() if checksums.of(name) != digest] == []

"""A backup that release 1.1.0 made of simulated recalls, blocks, containers, captures, shops and members.

`expected.json` holds what that release answered. Its keys and its password open nothing else.
"""

import json
from contextlib import closing
from pathlib import Path

from tests.processes import Server
from tests.releases import answers
from tests.serve import callers

FOLDER = Path(__file__).with_name("full-1.1.0")
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


def as_then(now, then):
    """Today's reply without the fields that have been added since."""
    if isinstance(then, dict) and isinstance(now, dict):
        return {name: as_then(now[name], then[name]) for name in then if name in now}
    if isinstance(then, list) and isinstance(now, list) and len(now) == len(then):
        return list(map(as_then, now, then))
    return now


def test_all_that_it_holds_is_restored():
    assert_is_restored(env={})


def assert_is_restored(env):
    with closing(Server("--no-worker", env=env, migrated=False)) as server:
        restored = server.command("restore", FOLDER / "full.backup")
        assert restored.returncode == 0, restored.stderr
        server.start()
        for who, method, path, body, then in EXPECTED["replies"]:
            with answers.client(server, EXPECTED["keys"][who]) as http:
                assert as_then(http.request(method, path, json=body).json(), then) == then, path
        for member in EXPECTED["members"]:
            with callers.client(server) as http:
                callers.submit(http, "/console/login/", member["login"])
                assert http.get(member["home"]).status_code == 200
                assert http.get(f"{member['home']}people/").status_code == member["people_status"]

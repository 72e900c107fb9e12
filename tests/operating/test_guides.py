"""Runs the commands of each guide's first section on a real server, and checks the replies that it shows."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest

from tests.processes import CLOSIENT, Server, wait_for

DOCS = Path(__file__).parents[2] / "docs"
_STEP = re.compile(r"```sh\n(.*?)```\n(?:```(json|text)\n(.*?)```)?", re.DOTALL)
_COPIED = re.compile(r"^(\w+)=\S*… +# (\w+), from that reply\n", re.MULTILINE)
# The test's own server is this command, as installed.
_STARTING = "pip install .\nclosient serve\n"


def shows(shown, real):
    """Whether the reply holds all that the guide shows of it. An ellipsis is any text."""
    if isinstance(shown, dict):
        return isinstance(real, dict) and all(
            name in real and shows(shown[name], real[name]) for name in shown
        )
    if isinstance(shown, list):
        return isinstance(real, list) and len(shown) == len(real) and all(map(shows, shown, real))
    return isinstance(real, str) if shown == "…" else shown == real


class Reader:
    def __init__(self, server):
        path = f"{Path(CLOSIENT).parent}{os.pathsep}{server.env['PATH']}"
        self.env = server.env | {"URL": server.url, "PATH": path, "no_proxy": "127.0.0.1"}
        self.folder, self.reply = server.folder, ""

    def follow(self, commands, form, shown):
        for variable, field in _COPIED.findall(commands):
            self.env[variable] = re.search(rf'"{field}": ?"([^"]+)"', self.reply)[1]
        commands = _COPIED.sub("", commands).replace("URL=http://127.0.0.1:8000\n", "")
        if "# repeat until" in commands:
            wait_for(lambda: self._gives(commands, form, shown))
        else:
            assert self._gives(commands, form, shown), f"{commands} gave {self.reply}"

    def _gives(self, commands, form, shown):
        done = subprocess.run(
            ["sh", "-ec", commands], env=self.env, cwd=self.folder, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        self.reply = done.stdout
        return (
            shows(json.loads(shown), json.loads(self.reply))
            if form == "json"
            else shown.strip() in self.reply
        )


@pytest.mark.parametrize("guide", ["brand", "retailer", "operator"])
def test_its_worked_path_gives_what_it_shows(guide):
    section = (DOCS / f"{guide}.md").read_text().split("\n## ")[1]
    steps = [step for step in _STEP.findall(section) if step[0] != _STARTING]
    assert len(steps) >= 4
    assert all(shown for _, _, shown in steps)
    with Server() as server:
        reader = Reader(server)
        for step in steps:
            reader.follow(*step)


def test_every_link_in_the_manual_leads_to_a_file_and_a_heading():
    for page in [DOCS.parent / "README.md", *DOCS.glob("*.md")]:
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name} links to {path}"
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor else []
            anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
            assert anchor in anchors or not anchor, f"{page.name} links to {path}#{anchor}"

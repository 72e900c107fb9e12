"""The Dockerfile without Docker: its steps run in a scratch folder, on what .dockerignore admits."""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import closing
from fnmatch import fnmatchcase
from pathlib import Path

import httpx

from tests.processes import Server, scratch_folder

ROOT = Path(__file__).parents[2]
STEPS = re.findall(r"^([A-Z]+) (.*)", (ROOT / "Dockerfile").read_text().replace("\\\n", ""), re.MULTILINE)
RULES = (ROOT / ".dockerignore").read_text().split()


def matches(pattern, parts):
    """A pattern also matches everything below what it names."""
    if not pattern:
        return True
    if pattern[0] == "**":
        return any(matches(pattern[1:], parts[skipped:]) for skipped in range(len(parts)))
    return bool(parts) and fnmatchcase(parts[0], pattern[0]) and matches(pattern[1:], parts[1:])


def is_admitted(path):
    """The last rule that matches decides."""
    found = [rule for rule in RULES if matches(rule.lstrip("!").split("/"), path.relative_to(ROOT).parts)]
    return not found or found[-1].startswith("!")


def build(folder):
    """Returns the image's command."""
    context, source, python = folder / "context", folder / "src", folder / "python"
    shutil.copytree(
        ROOT, context, ignore=lambda at, names: [n for n in names if not is_admitted(Path(at, n))]
    )
    source.mkdir()
    subprocess.run([sys.executable, "-m", "venv", python], check=True)
    env = os.environ | {"PATH": f"{python / 'bin'}{os.pathsep}{os.environ['PATH']}"}
    for verb, words in STEPS:
        arguments = words.replace("/src", str(source))
        if verb == "COPY":
            subprocess.run(["cp", "-r", *arguments.split()], cwd=context, check=True)
        # The other RUN step adds the image's user, which would change this machine.
        elif verb == "RUN" and words.startswith("pip "):
            done = subprocess.run(arguments, shell=True, env=env, cwd=folder, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
    shutil.rmtree(source)
    subprocess.run([python / "bin/pip", "check"], check=True)
    program, *arguments = json.loads(dict(STEPS)["CMD"])
    return [str(python / "bin" / program), *arguments]


def test_the_image_starts_and_serves_the_console():
    with scratch_folder() as folder:
        program, command, *options = build(folder)
        assert command == "serve"
        # The later --host wins, which keeps the test on loopback.
        server = Server(*options, "--host", "127.0.0.1", program=program, env={"PYTHONPATH": ""})
        with closing(server), httpx.Client(base_url=server.start().url, trust_env=False) as http:
            page = http.get("/console/login/")
            assert "Sign in" in page.raise_for_status().text
            assets = re.findall(r'"(/static/[^"]+)"', page.text)
            assert {http.get(path).status_code for path in assets} == {200}

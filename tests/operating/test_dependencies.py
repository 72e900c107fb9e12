import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
OURS = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]


def name_in(requirement):
    return re.match(r"[\w-]+", requirement)[0].lower().replace("_", "-")


DECLARED = set(map(name_in, PROJECT["project"]["dependencies"]))


def imported():
    for path in (path for package in OURS for path in (ROOT / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module


def test_every_library_that_the_source_imports_is_declared():
    modules = {name.partition(".")[0] for name in imported()} - {*OURS, *sys.stdlib_module_names}
    providers = packages_distributions()
    assert "django" in modules
    assert {name for name in modules if DECLARED.isdisjoint(map(name_in, providers.get(name, [])))} == set()


def pins(kind=""):
    return (ROOT / f"requirements{kind}.txt").read_text().splitlines()


def test_the_tests_run_on_the_pins_that_a_server_gets():
    assert set(pins()) - set(pins("-dev")) == set()


@pytest.mark.parametrize("declared", map(Requirement, PROJECT["project"]["dependencies"]), ids=str)
def test_a_range_admits_the_pin_and_only_its_bug_fixes(declared):
    [pin] = [Version(line.split("==")[1]) for line in pins() if name_in(line) == declared.name]
    assert [Version(limit.version) for limit in declared.specifier] == [pin]
    assert pin in declared.specifier
    assert (f"{pin.major}.{pin.minor + 1}" in declared.specifier) == (declared.name == "tzdata")

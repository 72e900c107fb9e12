"""The checksums that freeze a release's fixtures and migrations."""

import hashlib
import json
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def of(name):
    return hashlib.sha256((ROOT / name).read_bytes()).hexdigest()


def freeze(release):
    """Its fixtures are in the folders whose names end with its number. Every migration so far is its own."""
    files = [*ROOT.glob(f"tests/releases/*{release}/*"), *ROOT.glob("*/migrations/0*.py")]
    names = sorted(file.relative_to(ROOT).as_posix() for file in files)
    frozen = json.dumps({name: of(name) for name in names}, indent=1)
    (ROOT / "tests/releases/checksums" / f"{release}.json").write_text(frozen + "\n")

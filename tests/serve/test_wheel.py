import subprocess
import sys
import zipfile
from pathlib import Path

import httpx

CHECKOUT = Path(__file__).parents[2]
PACKAGES = ("closient", "orgs", "products", "certifications", "resolver", "console")


def test_the_wheel_is_complete_and_serves_outside_the_checkout(folder, make_server):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder]
    subprocess.run(build, cwd=CHECKOUT, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
        packed = set(wheel.namelist())
    assets = {
        path.relative_to(CHECKOUT).as_posix()
        for package in PACKAGES
        for path in (CHECKOUT / package).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert "closient/settings.py" in assets
    assert assets - packed == set()

    server = make_server("--no-worker", env={"PYTHONPATH": folder / "site"})
    (server.folder / "granian.py").write_text("raise SystemExit('shadowed by the current folder')")
    server.start()
    where = server.command("shell", "-c", "import closient; print(closient.__file__)")
    assert str(folder / "site") in where.stdout
    for path in ("/admin/login/", "/static/admin/css/base.css"):
        assert httpx.get(server.url + path, trust_env=False).status_code == 200

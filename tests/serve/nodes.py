"""Two nodes on one database, and what they must share."""

import io
import subprocess
from contextlib import ExitStack, closing, contextmanager

from PIL import Image

from tests.actors import ok
from tests.processes import CLOSIENT, Server, wait_for
from tests.receiver import receiving
from tests.serve import callers
from tests.things import gln


@contextmanager
def two_nodes(*args, **env):
    """Started at the same moment, each with a data folder of its own."""
    with ExitStack() as stack:
        nodes = [
            stack.enter_context(closing(Server("--demo", *args, env=callers.NODE | env))) for _ in range(2)
        ]
        for node in nodes:
            node.launch()
        for node in nodes:
            node.wait_until_ready().http = stack.enter_context(callers.client(node))
        yield nodes
        for node in nodes:
            assert "Traceback" not in node.output()
            assert not (node.data_dir / "postgres").exists()


@contextmanager
def separate_worker(node):
    with subprocess.Popen([CLOSIENT, "worker"], env=node.env, cwd=node.folder) as worker:
        try:
            yield
        finally:
            worker.terminate()
    assert worker.returncode == 0


def share_limits(first, second):
    shopper = callers.shopper_with_59_left(first.http)
    assert callers.statuses([first.http, second.http], shopper, 80) == {200: 59, 429: 21}


def share_logins_and_logos(first, second):
    callers.log_in(first.http, first)
    second.http.cookies = first.http.cookies
    picture = io.BytesIO()
    Image.new("RGB", (12, 7), "teal").save(picture, "PNG")
    logo = {"new_logo": ("logo.png", picture.getvalue())}
    callers.submit(second.http, "/admin/certifications/certificationbody/add/", {"name": "AAA Body"}, logo)
    listed = first.http.get("/certifications/api/v1/certification-bodies", headers=callers.brand_key(second))
    [url] = [body["logo_url"] for body in ok(listed)["data"] if body["name"] == "AAA Body"]
    assert Image.open(io.BytesIO(first.http.get(url).content)).size == (12, 7)


def share_verdicts_and_jobs(first, second, worker, clones):
    """Each clone is sold at both nodes at once. Its webhook is sent once, when `worker` has started."""
    till = first.create_org("Till", "--retailer", *callers.UNLIMITED)
    units = [callers.fresh_unit() for _ in range(clones)]
    with receiving() as receiver:
        callers.subscribe(first.http, second, receiver)
        sales = [(node.http, till, unit, shop) for unit in units for shop, node in enumerate((first, second))]
        verdicts = callers.together(lambda sale: callers.sell(*sale), sales)
        assert sorted(verdicts) == ["authentic"] * clones + ["suspect"] * clones
        for node in (first, second):
            batch = {"scans": [unit.item(gln=gln(0), event_id="sent twice") for unit in units]}
            results = ok(node.http.post(callers.SCANS, json=batch, headers=till))["results"]
            assert {(r["verificationStatus"], r["scanHistory"]["totalScans"]) for r in results} == {
                ("suspect", 3)
            }
        with worker:
            wait_for(lambda: callers.opened(receiver) == {unit.serial for unit in units}, seconds=60)
        assert len(receiver.calls) == clones

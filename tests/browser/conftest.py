import itertools
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.visitors import Brand, Visitor

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--use-fake-device-for-media-stream",
]
PHONE = {"width": 360, "height": 740}
_addresses = (f"10.200.{number}.1" for number in itertools.count())


@pytest.fixture(scope="session")
def chromium():
    found = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    return found or pytest.skip("Chromium is not on PATH")


@pytest.fixture(scope="session")
def film(tmp_path_factory):
    """The video that the browser's camera shows. It is read each time the camera starts."""
    return tmp_path_factory.mktemp("camera") / "film.y4m"


# Not for the session: while Playwright runs, so does an event loop, and Django then refuses queries.
@pytest.fixture(scope="module")
def browser(chromium, film):
    with sync_playwright() as playwright:
        flags = [*FLAGS, f"--use-file-for-fake-video-capture={film}"]
        # The resolver rule lets a test reach the server by a name that is not a secure context.
        flags.append("--host-resolver-rules=MAP plain.test 127.0.0.1")
        yield playwright.chromium.launch(executable_path=chromium, args=flags)


@pytest.fixture(scope="session")
def brand(chromium, live):
    return Brand(live)


@pytest.fixture
def visit(browser, live):
    """Open a path on a new phone. The test fails if a page breaks its policy or calls another host."""
    visitors = []

    def open_page(path="/", origin=live.server.url, **options):
        headers = {"X-Forwarded-For": next(_addresses)}
        context = browser.new_context(base_url=origin, viewport=PHONE, extra_http_headers=headers, **options)
        visitors.append(Visitor(context, origin))
        visitors[-1].page.goto(path)
        return visitors[-1]

    yield open_page
    for visitor in visitors:
        visitor.page.context.close()
    assert [fault for visitor in visitors for fault in visitor.faults] == []

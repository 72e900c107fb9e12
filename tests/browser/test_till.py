"""The shop's page as a till, in a browser."""

import itertools
import time

import pytest
from playwright.sync_api import expect

from tests.browser.test_console import Colleague
from tests.console.people import PASSWORD
from tests.epcis.documents import sscc
from tests.things import gln

_numbers = itertools.count()
COUNT_SOUNDS = """
    window.sounds = 0;
    const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function (...when) { sounds += 1; start.apply(this, when); };
"""


class Cashier(Colleague):
    def __init__(self, visit, live, brand):
        super().__init__(visit, live, "--retailer")
        self.live, self.brand = live, brand
        live.http.put(f"/resolver/api/v1/shops/{gln(77)}", headers=self.key, json={"name": "High Street"})
        self.page.add_init_script(COUNT_SOUNDS)
        self.page.goto(f"{self.page.url}shops/{gln(77)}/scan/")
        self.headline, self.lines = self.page.locator("#headline h2"), self.page.locator("#basket li")

    def good(self):
        return f"01{self.brand.gtin}21TILL{next(_numbers):04}"

    def stolen(self):
        return f"01{self.brand.gtin}21{self.brand.report_stolen(f'GONE{next(_numbers):04}')}"

    def scan(self, code, end="Enter"):
        self.page.keyboard.type(code)
        self.page.keyboard.press(end)

    def reads(self, word):
        expect(self.headline).to_have_text(word)

    def link(self, **conditions):
        session = self.page.context.new_cdp_session(self.page)
        session.send("Network.enable")
        unlimited = {"offline": False, "downloadThroughput": -1, "uploadThroughput": -1}
        session.send("Network.emulateNetworkConditions", unlimited | conditions)

    def recorded(self):
        """The kind and serial of each, the earliest first."""
        listed = self.live.http.get("/resolver/api/v1/scans?page_size=100", headers=self.key).json()["data"]
        return [(row["kind"], row["serial"]) for row in reversed(listed)]


@pytest.fixture
def sam(visit, live, brand):
    return Cashier(visit, live, brand)


def serial(code):
    return code[18:]


def test_quick_scans_on_a_slow_link_are_each_recorded_once_wherever_the_focus_is(sam):
    sam.link(latency=300)
    codes = [sam.good() for _ in range(40)]
    for number, code in enumerate(codes):
        began = time.monotonic()
        sam.page.locator(("#code", "#start", "h1 + a")[number % 3]).focus()
        sam.scan(code, "Tab" if number % 2 else "Enter")
        time.sleep(max(0, began + 0.05 - time.monotonic()))
    sam.reads("Sell")
    assert sam.recorded() == [("sale", serial(code)) for code in codes]
    expect(sam.lines).to_have_count(40)


def test_a_stop_stays_until_someone_deals_with_it(sam):
    first, stolen, kept, last = sam.good(), sam.stolen(), sam.stolen(), sam.good()
    sam.link(latency=1000)
    sam.scan(first)
    sam.reads("Wait")
    for code in (stolen, kept, last):
        sam.scan(code)
    expect(sam.lines.first).to_contain_text("Sell")
    sam.reads("Stop")
    assert sam.page.evaluate("sounds") > 0
    sam.sees("stolen")
    sam.link(latency=0)
    sam.page.reload()
    sam.page.get_by_role("button", name="Not sold").dblclick()
    expect(sam.page.locator("#headline")).to_contain_text(serial(kept))
    sam.visitor.press("New basket")
    sam.reads("Stop")
    sam.visitor.press("Checked and sold")
    sam.reads("Checked and sold")
    assert sam.recorded()[4:] == [("void", serial(stolen))]


def test_a_pack_scanned_again_says_so_and_any_line_can_be_voided(sam):
    code = sam.good()
    sam.scan(code)
    sam.scan(code)
    sam.reads("Scanned again")
    sam.lines.first.get_by_role("button", name="Void").click()
    sam.reads("Not sold")
    assert [kind for kind, _ in sam.recorded()] == ["sale", "sale", "void"]
    sam.scan("nonsense")
    sam.scan(sam.good())
    expect(sam.lines.first).to_contain_text("Sell")
    sam.reads("Not checked")


def test_scans_outlive_a_dead_network_a_reload_and_signing_out(sam):
    good, stolen, till = sam.good(), sam.stolen(), sam.page.url
    sam.page.route("**/queue/", lambda route: route.abort())
    sam.scan(good)
    sam.page.reload()
    sam.reads("Not checked")
    sam.sees("The network is down")
    expect(sam.lines).to_contain_text([f"Not checked{good}"])
    address = sam.page.locator("#menu p.quiet").text_content().split()[0]
    sam.page.context.clear_cookies(name="sessionid")
    sam.page.unroute("**/queue/")
    sam.scan(stolen)
    sam.sees("You are signed out")
    assert sam.recorded() == []
    sam.follow("Sign in")
    sam.fill({"Email address": address, "Password": PASSWORD}, "Sign in")
    sam.reads("Stop")
    assert (sam.page.url, sam.recorded()) == (till, [("sale", serial(good)), ("sale", serial(stolen))])


def test_a_scan_whose_answer_was_lost_is_not_counted_twice(sam):
    sam.page.route("**/queue/", lambda route: (route.fetch(), route.abort()), times=2)
    sam.scan(sam.good())
    sam.reads("Sell")
    assert len(sam.recorded()) == 1


def test_a_return_is_for_one_scan_and_receiving_is_a_mode(sam):
    codes = [sam.good() for _ in range(4)]
    sam.page.get_by_label("Return").check()
    sam.scan(codes[0])
    sam.reads("Returned")
    sam.scan(codes[1])
    sam.reads("Sell")
    sam.page.get_by_label("Receiving").check()
    sam.scan(codes[2])
    sam.reads("Received")
    sam.page.reload()
    sam.sees("Receiving goods")
    sam.scan(codes[3])
    sam.reads("Received")
    assert [kind for kind, _ in sam.recorded()] == ["return", "sale", "receiving", "receiving"]
    sam.scan(sscc())
    sam.reads("Review")


def test_a_photo_joins_the_queue(sam):
    sam.visitor.choose_photo(sam.brand.label(serial=serial(sam.stolen())))
    sam.reads("Stop")
    expect(sam.headline).to_be_in_viewport(ratio=1)


def test_the_plain_form_works_without_the_script(sam, visit):
    stolen = sam.stolen()
    plain = visit(sam.page.url, java_script_enabled=False, storage_state=sam.page.context.storage_state())
    plain.scan_keys(stolen)
    expect(plain.page.get_by_role("heading", name="Stop")).to_be_visible()
    plain.submit("void this sale")
    expect(plain.page.get_by_label("Sale")).to_be_checked()
    assert sam.recorded() == [("sale", serial(stolen)), ("void", serial(stolen))]


def test_a_look_up_reads_a_hand_scanner_as_the_till_does(sam):
    sam.brand.call("POST", f"{sam.brand.registry}/serials/block", json={"lot": "KEYS", "reason": "recalled"})
    sam.open("Look a unit up")
    sam.page.keyboard.type(sam.good())
    sam.page.keyboard.press("Control+]")
    with sam.visitor.leaving():
        sam.scan("10KEYS")
    expect(sam.page.get_by_role("heading", name="Stop")).to_be_visible()
    sam.brand.call("POST", f"{sam.brand.registry}/serials/unblock", json={"lot": "KEYS"})

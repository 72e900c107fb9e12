"""The console's main jobs, from end to end, on a phone."""

import io
import json
import uuid
from urllib.parse import urlsplit

import pytest
import zxingcpp
from PIL import Image
from playwright.sync_api import expect

from tests.browser.visitors import CLEAN
from tests.console.people import PASSWORD
from tests.processes import wait_for
from tests.things import with_check_digit


class Colleague:
    """The first manager of a new organization. Each page that they stop on is checked for barriers."""

    def __init__(self, visit, live, *options):
        address = f"{uuid.uuid4().hex[:8]}@brand.example"
        created = json.loads(live.server.command("create_org", "Moor", "--invite", address, *options).stdout)
        self.key, self.visitor = (
            {"X-API-Key": created["api_key"]},
            visit(urlsplit(created["invitation_url"]).path),
        )
        self.page = self.visitor.page
        self.sees("Join Moor")
        self.fill(
            {"Your name": "Sam", "New password": PASSWORD, "New password confirmation": PASSWORD}, "Join"
        )

    def sees(self, text):
        expect(self.page.locator("main").get_by_text(text).first).to_be_visible()
        assert self.visitor.barriers() == []

    def follow(self, name):
        self.leave_by(self.page.locator("main").get_by_role("link", name=name).first)

    def download(self, name):
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name=name).click()
        return download.value.path().read_bytes()

    def open(self, name):
        self.page.get_by_text("Menu").click()
        self.leave_by(self.page.get_by_role("navigation", name="Console").get_by_role("link", name=name))

    def fill(self, values, button):
        for label, value in values.items():
            self.page.get_by_label(label, exact=True).fill(value)
        self.leave_by(self.page.get_by_role("button", name=button, exact=True))

    def leave_by(self, control):
        with self.visitor.leaving():
            control.click()

    def waits_for(self, text):
        wait_for(lambda: self.page.reload() and self.page.get_by_text(text).count())


@pytest.fixture
def brand_person(visit, live):
    return lambda prefix: Colleague(visit, live, "--prefix", prefix)


def test_a_new_brand_gets_from_nothing_to_a_code_that_scans(brand_person, visit):
    sam, gtin = brand_person("9526001"), with_check_digit("952600100001")
    sam.sees("From nothing to a code that scans")
    sam.follow("Add a product")
    sam.fill({"Barcode number": gtin, "Name": "Heather honey"}, "Add the product")
    sam.waits_for("Serials and labels")
    sam.sees("Trusted")
    sam.open("Overview")
    sam.follow("New print run")
    sam.fill({"How many": "12", "Lot": "H1"}, "Make the run")
    sam.sees("Download its labels")
    assert sam.download("Download the PDF").startswith(b"%PDF")
    [code] = zxingcpp.read_barcodes(Image.open(io.BytesIO(sam.page.locator("img.label").screenshot())))
    visit(code.text).sees(CLEAN, f"0{gtin}", "H1", code.text.rpartition("/")[2])
    sam.open("Overview")
    sam.waits_for("Scans by day")
    sam.sees("Heather honey")


def test_a_case_is_decided_and_a_lot_is_recalled(brand_person, live, visit):
    sam, gtin = brand_person("9526002"), with_check_digit("0952600200001")
    live.http.post("/products/api/v1/products", headers=sam.key, json={"gtin": gtin, "product_name": "Tea"})
    wait_for(
        lambda: "prefix_matched" in live.http.get(f"/products/api/v1/products/{gtin}", headers=sam.key).text
    )
    for lat in (49, 43):
        live.http.get(f"/resolver/api/v1/verify/01/{gtin}/21/T1?lat={lat}&lon=-100", headers=live.retailer)
    sam.open("Cases")
    sam.sees("Decide the ticked cases")
    sam.follow("T1")
    sam.sees("Timeline")
    sam.page.get_by_label("Note").fill("A test purchase")
    sam.visitor.press("Dismiss as a false alarm")
    expect(sam.page.get_by_label("If it is a false alarm")).to_be_focused()
    sam.fill({}, "Confirm as counterfeit")
    expect(sam.page.get_by_text("A test purchase")).to_be_visible()
    sam.sees("Moor, Sam")
    visit(f"/01/{gtin}/21/T1").sees("Suspected counterfeit", gtin, "T1")

    sam.follow("Tea")
    sam.follow("Recall packs")
    sam.fill({"Title": "Mould", "Lots": "L1\nL2*"}, "See what it covers")
    sam.sees("Lots: L1, L2*.")
    sam.fill({}, "Go back")
    sam.sees("One entry a line")
    sam.fill({}, "See what it covers")
    sam.fill({}, "Recall these packs")
    sam.sees("The recall is open")
    visit(f"/01/{gtin}/10/L27").sees("Warning: this item is recalled", gtin, "L27")

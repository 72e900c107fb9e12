"""A brand on the live server, and a shopper's browser that is watched for faults."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.actors import day
from tests.processes import wait_for
from tests.things import with_check_digit

CLEAN, SUSPECT = "No warning signs", "Warning: this item is suspect"
MOST_BYTES = 50_000
expect.set_options(timeout=15_000)


class Brand:
    """The trusted owner of one product, which has ingredients and certificates."""

    gtin = with_check_digit("0952777700001")

    def __init__(self, live):
        self.http, self.key = live.http, live.org("Browser Bakery", "--prefix", "9527777")
        self.registry = f"/resolver/api/v1/products/{self.gtin}"
        product = {"product_name": "Rye crackers", "ingredients": "Rye flour, butter. May contain sesame."}
        self.call("POST", "/products/api/v1/products", json={"gtin": self.gtin, **product})
        wait_for(lambda: "prefix_matched" in self.call("GET", f"/products/api/v1/products/{self.gtin}").text)
        certificates = f"/certifications/api/v1/products/{self.gtin}/certifications"
        self.call("POST", certificates, json={"code": "USDA_ORGANIC"})
        self.call("POST", certificates, json={"code": "NON_GMO_PROJECT", "expiration_date": day(-30)})

    def call(self, method, path, **options):
        reply = self.http.request(method, path, headers=self.key, **options)
        assert reply.is_success, reply.text
        return reply

    def label(self, **query):
        return self.call("GET", f"{self.registry}/label", params={"format": "png", **query}).content

    def report_stolen(self, serial):
        self.call("POST", f"{self.registry}/serials/block", json={"serials": [serial], "reason": "stolen"})
        return serial

    def link(self, serial):
        return f"/01/{self.gtin}/21/{serial}"


class Visitor:
    def __init__(self, context, origin):
        self.page, self.origin = context.new_page(), origin
        self.requests, self.faults = [], []
        self.page.on("request", self._note_request)
        self.page.on("console", self._note_message)
        # Playwright catches choosers only a moment after its first listener comes, which a click can beat.
        self.page.on("filechooser", lambda _: None)
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))

    def _note_request(self, request):
        self.requests.append(request)
        if not request.url.removeprefix("blob:").startswith(f"{self.origin}/"):
            self.faults.append(f"Called {request.url}")

    def _note_message(self, message):
        if "Content Security Policy" in message.text:
            self.faults.append(message.text)

    def leaving(self):
        """Around a step that navigates. It returns early, and the next step might meet either page."""
        return self.page.expect_event("load")

    def press(self, name):
        self.page.get_by_role("button", name=name).click()

    def choose_photo(self, content, media_type="image/png"):
        with self.page.expect_file_chooser() as chooser:
            self.press("Use a photo")
        chooser.value.set_files({"name": "photo", "mimeType": media_type, "buffer": content})

    def scan_photo(self, content, media_type="image/png"):
        with self.leaving():
            self.choose_photo(content, media_type)

    def scan_keys(self, text):
        with self.leaving():
            self.page.keyboard.type(f"{text}\n")

    def submit(self, name):
        with self.leaving():
            self.press(name)

    def sees(self, heading, *values):
        """The page has that heading, and shows exactly these values of the code."""
        expect(self.page.locator("h1")).to_have_text(heading)
        assert self.page.locator("dd.code").all_text_contents() == list(values)

    def is_told(self, words):
        expect(self.page.get_by_role("status").filter(has_text=words)).to_be_visible()

    def bytes_loaded(self):
        return self.page.evaluate(
            "performance.getEntries().reduce((n, e) => n + (e.decodedBodySize ?? 0), 0)"
        )

    def barriers(self):
        """What axe finds in light and in dark, and any need to scroll sideways."""
        found = []
        for scheme in ("light", "dark"):
            self.page.emulate_media(color_scheme=scheme)
            violations = Axe().run(self.page).response["violations"]
            found += [(scheme, v["id"], node["html"]) for v in violations for node in v["nodes"]]
        if self.page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            found.append("wider than the screen")
        return found

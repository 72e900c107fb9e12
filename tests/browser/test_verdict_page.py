import pytest
from playwright.sync_api import expect

from tests.browser.visitors import CLEAN, MOST_BYTES, SUSPECT

COUNT_LOCATION_REQUESTS = """
window.asked = 0;
for (const name of ["getCurrentPosition", "watchPosition"]) {
  const ask = navigator.geolocation[name].bind(navigator.geolocation);
  navigator.geolocation[name] = (...given) => { window.asked++; return ask(...given); };
}
"""


@pytest.mark.parametrize(
    ("path", "heading"),
    [
        ("/01/{gtin}/21/FINE", CLEAN),
        ("/01/{gtin}/21/TAKEN", SUSPECT),
        ("/01/09521101530019", "This code cannot be read"),
    ],
    ids=["clean", "flagged", "error"],
)
def test_a_page_is_light_and_accessible_with_its_verdict_in_view(visit, brand, path, heading):
    brand.report_stolen("TAKEN")
    visitor = visit(path.format(gtin=brand.gtin))
    expect(visitor.page.get_by_role("heading", name=heading)).to_be_in_viewport(ratio=1)
    assert 2000 < visitor.bytes_loaded() < MOST_BYTES
    assert visitor.barriers() == []


def test_a_report_reaches_the_case_without_javascript(visit, brand):
    visitor = visit(brand.link(brand.report_stolen("REPORTED")), java_script_enabled=False)
    visitor.sees(SUSPECT, brand.gtin, "REPORTED")
    expect(visitor.page.get_by_role("button", name="location")).to_have_count(0)
    visitor.page.get_by_label("What did you notice").fill("At a market stall")
    visitor.submit("Send the report")
    visitor.is_told("Your report has been passed on")
    [case] = brand.call("GET", "/resolver/api/v1/cases", params={"serial": "REPORTED"}).json()["data"]
    assert "At a market stall" in brand.call("GET", f"/resolver/api/v1/cases/{case['id']}").text


def test_location_is_asked_for_on_a_tap_and_leaves_the_phone_rounded(visit, brand):
    place = {"latitude": 49.2827, "longitude": -123.1207}
    visitor = visit(permissions=["geolocation"], geolocation=place)
    visitor.page.add_init_script(COUNT_LOCATION_REQUESTS)
    visitor.page.goto(brand.link("PLACED"))
    assert visitor.page.evaluate("asked") == 0
    visitor.submit("Share my approximate location")
    visitor.is_told("Your approximate location is added")
    assert [r.post_data for r in visitor.requests if r.method == "POST"] == ["lat=49.3&lon=-123.1"]


def test_a_refused_location_leaves_the_verdict_standing(visit, brand):
    visitor = visit(brand.link("PRIVATE"), permissions=[])
    visitor.press("Share my approximate location")
    visitor.is_told("was not shared")
    visitor.sees(CLEAN, brand.gtin, "PRIVATE")

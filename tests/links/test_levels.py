"""Links of a product, variant, lot and unit, and the linkset that holds them all."""

import pytest

from resolver.models import Scan
from tests.actors import ok, refused
from tests.gs1.tags import base_64, sgtin_198
from tests.links.test_resolving import BRAND, BROWSER, GS1, PAGE, ROOT, led_to
from tests.things import GTIN

SCOPES = {
    "unit": ("/21/S", {"serial": "S"}),
    "both": ("/22/V/10/L", {"variant": "V", "lot": "L"}),
    "lot": ("/10/L", {"lot": "L"}),
    "variant": ("/22/V", {"variant": "V"}),
    "any": ("", {}),
}
FULL = f"{ROOT}/22/V/10/L/21/S"


@pytest.fixture
def levels(link):
    link("elsewhere", variant="W")
    return {name: link(name, is_default=True, **scope) for name, (_, scope) in SCOPES.items()}


def test_the_narrowest_link_wins_and_each_scope_has_its_default(levels):
    assert {name: led_to(ROOT + rest) for name, (rest, _) in SCOPES.items()} == {
        name: f"{BRAND}/{name}" for name in SCOPES
    }
    for rest, name in {
        "/22/X": "any",
        "/22/V/10/M/21/T": "variant",
        "/22/W/10/L": "lot",
        "/235/S": "any",
    }.items():
        assert led_to(ROOT + rest) == f"{BRAND}/{name}"


def test_a_variant_is_shown_and_can_be_cleared(link, owner, registry):
    made = link("one", variant="V")
    assert made["variant"] == "V"
    assert ok(owner.patch(f"{registry}/links/{made['id']}", {"title": "New"}))["variant"] == "V"
    assert ok(owner.patch(f"{registry}/links/{made['id']}", {"variant": None}))["variant"] is None


@pytest.mark.parametrize("name", ["tpx", "235", "cpv", "batch", "serial_number", "Variant"])
def test_a_scope_that_is_not_understood_makes_no_product_wide_link(owner, registry, name):
    reply = owner.post(
        f"{registry}/links", {"link_type": "gs1:faqs", "href": BRAND, "title": "FAQ", name: "X"}
    )
    refused(reply, 422)
    assert name in reply.text


def test_the_linkset_holds_every_level_once(levels, shopper):
    contexts = ok(shopper.get(FULL, linkType="linkset"))["linkset"]
    found = [(c["anchor"], *(entry["title"] for entry in c[f"{GS1}instructions"])) for c in contexts]
    wider = [(f"http://testserver{ROOT}{rest}", name) for name, (rest, _) in SCOPES.items()][1:]
    assert found == [(f"http://testserver{FULL}", "unit"), *wider]


def test_a_browser_gets_the_linkset_as_a_page(levels, link, shopper):
    link("x", "gs1:faqs", title="<b>FAQ")
    page = shopper.client.get(f"{FULL}?linkType=linkset", headers=BROWSER | {"Accept-Language": "de"})
    assert all(f'href="{BRAND}/{name}"' in page.text for name in SCOPES)
    assert all(text in page.text for text in ("Für diese Charge", "&lt;b&gt;FAQ", f"{PAGE}/22/V/10/L/21/S"))
    assert ("elsewhere" in page.text, Scan.objects.exists()) == (False, False)
    for accept in ("*/*", "application/json", "application/linkset+json, text/html;q=0.5"):
        reply = shopper.client.get(f"{FULL}?linkType=all", headers={"Accept": accept})
        assert reply["Content-Type"] == "application/linkset+json"


def test_the_linkset_page_of_an_unknown_product_is_404_unless_it_warns(db, shopper):
    path = "/01/95200002?linkType=linkset"
    assert shopper.client.get(path, headers=BROWSER).status_code == 404
    assert "has expired" in shopper.client.get(f"{path}&17=200101", headers=BROWSER).text


@pytest.mark.parametrize("path", [f"/eh{sgtin_198(GTIN, 'A/1')}", f"/ex{base_64(sgtin_198(GTIN, 'A/1'))}/"])
def test_a_compressed_link_is_answered_as_what_it_stands_for(product, shopper, path):
    whole = f"http://testserver{ROOT}/21/A%2F1"
    linkset = shopper.get(path, linkType="linkset")
    assert (ok(linkset)["linkset"][0]["anchor"], led_to(f"{path}?a=1")) == (whole, f"{PAGE}/21/A%2F1?a=1")
    for reply in (linkset, shopper.client.head(path), shopper.client.options(path)):
        assert reply["Link"].endswith(f', <{whole}>; rel="owl:sameAs"')
    assert Scan.objects.get().unit_id == f"{GTIN}A/1"

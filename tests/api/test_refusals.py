import io

import pytest

from closient.lib.web.ids import short
from tests.actors import ok, refused
from tests.things import GTIN

PRODUCTS = "/products/api/v1"


def test_naming_another_organization_is_refused_in_a_query_a_form_and_a_batch(owner, outsider, till):
    other, shop = short(outsider.organization.id), till("Toronto")
    upload = {"file": io.BytesIO(f"gtin\n{GTIN}\n".encode()), "organization_id": other}
    refused(owner.client.post(f"{PRODUCTS}/import/csv", upload), 403)
    refused(owner.get(f"{PRODUCTS}/products", organization_id=other), 403)
    refused(owner.get(f"{PRODUCTS}/products", organization_id="nobody"), 403)
    assert ok(owner.get(f"{PRODUCTS}/products", organization_id=owner.organization.id))["data"] == []
    refused(shop.post("/resolver/api/v1/scans", {"scans": [], "organization_id": other}), 403)
    ok(shop.post("/resolver/api/v1/scans", {"scans": [], "organization_id": short(shop.organization.id)}))


@pytest.mark.parametrize(
    ("body", "detail"),
    [
        ([], "body: Expected a JSON object."),
        ({"serials": [1]}, "serials.0: Expected a JSON object."),
        ({"serials": ["A"] * 10_001}, "serials: List should have at most 10000 items, not 10001"),
    ],
    ids=["list", "item", "too many"],
)
def test_a_refusal_speaks_of_json_and_not_of_classes(owner, registry, body, detail):
    assert refused(owner.post(f"{registry}/serials", body), 422) == detail


@pytest.mark.parametrize("host", ["a..invalid", "a" * 64 + ".invalid", ".invalid"])
def test_a_url_whose_host_cannot_exist_is_refused(owner, product, registry, host):
    url = f"https://{host}/"
    link = {"link_type": "gs1:pip", "title": "About", "href": url}
    assert "host" in refused(owner.post(f"{registry}/links", link), 422, "href")
    refused(owner.post("/resolver/api/v1/webhooks", {"url": url}), 422, "url")
    refused(owner.patch(product, {"image_url": url}), 422, "image_url")


def test_a_link_is_measured_and_kept_as_it_will_be_sent(owner, registry):
    def add(href):
        return owner.post(f"{registry}/links", {"link_type": "gs1:pip", "title": "About", "href": href})

    assert "2,000" in refused(add("https://brand.invalid/" + "é" * 400), 422, "href")
    assert ok(add("https://brand.café:8443/é"), 201)["href"] == "https://brand.xn--caf-dma:8443/%C3%A9"
    assert ok(add("https://[2001:db8::1]:8443/"), 201)["href"] == "https://[2001:db8::1]:8443/"

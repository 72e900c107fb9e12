import io

import pytest
from PIL import Image

from certifications import logos
from closient.lib.web.ids import short
from tests.actors import Org, ok
from tests.api.world import LOT, PRIVATE, SERIAL, URL
from tests.recalls import notices
from tests.things import GTIN, Unit, gln


@pytest.fixture
def ids(owner, product, registry, certify, clone):
    """A retailer that is the trusted owner of one of everything. Gives each path parameter's value."""
    owner.organization.is_retailer = True
    owner.organization.save()
    ok(owner.patch(product, {"metadata": {"note": PRIVATE}, "ingredients": "Oats, butter (milk) 20%"}))
    ok(owner.post(f"{registry}/serials", {"serials": [{"serial": SERIAL, "lot": LOT}, {"serial": PRIVATE}]}))
    webhook = ok(owner.post("/resolver/api/v1/webhooks", {"url": f"{URL}/{PRIVATE}"}), 201)
    link = ok(owner.post(f"{registry}/links", {"link_type": "gs1:faqs", "href": URL, "title": "FAQ"}), 201)
    certificate = certify("MSC", metadata={"note": PRIVATE}, valid_from="2020-01-01")
    programme = ok(owner.get(f"/certifications/api/v1/certifications/{certificate['id']}"))
    clone(Unit(SERIAL))
    owner.decide(Unit(SERIAL), "confirm", note=PRIVATE)
    recall = ok(
        owner.post(f"/compliance/api/v1/products/{GTIN}/recalls", {"title": "Nuts", "lots": ["R1"]}), 201
    )
    ok(owner.patch(f"/compliance/api/v1/recalls/{recall['id']}", {"note": PRIVATE}))
    ok(Org("Neighbour").post(f"{product}/contributions", {"brand": PRIVATE}), 201)
    no_events = {"epcisBody": {"eventList": []}}
    return {
        "suggestion_id": ok(owner.get(f"{product}/suggestions"))["data"][0]["id"],
        "gln": ok(owner.put(f"/resolver/api/v1/shops/{gln(1)}", {"name": PRIVATE}))["gln"],
        "gtin": GTIN,
        "serial": SERIAL,
        "key_id": ok(owner.post("/account/api/v1/api-keys", {"name": PRIVATE}), 201)["id"],
        "certification_id": certificate["id"],
        "body_id": programme["body"]["id"],
        "lot": "R1",
        "recall_id": recall["id"],
        "notice_id": short(notices.store(notices.food(f"Oats, UPC {GTIN}"))[0].id),
        "run_id": ok(owner.post(f"{registry}/print-runs", {"count": 1, "consignee": PRIVATE}), 201)["id"],
        "link_id": link["id"],
        "capture_id": ok(owner.post("/epcis/api/2.0/capture", no_events), 202)["captureID"],
        "case_id": owner.cases()[0]["id"],
        "webhook_id": webhook["id"],
        "organization_id": short(owner.organization.id),
        "digest": _logo(),
    }


def _logo():
    picture = io.BytesIO()
    Image.new("RGB", (4, 4)).save(picture, "PNG")
    logo = logos.read(io.BytesIO(picture.getvalue()))
    logo.save()
    return logo.digest

import pytest

from certifications.models import Certificate, Certification
from resolver.models import Scan
from tests.actors import CITIES, Api, day, ok
from tests.things import GTIN, Unit, new_unit

BROWSER = {"Accept": "text/html"}


def camera(shopper, unit, **headers):
    return shopper.client.get(f"/01/{GTIN}/21/{unit.serial}", headers=BROWSER | headers, follow=True)


def page_of(unit):
    return f"/p/01/{GTIN}/21/{unit.serial}"


def test_one_camera_scan_is_one_scan_and_one_check(product, shopper, unit):
    assert "No warning signs" in camera(shopper, unit).text
    reloaded = shopper.get(page_of(unit))
    assert (Scan.objects.count(), reloaded["RateLimit-Remaining"]) == (1, "59")
    camera(shopper, unit)
    Api().get(page_of(unit))
    assert Scan.objects.count() == 2


@pytest.mark.parametrize(
    "headers",
    [{"Sec-Purpose": "prefetch;prerender"}, {"Purpose": "prefetch"}]
    + [
        {"User-Agent": agent}
        for agent in (
            "WhatsApp/2.23 A",
            "Slackbot-LinkExpanding 1.0",
            "TelegramBot (like TwitterBot)",
            "facebookexternalhit/1.1",
        )
    ],
)
def test_prefetches_and_previews_record_nothing(product, shopper, unit, headers):
    assert camera(shopper, unit, **headers).status_code == 200
    assert not Scan.objects.exists()


def test_head_and_linksets_record_nothing_but_a_cubot_phone_does(link, shopper, unit):
    shopper.client.head(f"/01/{GTIN}/21/{unit.serial}", follow=True)
    shopper.get(f"/01/{GTIN}/21/{unit.serial}", linkType="linkset")
    assert not Scan.objects.exists()
    link("home", is_default=True)
    shopper.get(
        f"/01/{GTIN}/21/{unit.serial}", {"User-Agent": "Mozilla/5.0 (Linux; Android 13; CUBOT KingKong)"}
    )
    assert Scan.objects.count() == 1


def test_past_the_limit_links_resolve_but_tell_and_record_nothing(link, shopper, clone, unit):
    link("home", is_default=True)
    for _ in range(60):
        shopper.client.head(f"/01/{GTIN}/21/{unit.serial}")
    clone(cloned := new_unit())
    pages = [camera(shopper, scanned).text.replace(scanned.serial, "") for scanned in (unit, cloned)]
    assert pages[0] == pages[1]
    assert "cannot check this unit just now" in pages[0]
    assert shopper.get(f"/01/{GTIN}")["Location"] == "https://brand.example/home"
    assert shopper.get(unit.url).status_code == 429
    assert not Scan.objects.filter(kind="consumer").exists()


def test_a_registered_sold_unit_and_an_invented_one_get_the_same_page(owner, registry, till, unit):
    owner.post(f"{registry}/serials", {"serials": [{"serial": unit.serial, "lot": "SECRET"}]})
    owner.put(f"{registry}/serial-policy", {"registry_complete": True})
    till("Toronto").sell(unit)
    real, invented = (
        camera(Api(), scanned).text.replace(scanned.serial, "") for scanned in (unit, new_unit())
    )
    assert real == invented
    assert "genuine" not in real.lower()


def test_a_flagged_page_takes_reports_for_its_case_and_shows_no_history(product, owner, shopper, clone, unit):
    page = camera(shopper, clone(unit)).text
    assert ("What to do next" in page, "Toronto" in page) == (True, False)
    replies = [shopper.client.post(page_of(unit), {"message": f"<b>Stall {n}"}) for n in range(6)]
    assert [reply.status_code for reply in replies] == [303] * 5 + [429]
    assert "Thank you" in shopper.client.get(replies[0]["Location"]).text
    timeline = ok(owner.get(f"/resolver/api/v1/cases/{owner.cases()[0]['id']}"))["timeline"]
    assert [entry["note"] for entry in timeline if entry["kind"] == "report"] == [
        f"<b>Stall {n}" for n in range(5)
    ]
    assert Api().client.post(page_of(new_unit()), {"message": "Clean"}).status_code == 303
    assert (
        Api()
        .client.post(page_of(unit), {"message": "x"}, headers={"Sec-Fetch-Site": "cross-site"})
        .status_code
        == 403
    )


def test_a_shared_location_joins_the_scan_already_made(product, till, owner, unit):
    till("Toronto").sell(unit)
    for shopper in (Api(), Api(), Api()):
        camera(shopper, unit)
        assert shopper.client.post(page_of(unit), CITIES["Tokyo"], follow=True).status_code == 200
    assert list(Scan.objects.filter(kind="consumer").values_list("lat", flat=True)) == [35.7] * 3
    assert [case["types"] for case in owner.cases()] == [["geographic_impossibility"]]


@pytest.mark.parametrize("serial", ["..", "A/10/B", "A/", "50%?#", " A "])
def test_any_serial_reaches_its_page_from_a_scanned_code(owner, shopper, serial):
    page = shopper.client.get("/scan", {"code": f"]d201{GTIN}21{serial}"}, follow=True)
    assert "not in our catalog" in page.text
    assert owner.look_up(Unit(serial))["scanHistory"]["consumerScans"] == 1


def test_the_page_tells_certificates_apart_and_keeps_text_as_text(
    certify, owner, product, staff, shopper, unit
):
    certify("MSC")
    certify("FSC", expiry_date=day(-1))
    for certificate in Certificate.objects.all():
        staff.verify_certificate(certificate)
    certify("ASC", certificate_number="<script>")
    owner.patch(
        product,
        {
            "brand": "<script>",
            "ingredients": "Oats, <img src=x> milk",
            "image_url": 'https://img.example/a"b',
        },
    )
    page = camera(shopper, unit)
    marks = ["Claim checked", "<b>Oats</b>", "Verified with the issuer", "Stated by the brand", "Expired"]
    assert sorted(marks, key=page.text.index) == marks
    assert not any(raw in page.text for raw in ("<script>", "src=x>", 'a"b'))
    assert "img-src 'self' https://img.example;" in page["Content-Security-Policy"]


def test_the_largest_product_still_makes_a_light_page(certify, owner, product, shopper, clone, unit):
    owner.patch(
        product, {"description": "&" * 50_000, "ingredients": "egg, " * 4000, "product_name": "&" * 255}
    )
    for code in Certification.objects.values_list("code", flat=True):
        certify(code, certificate_number="&" * 100, expiry_date=day(9))
    assets = sum(len(b"".join(shopper.get(f"/static/resolver/{name}"))) for name in ("page.css", "locate.js"))
    assert len(camera(shopper, clone(unit)).content) + assets < 50_000

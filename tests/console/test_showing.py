"""The pages show what people came for."""

import html
import re

import pytest

from certifications.models import Certification
from tests.actors import ok
from tests.console.people import Person, words
from tests.recalls.routes import OF_PRODUCT
from tests.things import GTIN, Unit, gln

SHOPS = "/resolver/api/v1/shops"


def test_a_look_up_shows_the_registry_and_history_to_the_owner_alone(manager, owner, registry, clone, till):
    run = {"count": 1, "lot": "L77", "expiry": "2040-01-31", "consignee": "Cave du Nord"}
    ok(owner.post(f"{registry}/print-runs", run), 201)
    unit = clone(Unit(ok(owner.get(f"{registry}/serials"))["data"][0]["serial"]))
    shown = manager.reads("look_up", code="0952 1101 5300 18", serial=unit.serial)
    assert "Registered lot L77 Registered expiry 31 Jan 2040 Print run Run 1 , for Cave du Nord" in shown
    assert re.search("Its history.* Sale Vancouver .* Sale Toronto", shown)
    of_a_shop = Person(till("Toronto")).reads("look_up", code=GTIN, serial=unit.serial)
    assert "Cave du Nord" not in of_a_shop
    assert re.findall(r"Sale (\w+)", of_a_shop.partition("Your scans of it")[2]) == ["Toronto"]


def test_a_scanned_serial_outranks_one_that_was_left_in_the_form(manager, owner, registry):
    ok(owner.post(f"{registry}/serials/block", {"serials": ["STOLEN"], "reason": "stolen"}))
    assert " Stop " in manager.reads("look_up", code=f"(01) {GTIN} (21) STOLEN", serial="GOOD")


def test_serials_can_be_searched(manager, owner, outsider, registry):
    ok(owner.post(f"{registry}/serials", {"serials": ["AB123", "CD123", "AB999"]}))
    assert re.findall(r"[A-D]{2}\d+", manager.reads("serials", GTIN, q="b1").partition("Status")[2]) == [
        "AB123"
    ]
    assert len(ok(owner.get(f"{registry}/serials", q="123"))["data"]) == 2
    assert "AB123 · Oat biscuits" in manager.reads("look_up", code="ab123")
    assert "Oat biscuits" not in Person(outsider).reads("look_up", code="AB123")


@pytest.mark.parametrize(
    ("rest", "reason"),
    [
        ("(17)200101(21)A/1", "Expired"),
        ("(10)BAD(21)A", "Recalled"),
        ("(10)BAD", "Recalled"),
        ("(17)200100", "Expired"),
    ],
)
def test_a_listed_scan_shows_its_decision_and_links_to_the_same_one(owner, product, till, rest, reason):
    ok(owner.post(OF_PRODUCT, {"title": "Glass", "lots": ["BAD"]}), 201)
    till("Toronto").check(f"(01){GTIN}{rest}", gln=gln(1))
    cashier = Person(till("Toronto"))
    listed = cashier.get("scans", alerted="on")
    assert f"Sale Stop {reason}" in words(listed)
    link = html.unescape(re.search(r'href="([^"]*look-up/\?[^"]*)"', listed.text)[1])
    assert " Stop Oat biscuits" in words(cashier.client.get(link))


def test_a_case_speaks_as_a_till_and_names_only_shops_that_the_reader_may_know(
    manager, owner, product, till, staff
):
    owner.organization.is_retailer = True
    owner.organization.save()
    for number, (shop, name) in enumerate([(owner, "Our outlet"), (till("Toronto"), "Their secret")]):
        ok(shop.put(f"{SHOPS}/{gln(number)}", {"name": name}))
        shop.verify(Unit("A"), gln=gln(number), event_id="1")
    [case] = owner.cases()
    shown = manager.reads("case", case["id"])
    assert "Tills are now told: Review Sold at two places." in shown
    assert ("Our outlet" in shown, "Their secret" in shown) == (True, False)
    assert "Their secret" in staff.client.get(staff.url(staff.listed("/admin/resolver/case/")[0])).text
    owner.decide(Unit("A"), "confirm")
    ok(till("Toronto").post("/resolver/api/v1/scans/retract", {"event_ids": ["1"]}))
    evidence = manager.reads("case", case["id"]).partition("The evidence")[2].partition("Decide")[0]
    assert "Tills are now told: Stop" in evidence
    assert "Sold at two places" not in evidence.replace("There was: Sold at two places", "")


def test_a_product_is_given_up(manager, owner, product):
    assert "no longer yours" in manager.opens("give_up", GTIN).press("Give it up").words
    assert not ok(owner.get(product))["is_claimed"]


def test_a_programme_with_no_code_is_attached(manager, product):
    chosen, _ = (Certification.objects.create(label=label) for label in ("Moor Mark", "Fell Mark"))
    assert "Moor Mark Not checked" in manager.does("new_certificate", GTIN, certification_id=chosen.pk)


def test_search_ignores_accents(manager, owner, product):
    ok(owner.patch(product, {"product_name": "Crème brûlée"}))
    assert GTIN in manager.reads("products", q="BRULEE creme")


def test_the_shoppers_page_puts_the_gravest_warning_first(owner, product, clone, shopper):
    owner.decide(clone(Unit("A")), "confirm")
    ok(owner.post(OF_PRODUCT, {"title": "Glass", "lots": ["BAD"]}), 201)
    page = shopper.browse(f"/p/01/{GTIN}/21/A?17=200101").text
    marks = ["Suspected counterfeit", "has expired", "Some packs are recalled"]
    assert sorted(marks, key=page.index) == marks


def test_the_shoppers_page_lists_the_brands_links_and_a_certificates_issuer(
    owner, registry, certify, shopper
):
    certify("MSC", issuing_body="Moor Audits")
    for title, scope in (("Recipes", {}), ("Only yours", {"serial": "A"}), ("Another lot", {"lot": "L9"})):
        link = {"link_type": "gs1:recipeInfo", "href": "https://brand.example/", "title": title}
        ok(owner.post(f"{registry}/links", link | scope), 201)
    page = words(shopper.browse(f"/p/01/{GTIN}/21/A"))
    assert "Issued by Moor Audits" in page
    assert [title in page for title in ("Recipes", "Only yours", "Another lot")] == [True, False, False]


def test_an_untrusted_claimant_does_not_speak_for_the_brand(outsider, shopper):
    outsider.create(GTIN, product_name="Peanut bar", allergens=[])
    page = words(shopper.browse(f"/p/01/{GTIN}"))
    assert "We have no ingredient list" in page
    assert "declare" not in page

"""An action says what it will do, and what it did."""

import html
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from orgs.models import CompanyPrefix
from products.models import Product
from resolver.epcis import captures
from tests.actors import ok
from tests.console.people import Person
from tests.epcis.documents import commission, document, pack, pallet, sscc
from tests.epcis.sending import send
from tests.pages_as_drawn import Tab
from tests.recalls.routes import OF_PRODUCT
from tests.things import GTIN, Unit, at, gln


@pytest.fixture
def registered(owner, registry):
    items = [
        {"serial": one, "lot": "L1", "expiry": "2040-01-31"} for one in ("S0002", "S0100", "E1001", "A,B")
    ]
    ok(owner.post(f"{registry}/serials", {"serials": items}))
    return lambda **query: [row["serial"] for row in ok(owner.get(f"{registry}/serials", **query))["data"]]


@pytest.mark.parametrize("typed", ["S0100,E1001", "S0100; E1001", "S0100 E1001\t", "S0100\r\nE1001,S0100"])
def test_a_list_of_serials_is_split(manager, registered, typed):
    assert "2 serials blocked" in manager.does("change_serials", GTIN, change="stolen", serials=typed)
    assert registered(blocked=True) == ["E1001", "S0100"]


def test_a_registered_serial_with_a_comma_stays_whole(manager, registered):
    manager.post("change_serials", GTIN, change="stolen", serials="A,B")
    assert registered(blocked=True) == ["A,B"]


def test_serials_that_the_registry_lacks_are_asked_about(manager, registered):
    asked = manager.opens("change_serials", GTIN).press("Apply", change="stolen", serials='s0002 "X,Y"')
    assert "Your registry lacks s0002 (did you mean S0002?), X,Y." in asked.words
    assert "lacks Z9" in asked.press("Apply anyway", serials="Z9").words
    assert registered(blocked=True) == []
    asked.press("Apply anyway")
    assert registered(blocked=True) == ["X,Y", "s0002"]
    assert "No serial is in the lot L7" in manager.does("change_serials", GTIN, change="stolen", lot="L7")


@pytest.mark.parametrize(
    ("policy", "count"),
    [
        ({"prefix": "S"}, 2),
        ({"charset": "alphanumeric"}, 1),
        ({"min_length": 4}, 1),
        ({"max_length": 4}, 3),
        ({"prefix": "S", "charset": "digits"}, 2),
        ({"prefix": "."}, 4),
    ],
)
def test_a_format_that_registered_serials_break_is_counted_first(
    manager, owner, registry, registered, policy, count
):
    asked = manager.opens("policy", GTIN).press("Save", **policy)
    assert f"does not fit {count} registered serial" in asked.words
    assert not ok(owner.get(f"{registry}/serial-policy")).items() >= policy.items()
    assert "is saved" in asked.press("Save anyway").words
    assert ok(owner.put(f"{registry}/serial-policy", policy))["nonconforming_serials"] == count


def test_every_way_of_moving_a_serial_names_its_old_and_new_values(manager, owner, registry, registered):
    told = "The lot of S0002 changes from L1 to L2."
    assert told in manager.opens("register", GTIN).press("Register them", serials="S0002", lot="L2").words
    file = SimpleUploadedFile("serials.csv", b"serial,lot,expiry\nS0002,L2,2041-01-31\nS0100,,\n")
    preview = Tab(manager.client, manager.post("import_serials", GTIN, file=file))
    for page in (preview, preview.press("Confirm the import")):
        assert told in page.words
        assert "The expiry of S0002 changes from 2040-01-31 to 2041-01-31." in page.words
        assert "of S0100" not in page.words
    back = ok(owner.post(f"{registry}/serials", {"serials": [{"serial": "S0002", "lot": "L1"}]}))
    assert back["moved"] == ["The lot of S0002 changes from L2 to L1."]


def test_an_epcis_job_shows_its_name_sender_moves_and_skipped_barcodes(manager, registered):
    foreign = Unit("F1", "09521101530025")
    file = SimpleUploadedFile(
        "line 4.json", document(commission([Unit("S0002"), foreign], lot="L9")).encode()
    )
    preview = Tab(manager.client, manager.post("new_capture", file=file))
    preview.press("Confirm the file")
    captures.apply_one()
    for words in (preview.words, manager.reads("captures")):
        assert "line 4.json" in words
        assert "S0002 changes from L1 to L9." in words
        assert "09521101530025 , because you are not the product’s trusted owner" in words
    assert "from Owner Foods, Robin" in manager.reads("captures")


def test_a_recall_tells_of_the_lots_removed_and_of_its_twin(manager, owner, product):
    recall = ok(owner.post(OF_PRODUCT, {"title": "Glass", "lots": ["L1", "L2"]}), 201)
    twin = manager.opens("new_recall", GTIN).press("See what it covers", title="Again", lots="l2\nl1")
    for page in (twin, twin.press("Recall these packs")):
        assert re.search("“Glass”, which was opened on .* covers the same packs", page.words)
    asked = manager.opens("change_recall", recall["id"]).press("Continue", lots="L1")
    assert "Lots removed: L2" in asked.words
    asked.press("Recall these packs")
    assert "Lots removed: L2" in manager.reads("recall", recall["id"]).partition("History")[2]
    assert re.search("“Again”.* also names L1", manager.reads("end_recall", recall["id"]))


def retraction_links(person):
    return [html.unescape(link) for link in re.findall(r'href="([^"]+)">Retract<', person.get("scans").text)]


@pytest.mark.parametrize("event_id", ["7", ""])
@pytest.mark.parametrize("code", [f"(01){GTIN}(21)A", f"(01){GTIN}(10)L1"])
def test_retracting_a_row_takes_that_scan_only(till, product, event_id, code):
    shop = till("Toronto")
    scans = [{"code": code, "gln": gln(n), "event_id": event_id, "scanned_at": at(days=1)} for n in (1, 2, 2)]
    shop.upload(*scans, Unit("B").item(gln=gln(2), event_id=event_id, scanned_at=at(days=0)))
    manager = Person(shop)
    before = retraction_links(manager)
    asked = Tab.at(manager.client, before[0])
    assert gln(2) in asked.words or gln(1) in asked.words
    assert "1 scan retracted" in asked.press("Retract 1 scan", reason="A test").words
    assert retraction_links(manager) == before[1:]


def test_retracting_a_unit_of_a_pallet_names_and_takes_the_pallets_scan(owner, product, till):
    send(owner, pack(pallet(), [Unit("IN1"), Unit("IN2")]))
    shop = till("Toronto")
    shop.upload(
        *({"code": sscc(), "kind": "receiving", "gln": gln(n), "scanned_at": at(days=n)} for n in (2, 3))
    )
    manager = Person(shop)
    asked = Tab.at(manager.client, retraction_links(manager)[0])
    assert "IN1" not in asked.reply.text
    asked.press("Retract 2 scans", reason="Wrong pallet")
    assert [row["gln"] for row in ok(shop.get("/resolver/api/v1/scans"))["data"]] == [gln(2)] * 2


@pytest.mark.parametrize("is_from_the_list", [False, True])
def test_rejecting_a_claim_is_confirmed_first_and_shows_who_holds_the_prefix(
    staff, outsider, product, is_from_the_list
):
    CompanyPrefix.objects.update(organization=outsider.organization)
    row = Product.objects.get()
    if is_from_the_list:
        listed = Tab.at(staff.client, "/admin/products/product/")
        asked = listed.send(listed.forms[-1], action="reject", _selected_action=row.pk, index=0)
    else:
        asked = Tab.at(staff.client, staff.url(row)).press("Reject the claim")
    assert "is erased: product name" in asked.words
    assert "held by: Outsider Goods (9521101)" in asked.words
    assert Product.objects.get().owner
    asked.press("Reject the claim")
    assert Product.objects.get().owner is None

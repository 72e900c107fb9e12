"""What people do in the console, checked against what the API and the shopper's page then say."""

import io
import json
import re
import uuid

import pytest

from certifications.models import Certification
from closient.lib.web.ids import short
from products import prefix_check
from resolver.epcis import captures
from resolver.models import Scan
from tests.actors import day, ok
from tests.console.people import Person, words
from tests.epcis import documents
from tests.epcis.sending import send
from tests.things import GTIN, Unit, at, gln, new_unit, with_check_digit


@pytest.fixture
def cashier(till):
    person = Person(till("Toronto"))
    assert "Queen Street is added" in person.does("new_shop", gln=gln(1), name="Queen Street")
    return person


def test_a_claim_that_is_not_trusted_says_why(manager, outsider):
    gtin = with_check_digit("0952999900001")
    assert "check digit" in manager.does("new_product", gtin="9521101530019", product_name="Tea")
    assert "comparing the barcode" in manager.does("new_product", gtin=gtin, product_name="Tea")
    prefix_check.check_claims()
    assert "Yours here: 9521101" in manager.reads("product", gtin)
    assert "Another organization holds" in Person(outsider).does("new_product", gtin=gtin, product_name="Tea")


def test_an_edit_sends_only_what_was_changed(manager, owner, product):
    owner.patch(product, {"brand": "Moor"})
    manager.opens("describe", GTIN).press("Save", product_name="Oatcakes")
    record = ok(owner.get(product))
    assert (record["product_name"], record["brand"]) == ("Oatcakes", "Moor")
    assert "Expected a URL" in manager.does("describe", GTIN, image_url="javascript:alert(1)")


@pytest.mark.parametrize(
    ("ticked", "found"),
    [
        ({}, ["no_label", []]),
        ({"has_none": "on"}, ["declared", []]),
        ({"allergens": "milk"}, ["declared", ["milk"]]),
    ],
)
def test_ticking_nothing_declares_nothing(manager, owner, product, ticked, found):
    manager.post("declare", GTIN, **ticked)
    assert list(ok(owner.get(f"{product}/allergens")).values())[:2] == found


def test_certificates_links_and_suggestions(manager, owner, outsider, product, certify, shopper):
    certify("MSC")
    organic = Certification.objects.get(code="USDA_ORGANIC").pk
    assert "is added" in manager.does(
        "new_certificate", GTIN, certification_id=organic, expiration_date=day(5)
    )
    assert "USDA Organic" in manager.reads("home")
    manager.post(
        "new_link", GTIN, title="Ours", href="https://brand.example/", link_type="gs1:pip", is_default="on"
    )
    assert shopper.client.get(f"/01/{GTIN}")["Location"] == "https://brand.example/"
    outsider.post(f"{product}/contributions", {"brand": "<b>Glen</b>"})
    page = manager.get("product", GTIN).text
    assert "&lt;b&gt;Glen" in page
    manager.client.post(re.search(r'action="([^"]*suggestions[^"]*)"', page)[1], {"accept": ""})
    assert ok(owner.get(product))["brand"] == "<b>Glen</b>"


def test_a_preview_and_a_look_up_record_nothing(manager, product):
    assert "Oat biscuits" in manager.reads("preview", GTIN)
    assert "No warning signs" in manager.reads("look_up", code=GTIN, serial="A1")
    assert not Scan.objects.exists()


def test_serials_are_registered_blocked_and_exempted(manager, owner, product):
    assert "saved" in manager.does("policy", GTIN, prefix="A")
    assert "Entry 2:" in manager.does("register", GTIN, serials="A1\r\nB2", lot="L1")
    assert "2 new" in manager.does("register", GTIN, serials="A1\r\n\r\n A2 ", lot="L1")
    assert "1 serial blocked" in manager.does("change_serials", GTIN, change="stolen", serials="A1")
    assert "1 serial exempted" in manager.does("change_serials", GTIN, change="exempt", serials="A2")
    assert owner.anomalies(Unit("A1")) == ["blocked_serial"]
    assert "Stop" in manager.reads("look_up", code=f"(01){GTIN}(21)A1")
    assert "Download labels 1 to 1" in manager.reads("labels", GTIN)


def test_an_upload_is_shown_corrected_and_only_then_applied(manager, owner, registry):
    file = io.BytesIO(b"Unit code,Run\nA1,L1\nA\xc3\xa9,L1\n")
    first = manager.post("import_serials", GTIN, file=file)
    address = first.redirect_chain[-1][0]
    assert "Unit code" in words(first)
    assert "give it its field below" in words(first)
    address += "?heading=Unit+code&field=serial&heading=Run&field=lot"
    preview = words(manager.client.get(address))
    assert "1 new, 0 updated, 0 unchanged or skipped, and 1 bad" in preview
    assert "Line 3 serial A serial is printable ASCII" in preview
    assert ok(owner.get(f"{registry}/serials"))["data"] == []
    assert "Done Of 2 rows: 1 new" in words(manager.client.post(address, follow=True))
    assert [(row["serial"], row["lot"]) for row in ok(owner.get(f"{registry}/serials"))["data"]] == [
        ("A1", "L1")
    ]
    for reload in (manager.client.get, manager.client.post):
        assert "Done Of 2 rows: 1 new" in words(reload(address))


def test_many_cases_are_decided_under_the_persons_name(manager, owner, product, clone):
    for _ in range(3):
        clone(new_unit())
    ids = [case["id"] for case in owner.cases()][:2]
    assert "choose why" in manager.does("decide", ids=ids, decision="dismiss")
    assert "2 cases dismissed" in manager.does("decide", ids=ids, decision="dismiss", cause="return")
    assert len(owner.cases(status="open")) == 1
    assert "2 had that decision" in manager.does("decide", ids=ids, decision="dismiss", cause="return")
    assert f"Owner Foods, Robin ({manager.email})" in manager.reads("case", ids[0])
    assert manager.get("export_cases", status="dismissed").getvalue().count(b"\n") == 3
    assert "Expected a retailer" in manager.reads("cases", retailer="Nobody")


def test_a_recall_is_confirmed_changed_and_ended(manager, owner, product):
    manager.post("register", GTIN, serials="A1\nA2", lot="L1")
    manager.post("register", GTIN, serials="B1", lot="M1")
    notice = {"title": "Glass", "lots": "l1\nL9", "severity": "UNKNOWN"}
    page = manager.does("new_recall", GTIN, **notice)
    assert "covers 2 of your 3 registered serials" in page
    assert "registered no serial in L9" in page
    assert "Every pack" in manager.does("new_recall", GTIN, **notice | {"lots": ""})
    assert owner.anomalies(Unit("A1")) == []
    recall = manager.post("new_recall", GTIN, confirmed="", **notice).redirect_chain[-1][0].split("/")[-2]
    assert owner.anomalies(Unit("A1")) == ["recalled"]
    wider = notice | {"lots": "L1\nM*"}
    assert "covers 3 of your 3" in manager.does("change_recall", recall, **wider)
    manager.post("change_recall", recall, confirmed="", **wider)
    assert owner.anomalies(Unit("B1")) == ["recalled"]
    assert "All are back" in manager.does("end_recall", recall, note="All are back")
    assert owner.anomalies(Unit("A1")) == []


def test_a_shops_page_records_once_and_a_readonly_member_never(cashier, till, unit):
    scan = {"code": f"(01){GTIN}(21){unit.serial}", "kind": "sale", "event_id": uuid.uuid4()}
    assert "no scan is recorded" in Person(till("Toronto"), "readonly").does("till", gln(1), **scan)
    assert not Scan.objects.exists()
    for _ in range(2):
        assert "Recorded: sale" in cashier.does("till", gln(1), **scan)
    assert list(Scan.objects.values_list("kind", "gln")) == [("sale", gln(1))]
    assert "Queen Street" in cashier.reads("scans")
    assert "Not checked" in cashier.does("till", gln(1), **scan | {"code": "hello"})


def test_a_batch_is_found_and_retracted(cashier, till):
    till("Toronto").upload(new_unit().item(), new_unit().item())
    assert "No scan matches" in cashier.reads("scans", alerted="on")
    address = f"{cashier.url('retract')}?batch_id={short(Scan.objects.first().batch_id)}"
    assert address in cashier.get("scans").text
    assert "Retract 2 scans" in words(cashier.client.get(address))
    assert "2 scans retracted" in words(cashier.client.post(address, {"reason": "Test"}, follow=True))
    assert "retracted already" in words(cashier.client.get(address, follow=True))


def test_keys_and_webhooks(manager, owner, cashier):
    assert "GLN" not in manager.reads("new_key")
    secret = re.search(r"csb_\w+", cashier.does("new_key", name="Till", role="editor", gln=gln(1)))[0]
    key = ok(owner.get("/account/api/v1/whoami", {"X-API-Key": secret}))["api_key"]
    assert (key["name"], key["role"], key["gln"]) == ("Till", "editor", gln(1))
    assert "is revoked" in cashier.does("key", key["id"], remove="")
    assert "whsec_" in manager.does("webhooks", url="https://brand.invalid/", events="case.opened")
    [webhook] = ok(owner.get("/resolver/api/v1/webhooks"))["data"]
    assert "webhook.test" in manager.does("webhook", webhook["id"])


def test_an_epcis_file_is_shown_and_only_then_applied(manager, owner, registry):
    event = {"type": "ObjectEvent", "action": "ADD", "bizStep": "commissioning", "eventTime": at(days=1)}
    events = [event | {"epcList": [f"urn:epc:id:sgtin:9521101.053001.{serial}"]} for serial in ("A1", "")]
    document = json.dumps({"type": "EPCISDocument", "epcisBody": {"eventList": events}})
    preview = manager.post("new_capture", file=io.BytesIO(document.encode()))
    for text in ("1 with an effect, and 1 bad", "Registered 1", "Serials with no lot", "Event 2:"):
        assert text in words(preview)
    assert not captures.apply_one()
    assert "Running" in words(manager.client.post(preview.redirect_chain[-1][0], follow=True))
    assert captures.apply_one()
    assert "With errors" in manager.reads("captures")
    assert [row["serial"] for row in ok(owner.get(f"{registry}/serials"))["data"]] == ["A1"]
    refused = manager.does("new_capture", file=io.BytesIO(b"serial\nA2"))
    assert "cannot be read. Expected EPCIS" in refused
    assert "Read the file" in refused


def test_the_list_of_scans_keeps_a_containers_serials_to_itself(cashier, owner, product, till, unit):
    send(owner, documents.commission([unit]), documents.pack(documents.pallet(), [unit]))
    till("Toronto").upload({"code": documents.sscc(), "kind": "receiving"})
    page = cashier.get("scans").text
    assert (documents.sscc() in page, unit.serial in page) == (True, False)


@pytest.mark.parametrize("code", [GTIN, f"https://a.example/01/{GTIN}", f"(01){GTIN}(10)L1"])
def test_a_typed_serial_is_looked_up_as_typed(manager, owner, registry, code):
    owner.post(f"{registry}/serials/block", {"serials": ["AB#10X"], "reason": "stolen"})
    assert "Stop Oat biscuits" in manager.reads("look_up", code=code, serial="AB#10X")

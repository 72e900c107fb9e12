import pytest

from certifications.models import Certificate
from tests.actors import day, ok, refused
from tests.pages_as_drawn import Tab
from tests.things import GTIN

LIST = f"/certifications/api/v1/products/{GTIN}/certifications"
DETAILS = {
    "certificate_number": "C-1",
    "issuing_body": "An auditor",
    "valid_from": day(-9),
    "expiration_date": day(9),
    "expiry_date": day(8),
    "audit_date": day(-20),
    "initial_certification_date": day(-900),
    "scope": "Biscuits",
    "certification_value": "Grade A",
    "certificate_countries": ["US", "CA"],
    "verification_url": "https://example.com/c/1",
}


@pytest.fixture
def verified(certify, staff):
    path = f"{LIST}/{certify('MSC', **DETAILS)['id']}"
    staff.verify_certificate(Certificate.objects.get())
    return path


def test_a_product_holds_each_certification_once_until_it_is_removed(certify, owner):
    held = certify("MSC", **DETAILS | {"certificate_countries": ["us", "CA", "US"]})
    assert held.items() >= DETAILS.items()
    refused(owner.post(LIST, {"certification_id": held["id"]}), 409)
    assert owner.delete(f"{LIST}/{held['id']}").status_code == 204
    refused(owner.delete(f"{LIST}/{held['id']}"), 404)
    assert ok(owner.post(LIST, {"certification_id": held["id"]}), 201)["certificate_number"] == ""


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"code": None}, "certification_id"),
        ({"code": "NO_SUCH"}, "code"),
        ({"valid_from": day(1), "expiration_date": day(0)}, "expiration_date"),
        ({"valid_from": day(1), "expiry_date": day(0)}, "expiry_date"),
        ({"audit_date": "2026-02-30"}, "audit_date"),
        ({"certificate_countries": ["US", "UK"]}, "certificate_countries"),
        ({"verification_url": "ftp://example.com"}, "verification_url"),
        ({"verification_status": "expired"}, "verification_status"),
    ],
)
def test_a_bad_field_is_named(certify, owner, body, field):
    refused(owner.post(LIST, {"code": "MSC", **body}), 422, field)
    assert not Certificate.objects.exists()


def test_a_start_moved_past_the_stored_end_is_refused(verified, owner):
    refused(owner.patch(verified, {"valid_from": day(10)}), 422, "valid_from")


def test_a_brand_cannot_verify_itself_and_an_outsider_cannot_write(verified, owner, outsider):
    refused(owner.post(LIST, {"code": "FSC", "verification_status": "verified"}), 403)
    refused(owner.patch(verified, {"verification_status": "verified"}), 403)
    for caller in (outsider, owner.key("readonly")):
        for reply in (
            caller.post(LIST, {"code": "FSC"}),
            caller.patch(verified, {}),
            caller.delete(verified),
        ):
            refused(reply, 403)


@pytest.mark.parametrize("name", DETAILS)
def test_clearing_anything_that_was_checked_returns_it_to_unverified(verified, owner, name):
    changed = ok(owner.patch(verified, {name: None}))
    assert (changed["verification_status"], bool(changed[name])) == ("unverified", False)
    assert all(changed[other] == DETAILS[other] for other in DETAILS if other != name)


def test_metadata_and_unchanged_values_keep_it_verified(verified, owner):
    changed = ok(
        owner.patch(verified, DETAILS | {"certificate_countries": ["ca", "us"], "metadata": {"a": "1"}})
    )
    assert (changed["verification_status"], changed["metadata"]) == ("verified", {"a": "1"})
    assert Certificate.objects.get().verified_by.username == "admin"


def test_staff_never_vouch_for_a_change_that_they_have_not_seen(certify, owner, staff):
    held, row = certify("USDA_ORGANIC"), Certificate.objects.get()
    tab = Tab.at(staff.client, staff.url(row))
    assert "https://organic.ams.usda.gov/integrity/" in tab.words
    owner.patch(f"{LIST}/{held['id']}", {"certificate_number": "Swapped"})
    assert "Certificate number was empty, and is now “Swapped”" in tab.press("Mark verified").words
    assert ok(owner.get(LIST))[0]["verification_status"] == "unverified"


def test_a_former_owners_certificates_do_not_vouch_for_the_next(verified, owner, outsider, product):
    owner.patch(verified, {"metadata": {"a": "1"}})
    owner.delete(product)
    outsider.post(f"{product}/claim")
    assert ok(outsider.get(LIST)) == ok(owner.get("/certifications/api/v1/expiring"))["data"] == []
    refused(outsider.patch(verified, {}), 404)
    assert ok(outsider.post(LIST, {"code": "MSC"}), 201)["verification_status"] == "unverified"
    outsider.delete(product)
    owner.post(f"{product}/claim")
    assert [(row["verification_status"], row["metadata"]) for row in ok(owner.get(LIST))] == [
        ("verified", {})
    ]

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from closient.lib.web.ids import short
from orgs.models import CompanyPrefix
from products import prefix_check
from products.models import ClaimReport, Product
from tests.actors import Api, Org, ok, refused
from tests.processes import wait_for
from tests.things import GTIN, with_check_digit

PRODUCTS = "/products/api/v1/products"
QUEUE = "/admin/products/claim/"
REPORT = {
    "reporter_email": "legal@example.com",
    "reporter_relationship": "legal",
    "reason": "This is our GTIN.",
}


def checked(caller, gtin=GTIN):
    prefix_check.check_claims()
    return ok(caller.get(f"{PRODUCTS}/{gtin}"))["claim_verification_status"]


def test_a_claim_given_up_passes_on_with_the_scans_and_nothing_private(
    owner, outsider, product, shopper, unit
):
    owner.patch(product, {"metadata": {"cost": "0.40"}})
    shopper.verify(unit)
    refused(outsider.post(f"{product}/claim"), 409)
    refused(outsider.post(f"{product}/unclaim"), 403)
    freed = ok(owner.post(f"{product}/unclaim"))
    assert (freed["is_claimed"], freed["owner_id"], freed["product_name"]) == (False, None, "Oat biscuits")
    assert freed["data_source"] == "crowd_sourced"
    receipt = ok(outsider.post(f"{product}/claim"))
    assert (receipt["owner_id"], receipt["claim_verification_status"]) == (
        short(outsider.organization.id),
        "unverified",
    )
    assert ok(outsider.post(f"{product}/claim", {})) == receipt
    assert ok(outsider.get(product))["metadata"] == {}
    assert outsider.look_up(unit)["scanHistory"]["totalScans"] == 1


def test_an_unknown_gtin_cannot_be_claimed(owner):
    refused(owner.post(f"{PRODUCTS}/{GTIN}/claim"), 404)
    assert not Product.objects.exists()


@pytest.mark.parametrize(("path", "won"), [(f"{PRODUCTS}/{GTIN}/claim", 200), (PRODUCTS, 201)])
def test_of_20_organizations_at_once_one_wins(transactional_db, path, won):
    rivals = [Org(f"Rival {n}") for n in range(20)]
    if won == 200:
        rivals[0].create(GTIN)
        rivals[0].delete(f"{PRODUCTS}/{GTIN}")

    def attempt(rival):
        try:
            return rival.post(path, {"gtin": GTIN}).status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(20) as pool:
        assert sorted(pool.map(attempt, rivals)) == [won] + [409] * 19


@pytest.mark.parametrize(
    ("body", "status"),
    [
        ("952110100001", "prefix_matched"),
        ("5952110100001", "prefix_matched"),
        ("61414100001", "prefix_matched"),
        ("952222200001", "disputed"),
        ("9521101000001", "unverified"),
        ("9521101", "unverified"),
    ],
)
def test_a_claim_is_compared_with_the_company_prefixes(db, body, status):
    brand = Org("Brand", prefixes=["9521101", "0614141"])
    Org("Other", prefixes=["9522222"])
    gtin = with_check_digit(body)
    assert brand.create(gtin)["claim_verification_status"] == "unverified"
    assert checked(brand, gtin) == status


def test_claims_are_checked_again_when_prefixes_change_but_a_verified_one_stands(
    owner, outsider, product, staff
):
    prefix = CompanyPrefix.objects.all()
    prefix.update(organization=outsider.organization)
    assert checked(owner) == "disputed"
    assert [claim.gtin for claim in staff.listed(QUEUE)] == [GTIN]
    staff.decide(Product.objects.get(), "verify", note="Saw the licence.")
    prefix.delete()
    assert (checked(owner), staff.listed(QUEUE)) == ("verified", [])
    staff.decide(Product.objects.get(), "unverify")
    assert checked(owner) == "unverified"
    history = list(Product.objects.get().claim_events.order_by("id").values_list("status", "actor", "reason"))
    assert [event[0] for event in history] == [
        "unverified",
        "prefix_matched",
        "disputed",
        "verified",
        "unverified",
    ]
    assert history[3][1:] == ("Staff, admin", "Saw the licence.")


def test_a_rejected_claim_frees_the_gtin_and_bars_its_holder(owner, outsider, staff):
    path = f"{PRODUCTS}/{GTIN}"
    outsider.create(GTIN, product_name="Squatted")
    rejection = {"action": "reject", "_selected_action": Product.objects.get().pk}
    staff.client.post("/admin/products/product/", rejection)
    assert ok(owner.get(path))["is_claimed"]
    staff.client.post("/admin/products/product/", rejection | {"confirmed": "yes"})
    freed = ok(owner.get(path))
    assert (freed["is_claimed"], freed["claim_verification_status"], freed["product_name"]) == (
        False,
        "rejected",
        "",
    )
    refused(outsider.post(f"{path}/claim"), 403)
    ok(owner.post(f"{path}/claim"))
    ok(owner.delete(path))
    refused(outsider.post(f"{path}/claim"), 403)


def test_staff_transfer_a_claim(owner, outsider, product, staff):
    assert "Choose an organization" in staff.decide(Product.objects.get(), "transfer")
    staff.decide(Product.objects.get(), "transfer", organization=outsider.organization.pk)
    assert ok(owner.get(product))["owner_id"] == short(outsider.organization.id)
    refused(owner.patch(product, {}), 403)


def test_staff_who_may_only_view_cannot_decide(product, client, django_user_model, staff):
    viewer = django_user_model.objects.create_user("viewer", is_staff=True)
    viewer.user_permissions.set(viewer.user_permissions.model.objects.filter(codename="view_product"))
    client.force_login(viewer)
    url = staff.url(Product.objects.get())
    assert "Reject the claim" not in client.get(url).text
    assert client.post(url, {"decision": "reject"}).status_code == 403


def test_a_report_needs_no_key_and_queues_for_staff_without_changing_the_claim(owner, product, staff):
    reporter, path = Api(), f"{product}/report-claim"
    refused(reporter.post(path, REPORT | {"reason": "Short"}), 422, "reason")
    refused(reporter.post(path, REPORT | {"reporter_email": "nobody"}), 422, "reporter_email")
    assert [reporter.post(path, REPORT).status_code for _ in range(11)] == [201] * 10 + [429]
    assert checked(owner) == "prefix_matched"
    [claim] = staff.listed(QUEUE)
    assert claim.open_reports == 10
    assert "This is our GTIN." in staff.client.get(staff.url(claim)).text
    staff.decide(claim, "close_reports")
    assert (staff.listed(QUEUE), ClaimReport.objects.filter(closed_at=None).count()) == ([], 0)


def test_the_real_worker_checks_a_claim(live):
    key, gtin = live.org("Prefixed", "--prefix", "9529999"), with_check_digit("952999900001")
    assert live.http.post(PRODUCTS, json={"gtin": gtin}, headers=key).status_code == 201
    assert wait_for(lambda: "prefix_matched" in live.http.get(f"{PRODUCTS}/{gtin}", headers=key).text)

"""Blocks, confirmations, lots and dates outlive ownership, until they are lifted or the claim is rejected."""

import pytest

from orgs.models import CompanyPrefix
from products import prefix_check
from products.models import Product
from resolver.cases import reviews
from resolver.models import Registry
from tests.actors import day, ok
from tests.things import GTIN, Unit

CODES = ["(21)STOLEN", "(10)BAD", "(21)FAKE", "(21)OLD", "(21)GOOD"]
STOPPED, SOLD = ["stop"] * 4 + ["sell"], ["sell", "sell", "review", "sell", "sell"]


@pytest.fixture
def decisions(owner, register, block, clone, till):
    """What a till is told about each of CODES, once the owner has had its say on them."""
    block("stolen", serials=["STOLEN"])
    block("destroyed", lot="BAD")
    owner.decide(clone(Unit("FAKE")), "confirm")
    register("OLD", expiry=day(-5))
    register("GOOD", expiry=day(5))
    return lambda: [till("Tokyo").check(f"(01){GTIN}{rest}")[0] for rest in CODES]


def hand_to(org, staff):
    staff.decide(Product.objects.get(), "transfer", organization=org.organization.pk)
    staff.decide(Product.objects.get(), "verify")
    settle()


def settle():
    reviews.notice_new_owners()
    reviews.review_waiting()


@pytest.mark.parametrize("way", ["unclaim", "delete", "transfer", "prefix"])
def test_they_stand_however_the_owner_goes(decisions, owner, outsider, product, staff, way):
    if way == "transfer":
        hand_to(outsider, staff)
    elif way == "prefix":
        CompanyPrefix.objects.all().delete()
        prefix_check.check_claims()
    else:
        assert (
            owner.post(f"{product}/unclaim") if way == "unclaim" else owner.delete(product)
        ).status_code < 300
    settle()
    assert Product.objects.get().trusted_owner_id != owner.organization.id
    assert decisions() == STOPPED


def test_the_next_trusted_owner_sees_them_and_lifts_them_for_good(
    decisions, outsider, product, registry, staff
):
    hand_to(outsider, staff)
    listed = ok(outsider.get(f"{registry}/serials"))["data"]
    assert [(row["serial"], row["blocked_reason"]) for row in listed] == [("STOLEN", "stolen")]
    assert ok(outsider.post(f"{registry}/serials/unblock", {"serials": ["STOLEN"]})) == {"unblocked": 1}
    ok(outsider.post(f"{registry}/serials/unblock", {"lot": "BAD"}))
    outsider.decide(Unit("FAKE"), "reopen")
    ok(outsider.post(f"{registry}/serials", {"serials": [{"serial": "OLD", "expiry": day(5)}]}))
    assert decisions() == SOLD
    ok(outsider.post(f"{product}/unclaim"))
    settle()
    assert decisions() == SOLD


def test_an_untrusted_claimant_lifts_nothing(decisions, owner, outsider, product, registry):
    ok(owner.post(f"{product}/unclaim"))
    ok(outsider.post(f"{product}/claim"))
    assert outsider.post(f"{registry}/serials/unblock", {"serials": ["STOLEN"]}).status_code == 403
    assert decisions() == STOPPED


@pytest.mark.parametrize("loses_trust_first", [False, True])
def test_a_rejection_of_the_claim_voids_them(decisions, staff, loses_trust_first):
    if loses_trust_first:
        CompanyPrefix.objects.all().delete()
        prefix_check.check_claims()
        settle()
    staff.decide(Product.objects.get(), "reject")
    assert decisions() == SOLD


def test_rejecting_the_next_owner_leaves_the_word_of_the_first(decisions, outsider, staff):
    hand_to(outsider, staff)
    staff.decide(Product.objects.get(), "reject")
    settle()
    assert decisions() == STOPPED


def test_staff_lift_some_or_strike_out_all(decisions, owner, product, staff):
    assert "Only a former owner" in staff.decide(Registry.objects.get(), "strike_out")
    ok(owner.post(f"{product}/unclaim"))
    settle()
    assert "STOLEN: stolen" in staff.client.get(staff.url(Registry.objects.get())).text
    assert "blocked none" in staff.decide(Registry.objects.get(), "unblock", serials="OTHER")
    staff.decide(Registry.objects.get(), "unblock", serials="STOLEN\r\n", lot="bad")
    assert decisions() == ["sell", "sell", "stop", "stop", "sell"]
    staff.decide(Registry.objects.get(), "strike_out")
    assert decisions() == SOLD


def test_an_owner_that_had_gone_before_the_upgrade_stays_silent(decisions, owner, outsider, product, staff):
    ok(owner.post(f"{product}/unclaim"))
    # As the migration leaves every product.
    Product.objects.update(former_owners=[])
    hand_to(outsider, staff)
    assert decisions() == SOLD

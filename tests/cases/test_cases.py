import pytest

from products.models import Product
from resolver.cases import reviews
from resolver.models import Case
from tests.actors import CITIES, Api, ok, refused
from tests.things import GTIN, at, new_unit

CASES = "/resolver/api/v1/cases"


@pytest.fixture
def cloned(product, clone, unit):
    return clone(unit)


def statuses(caller):
    return [case["status"] for case in caller.cases()]


def test_a_bad_unit_opens_one_case_however_many_scans_follow(cloned, owner, outsider, till):
    Api().verify(cloned)
    till("Tokyo").sell(cloned, at(days=9), kind="receiving")
    [case] = owner.cases()
    assert (case["gtin"], case["serial"], case["types"]) == (
        GTIN,
        cloned.serial,
        ["duplicate_retail_scan", "post_sale_reentry"],
    )
    timeline = ok(owner.get(f"{CASES}/{case['id']}"))["timeline"]
    assert [entry["kind"] for entry in timeline] == [
        "sale",
        "sale",
        "receiving",
        "opened",
        "consumer",
        "evidence",
    ]
    assert outsider.cases() == []
    refused(outsider.get(f"{CASES}/{case['id']}"), 404)
    refused(outsider.post(f"{CASES}/{case['id']}/confirm"), 404)


def test_the_list_filters(cloned, owner, clone):
    owner.decide(clone(new_unit()), "confirm")
    filters = [
        {"status": "open"},
        {"gtin": GTIN[1:]},
        {"gtin": "95200002"},
        {"serial": cloned.serial},
        {"type": "confirmed_counterfeit"},
    ]
    assert [len(owner.cases(**query)) for query in filters] == [1, 2, 0, 1, 1]
    refused(owner.get(CASES, type="clone"), 422, "type")


def test_a_late_return_clears_the_alarm_and_its_case(cloned, owner, till):
    assert till("Vancouver").sell(cloned, at(days=2), kind="return")["verificationStatus"] == "authentic"
    assert statuses(owner) == ["cleared"]


def test_decisions_are_audited_and_can_be_reversed(cloned, owner, shopper):
    assert (
        owner.decide(cloned, "confirm", note="Lab report")["verification_status"] == "counterfeit_suspected"
    )
    assert owner.anomalies(cloned) == ["duplicate_retail_scan", "confirmed_counterfeit"]
    assert shopper.status(cloned) == "counterfeit_suspected"
    owner.decide(cloned, "confirm")
    assert owner.decide(cloned, "dismiss", cause="data_error")["cause"] == "data_error"
    assert shopper.status(cloned) == "authentic"
    reopened = owner.decide(cloned, "reopen")
    assert (reopened["status"], shopper.status(cloned)) == ("open", "suspect")
    trail = [
        (entry["kind"], entry["note"]) for entry in reopened["timeline"] if "Owner Foods" in entry["actor"]
    ]
    assert trail == [("confirmed", "Lab report"), ("dismissed", ""), ("opened", "")]
    refused(owner.post(f"{CASES}/{reopened['id']}/dismiss", {}), 422, "cause")


def test_a_dismissal_holds_until_new_evidence_comes(cloned, owner, till):
    owner.decide(cloned, "dismiss", cause="return")
    till("Toronto").sell(cloned, at(days=3, minutes=1))
    till("Toronto").sell(cloned, at(days=4), kind="return")
    assert till("Burnaby").sell(cloned, at(days=6))["verificationStatus"] == "authentic"
    assert till("Tokyo").sell(cloned, at(days=9))["verificationStatus"] == "suspect"
    assert statuses(owner) == ["open"]


def test_two_addresses_cannot_undo_a_dismissal(product, owner, till, unit):
    till("Toronto").sell(unit)
    for _ in range(30):
        Api().verify(unit, **CITIES["Tokyo"])
    assert owner.anomalies(unit) == ["geographic_impossibility", "excessive_scans"]
    owner.decide(unit, "dismiss", cause="other")
    assert {liar.status(unit, **CITIES["Tokyo"]) for liar in [Api(), Api()] * 3} == {"authentic"}


def test_staff_decide_for_an_unowned_gtin_and_their_ruling_outlasts_owners(
    clone, unit, staff, owner, request
):
    clone(unit)
    case = Case.objects.get()
    assert "Choose why" in staff.decide(case, "dismiss")
    staff.decide(case, "confirm", note="Seized")
    assert "Seized" in staff.client.get(staff.url(case)).text
    request.getfixturevalue("product")
    assert Api().status(unit) == "counterfeit_suspected"
    assert statuses(owner) == ["confirmed"]


def test_an_owners_confirmation_passes_to_the_next_and_its_notes_stay_its_own(
    cloned, owner, outsider, staff, clone
):
    still_open = clone(new_unit())
    case = owner.decide(cloned, "confirm", note="Private")
    staff.decide(Product.objects.get(), "transfer", organization=outsider.organization.pk)
    staff.decide(Product.objects.get(), "verify")
    refused(owner.post(f"{CASES}/{case['id']}/reopen"), 403)
    reviews.notice_new_owners()
    reviews.review_waiting()
    assert statuses(owner) == ["handed_over", "confirmed"]
    assert [case["serial"] for case in outsider.cases(status="open")] == [still_open.serial]
    assert Api().status(cloned) == "counterfeit_suspected"
    assert "Private" not in str(outsider.decide(cloned, "dismiss", cause="other"))
    assert Api().status(cloned) == "authentic"

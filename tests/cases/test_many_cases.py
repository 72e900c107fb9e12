import csv
import io
import uuid
from datetime import timedelta

import pytest
from django.db.models import F
from django.utils import timezone

from closient.lib.web.ids import parse_id, short
from products import prefix_check
from products.models import Product
from resolver.cases import reviews, shops
from resolver.models import Case, Delivery, Scan, Watermark
from resolver.scans import rollups
from tests.actors import Api, day, ok, refused
from tests.things import GTIN, Unit, at, gln, new_unit, with_check_digit

CASES = "/resolver/api/v1/cases"
DECIDE, RETRACT = f"{CASES}/decide", "/resolver/api/v1/scans/retract"


@pytest.fixture
def three(product, till):
    """Each was sold in Vancouver. Then Toronto sold A and B at two shops, and Tokyo sold C."""
    till("Vancouver").upload(*(Unit(serial).item(gln=gln(1), scanned_at=at(days=1)) for serial in "ABC"))
    for serial, city, shop in (("A", "Toronto", 2), ("B", "Toronto", 3), ("C", "Tokyo", 4)):
        till(city).upload(Unit(serial).item(gln=gln(shop), scanned_at=at(days=3), event_id=serial))
    return {case.serial: short(case.id) for case in Case.objects.all()}


def roll_up():
    while rollups.advance(lag=timedelta(0)):
        pass


@pytest.fixture(params=[lambda: None, roll_up], ids=["the worker lags", "the worker has run"])
def worker(request, three, monkeypatch):
    monkeypatch.setattr("resolver.cases.shops.LISTED_AT_ONCE", 2)
    request.param()
    assert Case.objects.filter(shops_listed=True).count() == (3 if request.param is roll_up else 0)
    return request.param


def serials(caller, **filters):
    return "".join(sorted(case["serial"] for case in caller.cases(**filters)))


def hand_over(staff, outsider):
    staff.decide(Product.objects.get(gtin=GTIN), "transfer", organization=outsider.organization.pk)
    staff.decide(Product.objects.get(gtin=GTIN), "verify")


def test_cases_filter_by_who_scanned_them_and_when_they_opened(worker, owner, outsider, till):
    toronto, b_opened = till("Toronto").organization.id, Case.objects.get(key=GTIN + "B").opened_at
    expected = [
        ({"retailer": short(toronto)}, "AB"),
        ({"retailer": str(toronto)}, "AB"),
        ({"retailer": "tokyo"}, "C"),
        ({"retailer": str(uuid.uuid4())}, ""),
        ({"gln": gln(1)}, "ABC"),
        ({"gln": gln(3), "retailer": "Toronto"}, "B"),
        ({"gln": gln(1), "retailer": "Toronto"}, ""),
        ({"gln": gln(1), "serial": "C"}, "C"),
        ({"opened_after": b_opened.isoformat()}, "BC"),
        ({"opened_before": b_opened.isoformat()}, "A"),
        ({"opened_after": day(-1), "opened_before": day(2)}, "ABC"),
    ]
    assert [(query, serials(owner, **query)) for query, _ in expected] == expected
    assert outsider.cases(gln=gln(1)) == []
    for field in ("retailer", "gln", "opened_after", "opened_before", "format"):
        refused(owner.get(CASES, **{field: "nonsense"}), 422, field)


def test_a_retraction_leaves_the_filters_and_stays_in_a_confirmed_cases_timeline(three, worker, owner, till):
    owner.decide(Unit("A"), "confirm")
    ok(till("Toronto").post(RETRACT, {"event_ids": ["A"], "reason": "Test data"}))
    assert (serials(owner, retailer="Toronto"), serials(owner, gln=gln(2))) == ("B", "")
    case = ok(owner.get(f"{CASES}/{three['A']}"))
    assert (case["status"], case["verification_status"]) == ("confirmed", "counterfeit_suspected")
    assert [entry["kind"] for entry in case["timeline"]] == ["sale", "opened", "confirmed", "retracted"]
    assert gln(2) in case["timeline"][-1]["note"]


def test_a_former_owner_cannot_filter_by_later_scans(worker, owner, outsider, staff, till):
    for serial in "AB":
        owner.decide(Unit(serial), "confirm")
    hand_over(staff, outsider)
    till("Burnaby").sell(Unit("A"))
    # The test's one transaction has stopped the database's clock.
    Scan.objects.filter(retailer=till("Burnaby").organization).update(received_at=day(2) + "T00:00Z")
    assert (serials(owner, retailer="Toronto"), serials(owner, retailer="Burnaby")) == ("AB", "")
    assert serials(outsider, retailer="Burnaby") == "A"
    shops.add_slice(rollups.beginning(timezone.now()), timezone.now() + timedelta(3))
    assert (serials(owner, retailer="Toronto"), serials(owner, retailer="Burnaby")) == ("AB", "")


def test_a_filter_finds_a_later_scan_before_the_worker_reaches_it_and_after(three, owner, till):
    roll_up()
    Watermark.objects.update(through=F("through") - timedelta(seconds=1))
    till("Burnaby").upload(Unit("A").item(gln=gln(5)), Unit("NO-CASE").item(gln=gln(5)))
    assert (serials(owner, gln=gln(5)), serials(owner, gln=gln(1))) == ("A", "ABC")
    roll_up()
    Scan.objects.all().delete()
    assert (serials(owner, gln=gln(5)), serials(owner, retailer="Burnaby")) == ("A", "A")


@pytest.mark.parametrize("path", [f"{CASES}/export/csv", CASES])
def test_the_export_has_every_match_and_no_formula(three, owner, clone, path, monkeypatch):
    monkeypatch.setattr("resolver.cases.export._PAGE", 2)
    clone(Unit("=1+1"))
    reply = owner.get(path, format="csv", retailer="Toronto", page_size=1)
    assert reply["Content-Type"] == "text/csv; charset=utf-8"
    rows = list(csv.DictReader(io.StringIO(reply.getvalue().decode("utf-8-sig"))))
    assert [row["serial"] for row in rows] == ["'=1+1", "B", "A"]
    assert [rows[1][name] for name in ("id", "gtin", "status", "types", "closed_at")] == [
        *(three["B"], f"'{GTIN}", "open", "duplicate_retail_scan", "")
    ]


@pytest.mark.parametrize(
    ("decision", "status", "verdict"),
    [("confirm", "confirmed", "counterfeit_suspected"), ("dismiss", "dismissed", "authentic")],
)
def test_deciding_many_is_deciding_each(three, owner, decision, status, verdict):
    ok(owner.post("/resolver/api/v1/webhooks", {"url": "https://brand.invalid"}), 201)
    given = {"cause": "data_error", "note": "Checked"}
    alone = owner.decide(Unit("A"), decision, **given)
    ids = [three["A"], three["B"], str(parse_id(three["B"]))]
    assert ok(owner.post(DECIDE, {"ids": ids, "decision": decision, **given})) == {
        "decided": 1,
        "unchanged": 1,
    }
    case = ok(owner.get(f"{CASES}/{three['B']}"))
    assert (case["status"], case["cause"], case["types"]) == (status, alone["cause"], alone["types"])
    assert case["timeline"][-1] | {"at": ""} == alone["timeline"][-1] | {"at": ""}
    assert [Api().status(Unit(serial)) for serial in "BC"] == [verdict, "suspect"]
    assert Delivery.objects.filter(event="case.closed").count() == 2


def test_one_bad_id_decides_nothing_and_is_named(three, owner, outsider, staff, clone):
    bad = ["nonsense", str(uuid.uuid4())]
    body = {"ids": [three["A"], *bad], "decision": "confirm"}
    assert ", ".join(bad) in refused(reply := owner.post(DECIDE, body), 404)
    assert reply.json()["ids"] == bad
    assert ok(outsider.post(DECIDE, body), 404)["ids"] == body["ids"]
    refused(owner.post(DECIDE, {"ids": [three["A"]], "decision": "dismiss"}), 422, "cause")
    refused(owner.post(DECIDE, body | {"decision": "reopen"}), 422, "decision")
    for count in (0, 1001):
        refused(owner.post(DECIDE, body | {"ids": [three["A"]] * count}), 422, "ids")
    other = with_check_digit("0952110100001")
    owner.create(other)
    prefix_check.check_claims()
    clone(new_unit(other))
    hand_over(staff, outsider)
    ids = [owner.cases(gtin=other)[0]["id"], three["A"]]
    assert ok(owner.post(DECIDE, body | {"ids": ids}), 403)["ids"] == [three["A"]]
    assert {case["status"] for case in owner.cases()} == {"open"}


@pytest.mark.parametrize(
    ("route", "body"),
    [
        ("serials", {"serials": ["A"]}),
        ("serials/block", {"serials": ["A"], "reason": "stolen"}),
        ("serials/unblock", {"serials": ["A"]}),
        ("serials/block", {"lot": "l1", "reason": "stolen"}),
        ("serials/unblock", {"lot": "L1"}),
        ("serials/exempt", {"serials": ["A"]}),
        ("serials/unexempt", {"serials": ["A"]}),
    ],
)
def test_a_registry_write_reviews_only_its_own_units(three, owner, registry, monkeypatch, route, body):
    ok(owner.post(f"{registry}/serials", {"serials": [{"serial": "A", "lot": "L1"}, "B"]}))
    reviewed = []
    monkeypatch.setattr(reviews, "review", reviewed.extend)
    ok(owner.post(f"{registry}/{route}", body))
    assert (reviewed, Case.objects.filter(awaits_review=True).count()) == ([GTIN + "A"], 0)

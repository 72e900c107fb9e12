"""What the brand is told, and shoppers are not."""

import csv
from ipaddress import ip_network

import pytest

from resolver.cases import for_the_brand
from resolver.models import Scan
from resolver.scans import invented
from tests.actors import CITIES, Api, ok, refused
from tests.console.people import Person
from tests.print_runs.test_hidden_codes import WRONG, check
from tests.things import GTIN, Unit, gln

CASES = "/resolver/api/v1/cases"
APART = [CITIES["Toronto"], CITIES["Tokyo"], CITIES["Vancouver"], {"lat": -33.9, "lon": 151.2}]


def notes(owner, case, *kinds):
    return [one["note"] for one in ok(owner.get(f"{CASES}/{case['id']}"))["timeline"] if one["kind"] in kinds]


def test_invented_serials_go_into_the_products_case_until_they_are_registered(run, owner, registry, work):
    honest, serials = run().labels()[0][0], ["FAKE1", "FAKE2"]
    ok(owner.put(f"{registry}/serial-policy", {"registry_complete": True}))
    units = [honest, *map(Unit, serials)]
    assert ({Api().status(unit) for unit in units * 2}, owner.cases()) == ({"authentic"}, [])
    work()
    invented.add(Scan.objects.all())
    [case] = owner.cases()
    assert (case["serial"], case["types"]) == (None, ["serialization_error"])
    assert [note.split()[5] for note in notes(owner, case, "opened", "evidence")] == ["FAKE1.", "FAKE2."]
    assert {Api().status(unit) for unit in units} == {"authentic"}
    for serial, status in zip(serials, ("open", "cleared"), strict=True):
        ok(owner.post(f"{registry}/serials", {"serials": [serial]}))
        assert owner.cases()[0]["status"] == status


def test_an_incomplete_registry_accuses_no_serial(run, owner, shopper, work):
    run()
    shopper.verify(Unit("UNLISTED"))
    work()
    assert owner.cases() == []


@pytest.mark.parametrize(("serials", "addresses", "tries"), [(1, 1, 5), (1, 3, 1), (10, 1, 1)])
def test_repeated_wrong_codes_go_there_too(run, owner, serials, addresses, tries):
    labels, shoppers = run(serials, hidden_codes=True).labels(), [Api() for _ in range(addresses)]
    *earlier, last = [(unit, who) for unit, _ in labels for who in shoppers] * tries
    for unit, who in earlier:
        check(unit, WRONG, who)
    for_the_brand.add_wrong_codes()
    assert owner.cases() == []
    check(last[0], WRONG, last[1])
    for _ in range(2):
        for_the_brand.add_wrong_codes()
    [case] = owner.cases()
    assert (case["serial"], case["types"]) == (None, ["hidden_code_no_match"])
    assert len(notes(owner, case, "opened", "evidence")) == serials
    assert Api().status(last[0]) == "authentic"


def test_typing_mistakes_before_the_right_code_are_forgotten(run, owner, shopper):
    [(unit, code)] = run(1, hidden_codes=True).labels()
    for typed in [WRONG] * 4 + [code] + [WRONG] * 4:
        check(unit, typed, shopper)
    for_the_brand.add_wrong_codes()
    assert owner.cases() == []


def test_four_addresses_that_all_contradict_each_other_are_impossible(owner, product, unit, shopper):
    for position in APART[:2]:
        shopper.verify(unit, **position)
    for position in (APART[2], CITIES["Burnaby"], APART[3]):
        assert Api().status(unit, **position) == "authentic"
    assert Api().status(unit, **APART[0]) == "suspect"
    assert owner.anomalies(unit) == ["geographic_impossibility"]


def test_a_report_on_a_clean_unit_reaches_the_inbox_and_changes_no_verdict(owner, product, unit, shopper):
    path = f"/p/01/{GTIN}/21/{unit.serial}"
    assert "Send the report" in shopper.browse(path).text
    for number in (1, 2):
        sent = {"message": "Cloudy", "bought_at": "A kiosk", "contact": "a@shopper.example"}
        assert "Thank you" in shopper.client.post(path, sent, follow=True).text
        [case] = owner.cases(status="open", type="shopper_report")
        told = f"About the serial {unit.serial}: Cloudy\nBought at: A kiosk\nContact: a@shopper.example"
        assert (notes(owner, case, "report"), "a@" in str(case)) == ([told] * number, False)
        ok(owner.post(f"{CASES}/{case['id']}/confirm"))
    assert shopper.status(unit) == "authentic"
    assert shopper.client.post(path, sent | {"contact": "x" * 201}).status_code == 422


def test_the_owner_opens_a_case_on_any_serial_and_then_confirms_it(
    owner, outsider, registry, unit, shopper, till
):
    refused(outsider.post(CASES, unit.item()), 403)
    opened = ok(owner.post(CASES, unit.item(note="A test purchase")), 201)
    assert ok(owner.post(CASES, unit.item()), 201) == opened
    assert (shopper.status(unit), till("Toronto").sell(unit)["decision"]) == ("authentic", "sell")
    ok(owner.put(f"{registry}/serial-policy", {}))
    assert [(one["status"], one["types"]) for one in owner.cases()] == [("open", ["opened_by_owner"])]
    assert owner.decide(unit, "confirm")["verification_status"] == "counterfeit_suspected"
    assert (owner.decide(unit, "reopen")["status"], shopper.status(unit)) == ("open", "authentic")
    owner.decide(unit, "dismiss", cause="other")
    assert "The case is open" in Person(owner).does("new_case", gtin=GTIN, serial=unit.serial)


def test_a_cases_whole_evidence_is_a_file_and_a_page(run, owner, clone, till, monkeypatch):
    monkeypatch.setattr("resolver.cases.timeline.MOST_OF_A_KIND", 1)
    [(unit, code)] = run(1, lot="L1", hidden_codes=True, consignee="Acme").labels()
    check(clone(unit), code)
    case = owner.decide(unit, "confirm", note="=Not our glass")
    text = owner.get(f"{CASES}/{case['id']}/export/csv").getvalue().decode("utf-8-sig")
    rows = list(csv.DictReader(text.splitlines()))
    kinds = ["registry", "finding", "finding", "sale", "sale", "opened", "hidden_code", "confirmed"]
    assert ([row["kind"] for row in rows], rows[-1]["note"]) == (kinds, "'=Not our glass")
    page = Person(owner, "readonly").reads("evidence", case["id"])
    for shown in (text, page):
        assert all(part in shown for part in ("lot L1", "Acme", "Vancouver", "Toronto", "right code"))
        assert code not in shown


@pytest.mark.parametrize(
    ("entry", "country"),
    [
        ({"timezone": "Europe/Oslo"}, "NO"),
        ({"timezone": "Asia/Calcutta"}, "IN"),
        ({"timezone": "UTC"}, None),
        ({"timezone": "Europe/Zurich", "country": "li"}, "LI"),
    ],
)
def test_a_shops_country_is_its_time_zones_unless_it_is_given(till, entry, country):
    assert ok(till("Toronto").put(f"/resolver/api/v1/shops/{gln(1)}", entry))["country"] == country


def test_a_run_counts_each_unit_once_for_a_country(run, owner, till, settings, work):
    settings.COUNTRY_HEADER, settings.TRUSTED_PROXIES = "CF-IPCountry", (ip_network("192.0.2.1"),)
    made, anywhere, chain = run(5, markets=["fr"], consignee="Acme"), run(1), till("Toronto")
    units, proxy = [unit for unit, _ in made.labels()], Api(address="192.0.2.1")
    for number, zone in enumerate(["Europe/Paris", "Europe/Berlin"]):
        ok(chain.put(f"/resolver/api/v1/shops/{gln(number)}", {"timezone": zone}))
    chain.upload(
        *(
            unit.item(gln=gln(number), event_id=unit.serial)
            for unit, number in zip(units, (0, 1, 1), strict=False)
        )
    )
    seen = [
        (units[1], "DE"),
        (units[1], "us"),
        (units[1], "US"),
        (units[3], "T1"),
        (anywhere.labels()[0][0], "US"),
    ]
    for unit, country in seen:
        proxy.get(unit.url, headers={"CF-IPCountry": country})
    proxy.get(f"/01/{GTIN}/21/{units[4].serial}", headers={"CF-IPCountry": "FR"})
    Api().get(units[3].url, headers={"CF-IPCountry": "JP"})
    work()
    assert (made.read()["units_by_country"], made.read()["off_market"]) == ({"DE": 2, "FR": 2, "US": 1}, 2)
    assert (anywhere.read()["units_by_country"], anywhere.read()["off_market"]) == ({"US": 1}, 0)
    assert [one["id"] for one in ok(owner.get("/resolver/api/v1/stats"))["off_market_runs"]] == [
        made.made["id"]
    ]
    assert "FR Acme 2 of 5" in Person(owner).reads("home")
    assert ({Api().status(unit) for unit in units}, owner.cases()) == ({"authentic"}, [])
    ok(chain.post("/resolver/api/v1/scans/retract", {"event_ids": [unit.serial for unit in units[1:3]]}))
    assert (made.read()["units_by_country"], made.read()["off_market"]) == ({"DE": 1, "FR": 2, "US": 1}, 1)

import json
import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.conf import settings
from django.db import connection
from django.test.utils import CaptureQueriesContext

from resolver.models import Unit as StoredUnit
from tests.actors import Api, day, ok, refused
from tests.console.people import words
from tests.processes import wait_for
from tests.things import GTIN, Unit, with_check_digit

AUTHENTICATE = "/resolver/api/v1/authenticate"
WRONG = "ACDE-FHJK-MNPR"


@pytest.fixture
def label(run):
    return run(lot="L1", hidden_codes=True).labels()[0]


def check(unit, code, shopper=None, **fields):
    return ok((shopper or Api()).post(AUTHENTICATE, unit.item(hidden_code=code, **fields)))


def told(reply):
    return reply["result"], reply["recommendation"]


def heading(text):
    return re.search("(?s)<h1>.*?</h1>", text)[0]


def page(shopper, unit, code, **headers):
    return shopper.client.post(f"/p/01/{GTIN}/21/{unit.serial}", {"hidden_code": code}, headers=headers)


def test_the_first_check_gets_a_receipt_and_later_ones_its_date(label, owner, settings):
    unit, code = label
    first = check(unit, f" {code.lower().replace('-', ' – ')} ")
    settings.SECRET_KEY = "another" * 8
    again, later = check(unit, code, receipt=first["receipt"]), check(unit, code, receipt="x" * 22)
    assert told(first) == told(again) == ("first_check", "proceed")
    assert (told(later), later["check_count"], "receipt" in later) == (
        ("checked_before", "flag_for_review"),
        2,
        False,
    )
    assert later["first_checked_at"] == first["first_checked_at"]
    assert owner.look_up(unit)["scanHistory"] is None


@pytest.mark.plain_postgres
def test_every_miss_looks_alike_costs_the_same_and_flags_nothing(label, run, owner):
    (unit, code), (plain, _) = label, run().labels()[0]
    replies, counts = [], []
    for one, typed in [(unit, WRONG), (unit, ""), (plain, ""), (plain, code), (Unit("INVENTED"), code)]:
        with CaptureQueriesContext(connection) as queries:
            replies.append(check(one, typed) | {"checked_at": None})
        counts.append(len(queries))
    assert replies == [{"result": "no_match", "checked_at": None, "recommendation": "flag_for_review"}] * 5
    assert (len(set(counts)), StoredUnit.objects.count()) == (1, 0)
    assert told(check(unit, code)) == ("first_check", "proceed")


def test_a_fourth_shopper_is_an_anomaly_until_it_is_dismissed(label, owner, shopper):
    unit, code = label
    receipt = check(unit, code)["receipt"]
    for who in (shopper, shopper, Api()):
        check(unit, code, who)
    check(unit, code, receipt=receipt)
    assert owner.anomalies(unit) == []
    check(unit, code)
    assert (owner.anomalies(unit), owner.cases()[0]["types"]) == (["hidden_code_reused"],) * 2
    assert told(check(unit, code, receipt=receipt)) == ("first_check", "flag_for_review")
    dismissed = owner.decide(unit, "dismiss", cause="other")
    assert [entry["kind"] for entry in dismissed["timeline"]].count("hidden_code") == 4
    check(unit, code)
    assert shopper.status(unit) == "authentic"


@pytest.mark.parametrize("reason", ["recalled", "blocked_serial", "confirmed_counterfeit", "expired"])
def test_safety_outranks_a_match(label, owner, registry, shopper, reason):
    unit, code = label
    path, body = {
        "recalled": (f"/compliance/api/v1/products/{GTIN}/recalls", {"title": "Glass", "lots": ["L1"]}),
        "blocked_serial": (f"{registry}/serials/block", {"serials": [unit.serial], "reason": "stolen"}),
        "confirmed_counterfeit": ("/resolver/api/v1/cases", unit.item()),
        "expired": (f"{registry}/serials", {"serials": [{"serial": unit.serial, "expiry": day(-3)}]}),
    }[reason]
    assert owner.post(path, body).status_code < 300
    if reason == "confirmed_counterfeit":
        owner.decide(unit, "confirm")
    text = page(shopper, unit, code).text
    assert ("verdict good" in text, "The warning above still applies" in text) == (False, True)
    assert "hidden code" not in heading(text)
    reply = check(unit, code, receipt=shopper.client.cookies["receipt"].value)
    assert (told(reply), reply["reasons"]) == (("first_check", "flag_for_review"), [{"type": reason}])


def test_the_right_code_tells_the_original_from_its_copies(label, clone, shopper):
    unit, code = label
    clone(unit)
    assert "is suspect" in page(shopper, unit, WRONG).text
    text = page(shopper, unit, code).text
    assert ("Genuine" in text, "is suspect" in text, shopper.status(unit)) == (True, False, "suspect")


def test_calls_share_verifys_limit(label, shopper):
    unit, code = label
    for _ in range(30):
        shopper.verify(unit)
        check(unit, WRONG, shopper)
    refused(shopper.post(AUTHENTICATE, unit.item(hidden_code=code)), 429)
    assert page(shopper, unit, code).status_code == 429


def test_the_page_asks_on_every_unit_of_such_a_product_and_no_other(run, product, shopper):
    plain = run().labels()[0][0]
    assert "hidden_code" not in shopper.browse(f"/01/{GTIN}/21/{plain.serial}").text
    units = [plain, run(hidden_codes=True).labels()[0][0], Unit("INVENTED")]
    [text] = {Api().browse(f"/01/{GTIN}/21/{one.serial}").text.replace(one.serial, "") for one in units}
    assert 'name="hidden_code"' in text


def test_the_page_remembers_the_receipt_from_before_the_first_check(label, shopper):
    unit, code = label
    shopper.browse(f"/01/{GTIN}/21/{unit.serial}")
    receipt = shopper.client.cookies["receipt"].value
    missed = page(shopper, unit, WRONG)
    assert "usually a typing mistake" in words(missed)
    assert (WRONG in missed.text, "verdict good" in missed.text) == (False, False)
    for _ in range(2):
        # As with a double tap, whose first reply is lost.
        shopper.client.cookies["receipt"] = receipt
        assert "Genuine: you are the first" in page(shopper, unit, code).text
    later = page(Api(), unit, code)
    assert ("checked before" in later.text, "Checks so far: 2" in later.text, code in later.text) == (
        True,
        True,
        False,
    )


def test_each_language_has_words_for_each_result(run):
    labels, headings = run(9, hidden_codes=True).labels(), set()
    for (unit, code), (language, _) in zip(labels, settings.LANGUAGES, strict=True):
        for typed in (WRONG, code, code):
            headings.add(heading(page(Api(), unit, typed, **{"Accept-Language": language}).text))
    assert len(headings) == 27


def test_of_many_at_once_one_is_first_and_one_run_is_made(live):
    gtin, brand = with_check_digit("0952777700001"), live.org("Spirits", "--prefix", "9527777")
    live.http.post("/products/api/v1/products", json={"gtin": gtin}, headers=brand)
    wait_for(lambda: live.http.get(f"/resolver/api/v1/products/{gtin}/serials", headers=brand).is_success)

    def make(_):
        body, headers = {"count": 5, "hidden_codes": True}, brand | {"Idempotency-Key": "one"}
        return live.http.post(
            f"/resolver/api/v1/products/{gtin}/print-runs", json=body, headers=headers
        ).json()["id"]

    def give(numbered):
        number, cells = numbered
        body = {"gtin": gtin, "serial": cells[1], "hidden_code": cells[-1]}
        return live.http.post(AUTHENTICATE, json=body, headers={"X-Forwarded-For": f"10.9.9.{number}"}).json()

    with ThreadPoolExecutor(8) as pool:
        [run_id] = set(pool.map(make, range(8)))
        lines = live.http.get(f"/resolver/api/v1/print-runs/{run_id}/export/csv", headers=brand).text.split()[
            1:
        ]
        rows = [line.split(",") for line in lines]
        replies = list(pool.map(give, enumerate(row for row in rows for _ in range(8))))
    assert [reply["result"] for reply in replies].count("first_check") == len(rows) == 5
    elsewhere = (
        live.server.output()
        + live.http.get("/resolver/api/v1/cases", headers=brand).text
        + json.dumps(replies)
    )
    assert not any(row[-1] in elsewhere for row in rows)

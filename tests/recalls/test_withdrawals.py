"""A retailer's own withdrawals."""

import pytest

from resolver.models import Delivery, Recall
from tests.actors import ok, refused
from tests.console.people import Person
from tests.recalls.routes import API, ENDED, FEED, OF_PRODUCT, UNCATALOGUED, url
from tests.things import GTIN, gln

EVENTS = ["recall.opened", "recall.updated", "recall.closed"]
PACK = f"(01){GTIN}(10)L1"


@pytest.fixture
def chain(till):
    return till("Toronto")


@pytest.fixture
def withdraw(chain):
    return lambda **fields: ok(chain.post(OF_PRODUCT, {"title": "Off smell", "private": True, **fields}), 201)


def test_it_stops_only_the_retailers_own_tills(withdraw, chain, till, owner, product, shopper, unit):
    opened = withdraw(lots=["L1"])
    assert (opened["private"], opened["opened_by"], len(opened["history"])) == (True, "retailer", 1)
    assert (chain.check(PACK), chain.check(GTIN)) == (["stop", "withdrawn"], ["review", "recall_possible"])
    sold = chain.sell(unit, lot="L1")
    assert (sold["decision"], sold["verificationStatus"], sold["anomalies"]) == ("stop", "authentic", [])
    assert till("Tokyo").check(PACK) == till("Tokyo").check(GTIN) == ["sell"]
    assert (owner.look_up(unit)["reasons"], owner.cases()) == ([], [])
    assert "recalled" not in shopper.browse(f"/p/01/{GTIN}/10/L1").text
    ok(chain.patch(url(opened), ENDED))
    assert chain.check(PACK) == ["sell"]


def test_nobody_else_sees_it(withdraw, chain, till, owner, product, staff):
    for reader in (chain, owner, till("Tokyo")):
        ok(reader.post("/resolver/api/v1/webhooks", {"url": "https://a.invalid", "events": EVENTS}), 201)
    opened = withdraw()
    ok(chain.patch(url(opened), {"lots": ["L1"]}))
    lists = (FEED, OF_PRODUCT, f"{API}/products/{GTIN}/batches/L1/recalls")
    for other in (owner, till("Tokyo")):
        assert [ok(other.get(path))["pagination"]["total_count"] for path in lists] == [0, 0, 0]
        for reply in (
            other.get(url(opened)),
            other.patch(url(opened), ENDED),
            other.get(f"{url(opened)}/report"),
        ):
            refused(reply, 404)
        person = Person(other)
        assert "Off smell" not in person.reads("recalls")
        assert person.get("recall", opened["id"]).status_code == 404
    assert [ok(chain.get(path))["pagination"]["total_count"] for path in lists] == [1, 1, 1]
    assert sorted(Delivery.objects.values_list("event", "webhook__organization")) == [
        (event, chain.organization.id) for event in EVENTS[:2]
    ]
    assert staff.listed("/admin/resolver/recall/") == []
    assert staff.client.get(staff.url(Recall.objects.get())).status_code == 302


def test_it_may_be_limited_to_some_shops(withdraw, chain):
    opened = withdraw(glns=[gln(1)])
    answers = [chain.check(GTIN, **shop) for shop in ({"gln": gln(1)}, {"gln": gln(2)}, {})]
    assert answers == [["stop", "withdrawn"], ["sell"], ["review", "recall_possible"]]
    ok(chain.patch(url(opened), {"glns": None}))
    assert chain.check(GTIN, gln=gln(2)) == ["stop", "withdrawn"]


def test_only_a_retailer_opens_one_and_it_stays_private(withdraw, chain, owner, product):
    ok(chain.post(f"{API}/products/{UNCATALOGUED}/recalls", {"title": "Glass", "private": True}), 201)
    refused(owner.post(OF_PRODUCT, {"title": "Glass", "private": True}), 403)
    refused(owner.post(OF_PRODUCT, {"title": "Glass", "glns": [gln(1)]}), 422, "glns")
    refused(chain.post(OF_PRODUCT, {"title": "Glass"}), 403)
    refused(chain.patch(url(withdraw()), {"private": False}), 422, "private")


def test_the_console_shows_the_reading_and_its_confirmation_spells_it_out(chain):
    editor, typed = Person(chain, "editor"), {"gtin": GTIN, "title": "Off smell", "severity": "UNKNOWN"}
    assert "Also read as: L8 to L9, L10 to L12" in editor.does("new_withdrawal", lots="L8-L12", **typed)
    assert not Recall.objects.exists()
    assert "Your withdrawal" in editor.does("new_withdrawal", lots="L8-L12", confirmed="", **typed)
    editor.does("new_withdrawal", lots="M1-M3\n21FEB2041", confirmed="", as_written="on", **typed)
    answers = [chain.check(GTIN, lot=lot, expiry="2041-02-21")[0] for lot in ("L9", "M1-M3", "M2")]
    assert answers == ["stop", "stop", "sell"]

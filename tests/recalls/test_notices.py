"""Regulators' notices at the till, in the API and in the console."""

import pytest

from resolver.models import Recall
from tests.actors import CHECK, day, ok, refused
from tests.console.people import Person
from tests.recalls.notices import fiche, food, store
from tests.recalls.routes import API, ENDED, UNCATALOGUED, url
from tests.things import GTIN, gln, with_check_digit

NOTICES = f"{API}/notices"
NOTICED, STOPPED, SELL = ["review", "recall_notice"], ["stop", "withdrawn"], ["sell"]
OATS = f"Oat biscuits, EAN {GTIN[1:]}"
BEST_BEFORE = "date de durabilité minimale"


@pytest.fixture
def chain(till):
    return till("Toronto")


def address(reader):
    return f"{NOTICES}/{ok(reader.get(NOTICES))['data'][0]['id']}"


def test_only_retailers_tills_are_told(chain, owner, product, shopper, unit):
    store(food(OATS))
    [reason] = ok(chain.get(CHECK, code=f"(01){GTIN}(10)ANY"))["reasons"]
    assert all(
        part in reason["description"] for part in ("openFDA", "F-0001-2026", "Undeclared milk", "21302")
    )
    assert (reason["type"], reason["notices"][0]["source"]) == ("recall_notice", "openFDA")
    assert chain.check(with_check_digit(f"1{GTIN[1:-1]}")) == NOTICED
    sold = chain.sell(unit)
    assert (sold["decision"], sold["verificationStatus"]) == ("review", "authentic")
    assert (ok(owner.get(CHECK, code=GTIN))["decision"], shopper.status(unit)) == ("sell", "authentic")
    assert "milk" not in shopper.browse(f"/p/01/{GTIN}").text
    assert ok(chain.get(f"{API}/recalls"))["data"] == []


@pytest.mark.parametrize(
    ("record", "answer"),
    [
        (food(OATS, age=179), NOTICED),
        (food(OATS, age=180), SELL),
        (food(OATS, status="Completed"), NOTICED),
        (food(OATS, status="Terminated"), SELL),
        (fiche([GTIN, "x1"], date_de_fin_de_la_procedure_de_rappel=day(0)), NOTICED),
        (fiche([GTIN, "x1"], date_de_fin_de_la_procedure_de_rappel=day(-1)), SELL),
    ],
)
def test_it_lapses_when_its_source_ends_it_or_after_180_days(chain, record, answer):
    store(record)
    assert chain.check(GTIN) == answer


def test_a_worker_that_remembers_a_notice_lets_it_lapse(chain, monkeypatch):
    store(food(OATS, age=179))
    assert chain.check(GTIN) == NOTICED
    monkeypatch.setattr("resolver.scans.recording.time", type("Later", (), {"time": lambda: 4e9}))
    assert chain.check(GTIN) == SELL


@pytest.mark.parametrize(
    ("code", "answer"),
    [
        ("(10)2014", NOTICED),
        ("(15)420101(10)21188", NOTICED),
        ("(15)410221", NOTICED),
        ("(15)410301(10)2015", SELL),
        ("(15)410221(10)2015", SELL),
        ("(15)410615(10)2015", NOTICED),
        ("(10)2015", NOTICED),
    ],
)
def test_rappelconsos_lots_and_dates_are_read(chain, code, answer):
    by_lot = f"{GTIN}$lots n° 2014 et 21188${BEST_BEFORE}$2041-02-21$"
    store(fiche(f"{by_lot}|{GTIN}$tous les lots${BEST_BEFORE}$2041-06-01$2041-06-30"))
    assert chain.check(f"(01){GTIN}{code}") == answer


def test_the_latest_version_is_kept_whatever_the_order(chain):
    first, second = fiche([GTIN, "a1"]), fiche([GTIN, "b2"], numero_version=10)
    for record in (first, second, first | {"numero_version": 2}):
        store(record)
    assert [chain.check(GTIN, lot=lot) for lot in ("A1", "B2")] == [SELL, NOTICED]
    for status in ("Ongoing", "Terminated", "Ongoing"):
        store(food(f"UPC {UNCATALOGUED}", status=status))
    assert chain.check(UNCATALOGUED) == SELL


def test_a_dismissal_is_for_one_retailer_until_the_notice_names_other_packs(chain, till, owner):
    store(fiche([GTIN, "a1"]))
    notice = address(chain)
    refused(owner.post(f"{notice}/dismiss"), 403)
    assert ok(chain.post(f"{notice}/dismiss"))["decision"] == "dismissed"
    store(fiche([GTIN, "a1"], numero_version=2, libelle="renamed"))
    assert (chain.check(GTIN), till("Tokyo").check(GTIN)) == (SELL, NOTICED)
    assert ok(till("Tokyo").get(notice))["decision"] == "undecided"
    ok(chain.post(f"{notice}/reopen"))
    assert chain.check(GTIN) == NOTICED
    ok(chain.post(f"{notice}/dismiss"))
    store(fiche([GTIN, "a1 et a2"], numero_version=3))
    assert chain.check(GTIN) == NOTICED


def test_adopting_opens_a_withdrawal_for_each_barcode(chain, till):
    store(
        fiche(
            [GTIN, "a1 et a2", "non concerné", f"|{UNCATALOGUED}", "tous les lots", BEST_BEFORE, "2041-02-21"]
        )
    )
    adopted = ok(chain.post(f"{address(chain)}/adopt"), 201)
    told = [
        (one["gtin"], one["lots_read_as"], one["expiry_to"], one["private"]) for one in adopted["withdrawals"]
    ]
    assert told == [(GTIN, ["a1", "a2"], None, True), (UNCATALOGUED, [], "2041-02-21", True)]
    assert (chain.check(GTIN, lot="A2"), till("Tokyo").check(GTIN, lot="A2")) == (STOPPED, NOTICED)
    for action in ("adopt", "dismiss", "reopen"):
        refused(chain.post(f"{address(chain)}/{action}"), 409)
    ok(chain.patch(url(adopted["withdrawals"][0]), ENDED))
    assert chain.check(GTIN, lot="A2") == SELL


def test_an_adoption_may_correct_the_barcodes_and_lots(chain):
    store(food("Oat biscuits in a tin"))
    adopt = f"{address(chain)}/adopt"
    refused(chain.post(adopt), 422, "gtins")
    refused(chain.post(adopt, {"gtins": [GTIN], "lots": ["see above"]}), 422, "lots.0")
    assert not Recall.objects.exists()
    ok(chain.post(adopt, {"gtins": [GTIN[1:]], "lots": ["21302"], "glns": [gln(1)]}), 201)
    assert [chain.check(GTIN, lot=lot, gln=gln(1)) for lot in ("21302", "21304")] == [STOPPED, SELL]


def test_the_list_searches_and_follows_changes(chain):
    store(food(OATS, "F-1"), food("Loose nuts", "F-2"), food("Old tea", "F-3", age=400))
    mark = ok(chain.get(NOTICES))["data"][0]["updated_at"]
    store(fiche(["x1"], "F-4"))
    later = ok(chain.get(NOTICES))["data"][0]["updated_at"]
    wanted = [
        ({"updated_since": mark}, "1234"),
        ({"updated_since": later}, "4"),
        ({"q": "NUTS milk"}, "2"),
        ({"q": "9 521101 530018"}, "1"),
        ({"gtin": GTIN}, "1"),
        ({"has_barcode": "false", "status": "active"}, "24"),
        ({"status": "lapsed"}, "3"),
        ({"source": "rappelconso"}, "4"),
        ({"decision": "dismissed"}, ""),
    ]
    for filters, numbers in wanted:
        assert sorted(one["reference"][-1] for one in ok(chain.get(NOTICES, **filters))["data"]) == [*numbers]


def test_the_consoles_inbox_leads_to_a_withdrawal(chain):
    store(fiche([GTIN, "a1", "non concerné", f"|{UNCATALOGUED}", "b1-b3", "non concerné"]))
    editor, notice = Person(chain, "editor"), address(chain).rpartition("/")[2]
    assert "Licence Ouverte" in editor.reads("notices")
    assert "each barcode keeps its own" in editor.reads("adopt", notice)
    typed = {"gtins": f"{GTIN}\r\n{UNCATALOGUED}", "title": "Glass", "severity": "UNKNOWN"}
    assert "Also read as: b1 to b3" in editor.does("adopt", notice, **typed)
    assert "2 withdrawals opened" in editor.does("adopt", notice, confirmed="", **typed)
    assert chain.check(GTIN, lot="A1") == chain.check(UNCATALOGUED, lot="B2") == STOPPED
    assert "nothing to decide" in editor.reads("notices")

"""Scans with no serial, and the report of what each shop sold."""

import csv
from datetime import timedelta

import pytest

from resolver.models import ProductDay, Scan, Unit
from resolver.scans import lot_scans, rollups
from tests.actors import CHECK, day, ok, refused
from tests.console.people import Person
from tests.epcis import documents
from tests.epcis.sending import send
from tests.recalls.routes import ENDED, OF_PRODUCT, url
from tests.things import GTIN, at, gln, new_unit

SCANS = "/resolver/api/v1/scans"
L1, L2 = f"(01){GTIN}(10)L1", f"(01){GTIN}(10)L2"


@pytest.fixture
def chain(till):
    return till("Toronto")


def stored(chain, *names, **filters):
    return [tuple(row[name] for name in names) for row in reversed(ok(chain.get(SCANS, **filters))["data"])]


def counts(reader, recall):
    return {row.pop("gln"): list(row.values()) for row in ok(reader.get(f"{url(recall)}/report"))["data"]}


def test_a_scan_is_kept_if_it_has_a_lot_or_did_not_sell(chain, recall, unit):
    def is_kept(code, **query):
        return chain.get(CHECK, code=code, **{"gln": gln(1)} | query)["X-Closient-Recorded"] == "true"

    assert [is_kept(GTIN), is_kept(L1), is_kept(L1, record="false"), is_kept(L1, gln="")] == [0, 1, 0, 0]
    recall(lots=["L1"])
    assert [is_kept(GTIN), is_kept(L1)] == [True, True]
    chain.sell(unit, lot="L1")
    assert stored(chain, "gtin", "serial", "lot", "decision", "reasons") == [
        (GTIN, "", "L1", "sell", []),
        (GTIN, "", "", "review", ["recall_possible"]),
        (GTIN, "", "L1", "stop", ["recalled"]),
        (GTIN, unit.serial, "L1", "stop", ["recalled"]),
    ]
    filters = [{"gtin": GTIN}, {"lot": "l1"}, {"decision": "stop"}, {"serial": GTIN[-4:] + "L1"}]
    assert [len(stored(chain, **one)) for one in filters] == [4, 3, 2, 0]
    assert Unit.objects.count() == 1


def test_a_key_that_may_not_record_still_checks_a_lot_at_a_shop(chain, owner):
    for key in (chain.key("readonly"), owner):
        assert ok(key.get(CHECK, code=L1, gln=gln(1)))["decision"] == "sell"
    assert not Scan.objects.exists()


def test_a_batch_takes_them_once_and_can_be_retracted(chain, recall, unit):
    recall(lots=["L1"])
    items = [{"code": L1}, unit.item(), {"gtin": GTIN, "lot": "L2"}, {"code": "4006381333931"}, {"code": L1}]
    body = {"scans": [item | {"event_id": "receipt 1"} for item in items]}
    first, again = ok(chain.post(SCANS, body)), ok(chain.post(SCANS, body))
    for reply in (first, again):
        assert [one["decision"] for one in reply["results"]] == ["stop", "review", "sell", "sell", "stop"]
    assert stored(chain, "lot") == [("L1",), ("",), ("L2",)]
    assert ok(chain.post(f"{SCANS}/retract", {"batch_id": first["batch_id"]})) == {"retracted": 3}
    assert not Scan.objects.exists()


def test_they_stay_out_of_the_figures_and_are_purged_when_old(chain, unit, settings, monkeypatch):
    chain.upload(
        unit.item(scanned_at=at()), *({"code": L1, "scanned_at": at(days=n)} for n in (0, 1, 2, 399))
    )
    rollups.advance(timedelta(seconds=-1))
    assert ProductDay.objects.exclude(gtin=GTIN).count() == 0
    settings.LOT_SCAN_DAYS = 30
    monkeypatch.setattr(lot_scans, "PURGED_AT_ONCE", 1)
    assert [lot_scans.purge(), lot_scans.purge()] == [True, False]
    assert stored(chain, "serial") == [(unit.serial,), ("",)]


def test_the_report_counts_each_shops_covered_packs(
    chain, till, owner, outsider, registry, recall, monkeypatch
):
    monkeypatch.setattr("resolver.scans.recall_reports._READ_AT_ONCE", 3)
    early, late, spared, other = units = [new_unit() for _ in range(4)]
    lots = [{"serial": one.serial, "lot": "L2" if one is other else "L1"} for one in units]
    ok(owner.post(f"{registry}/serials", {"serials": lots}))
    here, before = {"gln": gln(1)}, {"gln": gln(1), "scanned_at": at(days=1)}
    chain.upload(
        *(one.item(kind="receiving", gln=gln(1), scanned_at=at()) for one in units),
        {"code": f"(02){GTIN}(37)12(10)L1", "kind": "receiving"} | before,
        *(early.item(**before), other.item(**before), {"code": L1} | before, {"code": L2} | before),
    )
    opened = recall(lots=["L1"])
    chain.upload(
        *(late.item(**here), late.item(**here), spared.item(**here), spared.item(kind="void", **here)),
        *({"code": L1, "event_id": name} | here for name in "abcd"),
        {"code": L1, "kind": "void"} | here,
        {"code": L1, "kind": "void", "cancels": "a"} | here,
        {"code": GTIN, "kind": "void", "cancels": "b"} | here,
        *({"code": code} | here for code in (L2, GTIN)),
    )
    till("Tokyo").upload({"code": L1, "gln": gln(2)})
    own = {gln(1): [15, 2, 6, 2, "Toronto"]}
    assert (counts(chain, opened), counts(owner, opened)) == (own, own | {gln(2): [0, 0, 1, 1, "Tokyo"]})
    refused(outsider.get(f"{url(opened)}/report"), 403)
    text = owner.get(f"{url(opened)}/report/export/csv").getvalue().decode("utf-8-sig")
    assert list(csv.reader(text.splitlines()))[:2] == [
        ["retailer", "gln", "received", "sold_before", "offered_after", "sold_after"],
        ["Toronto", f"'{gln(1)}", "15", "2", "6", "2"],
    ]
    page = Person(owner).reads("recall", opened["id"])
    assert "7 came to a till, and 3 were sold" in page
    assert "This cannot count" in page


def test_a_void_is_kept_though_the_withdrawal_has_ended(chain):
    opened = ok(chain.post(OF_PRODUCT, {"title": "Off smell", "private": True}), 201)
    for name in "abc":
        chain.check(GTIN, gln=gln(1), event_id=name)
    ok(chain.patch(url(opened), ENDED))
    for void in ({"cancels": "a"}, {}, {"cancels": "unknown"}):
        chain.check(GTIN, gln=gln(1), kind="void", **void)
    assert (counts(chain, opened), Scan.objects.count()) == ({gln(1): [0, 0, 3, 1, "Toronto"]}, 5)


def test_a_pallet_counts_once_though_its_label_gives_a_count_too(chain, owner, recall):
    units = [new_unit(), new_unit()]
    send(owner, documents.commission(units), documents.pack(documents.pallet(), units))
    opened = recall(recall_date=day(0))
    label = f"(00){documents.sscc()}(02){GTIN}(37)2"
    assert chain.upload({"code": label, "kind": "receiving", "gln": gln(1)})[0]["decision"] == "stop"
    assert counts(owner, opened) == {gln(1): [2, 0, 0, 0, "Toronto"]}
    assert set(stored(chain, "decision")) == {("stop",)}

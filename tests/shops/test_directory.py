import io
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from tests.actors import CHECK, CITIES, Till, ok, refused
from tests.things import GTIN, at, gln

SHOPS = "/resolver/api/v1/shops"
A, B = gln(1), gln(2)
VANCOUVER = CITIES["Vancouver"]
DOWN_THE_ROAD = {"lat": VANCOUVER["lat"] + 0.006, "lon": VANCOUVER["lon"]}


@pytest.fixture
def chain(db):
    return Till("Chain", {})


def upload(chain, text, encoding="utf-8", **query):
    return chain.client.post(f"{SHOPS}/import", {"file": io.BytesIO(text.encode(encoding)), **query})


def test_a_shop_is_put_replaced_listed_and_removed(chain):
    entry = {"gln": A, "name": "Gastown", **VANCOUVER, "timezone": "America/Vancouver", "country": "CA"}
    assert ok(chain.put(f"{SHOPS}/{A}", entry | {"timezone": "america/vancouver"})) == entry
    assert ok(chain.get(f"{SHOPS}/{A}")) == entry
    assert ok(chain.get(SHOPS, q="gas"))["data"] == [entry]
    assert ok(Till("Rival", {}).get(SHOPS))["data"] == []
    ok(chain.put(f"{SHOPS}/{A}", {"name": "Moved"}))
    assert ok(chain.get(SHOPS))["data"] == [dict.fromkeys(entry) | {"gln": A, "name": "Moved"}]
    assert chain.delete(f"{SHOPS}/{A}").status_code == 204
    refused(chain.get(f"{SHOPS}/{A}"), 404)


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"lat": 1}, "lon"),
        ({"lat": 0, "lon": 0}, "lat"),
        ({"lat": 91, "lon": 0}, "lat"),
        ({"timezone": "Mars/Olympus"}, "timezone"),
        ({"timezone": "../../etc/passwd"}, "timezone"),
    ],
)
def test_a_bad_entry_is_refused_by_field(chain, body, field):
    refused(chain.put(f"{SHOPS}/{A}", body), 422, field)


def test_a_listed_gln_and_a_fix_near_it_are_one_place(chain, unit):
    chain.put(f"{SHOPS}/{A}", VANCOUVER)
    chain.sell(unit, at(days=1), gln=A)
    [reply] = chain.upload(unit.item(scanned_at=at(days=1, minutes=2), **DOWN_THE_ROAD))
    assert (reply["anomalies"], reply["scanHistory"]["distinctRetailLocations"]) == ([], 1)


def test_a_listed_gln_has_a_position_from_the_next_scan(chain, till, unit):
    till("Tokyo").sell(unit, at(days=1), kind="receiving")
    assert chain.sell(unit, at(days=1, minutes=5), gln=A, kind="receiving")["anomalies"] == []
    chain.put(f"{SHOPS}/{A}", VANCOUVER)
    chain.sell(unit, at(days=1, minutes=30), gln=A)
    assert chain.anomalies(unit) == ["geographic_impossibility"]


def test_a_date_passes_at_the_shops_midnight(chain):
    east, west = "Pacific/Kiritimati", "Etc/GMT+12"
    chain.put(f"{SHOPS}/{A}", {"timezone": east})
    chain.put(f"{SHOPS}/{B}", {"timezone": west})
    code = f"(01){GTIN}(17){datetime.now(ZoneInfo(east)) - timedelta(1):%y%m%d}"
    assert chain.check(code, gln=A) == ["stop", "expired"]
    assert ok(chain.key("readonly", gln=A).get(CHECK, code=code))["decision"] == "stop"
    assert chain.check(code, gln=B) == chain.check(code) == ["sell"]


def test_a_table_is_imported_as_people_save_it(chain):
    chain.put(f"{SHOPS}/{B}", {"name": "Old", "timezone": "Europe/Berlin"})
    text = (
        "Filialen 2026\n\nGLN;Store name;Latitude;Longitude;Time zone\n"
        f"614141073467;Köln;50,938;6,960;Europe/Berlin\n{B};Bonn;;;\n{B};Bonn;;;\n{B};Other;;;\n"
        f"{A};Nowhere;0;0;\n123;Short;;;\n"
    )
    assert ok(upload(chain, text, "cp1252", dry_run=True))["created"] == 1
    assert len(ok(chain.get(SHOPS))["data"]) == 1
    report = ok(upload(chain, text, "cp1252"))
    assert [report[count] for count in ("total_rows", "created", "updated", "skipped")] == [6, 1, 1, 1]
    assert [(error["line"], error["column"]) for error in report["errors"]] == [
        (7, "gln"),
        (8, "lat"),
        (9, "gln"),
    ]
    assert [list(shop.values()) for shop in ok(chain.get(SHOPS))["data"]] == [
        ["0614141073467", "Köln", 50.938, 6.96, "Europe/Berlin", "DE"],
        [B, "Bonn", None, None, "Europe/Berlin", "DE"],
    ]

import pytest

from resolver.models import Scan
from resolver.scans.schemas import FullVerification, MinimalVerification
from tests.actors import CITIES, Api, ok, refused
from tests.things import GTIN, Unit, at, gln, new_unit

VERIFY = "/resolver/api/v1/verify"


def test_a_sale_at_a_second_store_is_suspect_to_the_till_and_to_a_shopper(till, shopper, unit):
    assert till("Vancouver").sell(unit, at(days=1))["verificationStatus"] == "authentic"
    verdict = till("Toronto").sell(unit, at(days=5))
    FullVerification.model_validate(verdict)
    assert (verdict["verificationStatus"], verdict["recommendation"]) == ("suspect", "flag_for_review")
    assert verdict["scanHistory"] == {
        "totalScans": 2,
        "retailerScans": 2,
        "consumerScans": 0,
        "distinctRetailLocations": 2,
        "firstSeen": at(days=1),
    }
    [anomaly] = verdict["anomalies"]
    assert anomaly["type"] == "duplicate_retail_scan"
    assert anomaly["priorEvent"] == {
        "location": "49.2827,-123.1207",
        "retailer": "Vancouver",
        "scannedAt": at(days=1),
    }
    assert MinimalVerification.model_validate(shopper.verify(unit)).verificationStatus == "suspect"


def test_a_never_seen_serial_and_a_clean_one_look_alike_to_a_shopper(till, unit):
    till("Toronto").sell(unit)
    known, unknown = (
        Api(address=address).get(u.url) for u, address in [(unit, "10.9.9.9"), (new_unit(), "10.9.9.9")]
    )
    assert list(known.headers) == list(unknown.headers)
    assert known["Cache-Control"] == "no-store"
    varying = {"serialNumber": "", "verifiedAt": ""}
    assert ok(known) | varying == ok(unknown) | varying


def test_look_ups_and_head_record_nothing(till, owner, shopper, unit):
    assert owner.verify(unit)["scanHistory"] is None
    assert till("Toronto").sell(unit, record="false")["scanHistory"] is None
    assert shopper.client.head(unit.url).status_code == 200
    assert till("Toronto").client.head(unit.url, CITIES["Toronto"]).status_code == 200
    assert not Scan.objects.exists()


def test_a_keys_shop_is_the_location_unless_the_query_has_one(till, unit):
    key = till("Toronto").key("editor", gln=gln(1))
    key.verify(unit)
    assert key.verify(unit, gln=gln(2))["anomalies"][0]["priorEvent"]["location"] == f"GLN:{gln(1)}"


def test_only_a_retailers_manager_or_editor_records(till, owner, unit):
    for caller in (owner, till("Toronto").key("readonly")):
        assert "record=false" in refused(caller.get(unit.url, gln=gln(1)), 403)
    assert not Scan.objects.exists()


def test_all_lengths_of_a_gtin_are_one_unit_and_each_is_echoed(shopper, owner):
    for gtin in ("95200002", "000095200002", "0000095200002", "00000095200002", "095200002"):
        assert shopper.verify(Unit("A", gtin))["gtin"] == gtin
    assert owner.look_up(Unit("A", "95200002"))["scanHistory"]["consumerScans"] == 5
    assert owner.look_up(Unit("a", "95200002"))["scanHistory"] is None


@pytest.mark.parametrize(
    "gtin", ["", "1234567", "123456789012345", "1234567a", "١٢٣٤٥٦٧٨", "12345678%0A", "1234%2F5678"]
)
def test_a_bad_gtin_is_422(shopper, gtin):
    assert ok(shopper.get(f"{VERIFY}/01/{gtin}/21/A"), 422)["error"] == "invalid_gtin"


@pytest.mark.parametrize(
    "query",
    [
        {"lat": 1},
        {"lat": 91, "lon": 0},
        {"lat": "nan", "lon": 0},
        {"lat": "1,5", "lon": 0},
        {"lat": "1_0", "lon": 0},
        {"gln": "123"},
    ],
)
def test_a_bad_location_is_422(till, unit, query):
    assert ok(till("Toronto").get(unit.url, **query), 422)["error"] == "invalid_location"


def test_browsers_on_other_origins_may_send_a_key(shopper, unit):
    reply = shopper.client.options(unit.url)
    assert (reply.status_code, reply["Access-Control-Allow-Origin"]) == (204, "*")
    assert "X-API-Key" in reply["Access-Control-Allow-Headers"]


@pytest.mark.parametrize(
    "code",
    [
        f"https://brand.example/01/{GTIN}/21/SN001?17=261200",
        f"(01){GTIN}(17)000000(21)SN001",
        f"]d201{GTIN}10LOT\x1d21SN001\r\n",
        f"\x1d01{GTIN}21SN001",
        f"è01{GTIN}21SN001",
    ],
)
def test_a_raw_scan_is_the_same_call(shopper, owner, code):
    assert ok(shopper.get(VERIFY, code=code))["serialNumber"] == "SN001"
    assert owner.look_up(Unit("SN001"))["scanHistory"]["consumerScans"] == 1


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("", "code"),
        ("(01)09521101530019(21)A", "check digit"),
        (f"https://brand.example/01/{GTIN}/21/A/10/B", "order"),
        (f"(01){GTIN}", "serial"),
        ("01103663023000171021004371716020021925768618163", "drop"),
    ],
)
def test_an_unusable_code_names_its_cause_and_records_nothing(shopper, code, cause):
    error = ok(shopper.get(VERIFY, code=code), 422)
    assert error["error"] == "invalid_code"
    assert cause in error["detail"]
    assert not Scan.objects.exists()

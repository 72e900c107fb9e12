from datetime import timedelta

from django.utils import timezone
from hypothesis import given, settings
from hypothesis import strategies as st

from resolver.models import Scan
from resolver.scans.schemas import ScanResults
from tests.actors import refused
from tests.things import GTIN, at, gln, new_unit

SCANS = "/resolver/api/v1/scans"


def test_one_bad_item_spoils_no_other(till, unit):
    ahead = timezone.now() + timedelta(minutes=59)
    items = {
        "invalid_gtin": {"gtin": "12", "serial": "A"},
        "invalid_serial": {"gtin": GTIN, "serial": "A\x00\ud800"},
        "invalid_code": "not an object",
        "invalid_location": unit.item(lat=float("nan"), lon=0),
        "invalid_scanned_at": unit.item(scanned_at=(ahead + timedelta(minutes=2)).isoformat()),
        "invalid_event_id": unit.item(event_id="x" * 201),
        None: {"code": f"(01){GTIN}(21){unit.serial}", "scanned_at": ahead.isoformat()},
    }
    results = till("Toronto").upload(*items.values())
    ScanResults.model_validate({"results": results, "batch_id": "2" * 22})
    assert [result.get("error") for result in results] == list(items)
    assert Scan.objects.count() == 1


def test_an_event_counts_once_for_each_retailer_and_unit(till, unit):
    item, other = unit.item(event_id="receipt-1"), new_unit()
    results = till("Toronto").upload(item, item, other.item(event_id="receipt-1"))
    results += till("Toronto").upload(item) + till("Tokyo").upload(item)
    assert [result["scanHistory"]["totalScans"] for result in results] == [1, 1, 1, 1, 2]


def test_a_batch_holds_up_to_a_thousand(till):
    items = [new_unit().item(gln=gln(1)) for _ in range(1001)]
    refused(till("Toronto").post(SCANS, {"scans": items}), 422, "scans")
    assert not Scan.objects.exists()
    assert [r["serialNumber"] for r in till("Toronto").upload(*items[:1000])] == [
        i["serial"] for i in items[:1000]
    ]
    assert till("Toronto").upload() == []


def test_only_a_retailer_uploads(owner, unit):
    refused(owner.post(SCANS, {"scans": [unit.item()]}), 403)


spots = st.fixed_dictionaries(
    {
        "gln": st.sampled_from([None, None, gln(1), gln(2)]),
        "lat": st.integers(0, 5).map(lambda n: 50 + n / 1000),
        "lon": st.just(8),
    }
)


@settings(max_examples=40)
@given(st.lists(spots | st.just({}), min_size=2, max_size=8), st.randoms())
def test_any_order_of_arrival_gives_the_same_counters_and_verdict(till, places, random):
    sales = [{**place, "scanned_at": at(days=day)} for day, place in enumerate(places)]
    outcomes = []
    for order in (sales, random.sample(sales, len(sales))):
        unit = new_unit()
        for sale in order:
            [verdict] = till("Toronto").upload(unit.item(**sale))
        outcomes.append((verdict["verificationStatus"], verdict["scanHistory"]))
    assert outcomes[0] == outcomes[1]

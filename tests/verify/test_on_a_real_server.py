"""What only a real HTTP server and several processes can show."""

import re
import subprocess
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import pytest

from tests.processes import wait_for
from tests.things import GTIN, Unit, gln, new_unit

PATH = f"/resolver/api/v1/verify/01/{GTIN}/21/"


def in_parallel(function, arguments):
    with ThreadPoolExecutor(50) as pool:
        return list(pool.map(function, arguments))


def test_every_printable_character_is_decoded_exactly_once(live):
    serials = [f"A{chr(code)}" for code in range(0x20, 0x7F)] + [
        "A/B",
        "ABC%40XYZ",
        "//",
        "A/21/B",
        " A",
        "%FF",
    ]
    for serial in serials:
        reply = live.http.get(PATH + quote(serial, safe=""), headers=live.retailer)
        assert reply.json()["serialNumber"] == serial
    assert live.http.get(PATH + "A+B/", headers=live.retailer).json()["serialNumber"] == "A+B/"


@pytest.mark.parametrize("serial", ["", "A%00", "%C3%A9", "%FF", "A%0A", "%7F", "A" * 21])
def test_a_bad_serial_is_422(live, serial):
    reply = live.http.get(PATH + serial, headers=live.retailer)
    assert (reply.status_code, reply.json()["error"]) == (422, "invalid_serial")


def test_60_of_100_parallel_calls_pass_and_each_is_counted(live):
    for address in ("198.51.100.1", "198.51.100.2"):
        unit, headers = new_unit(), {"X-Forwarded-For": address}
        replies = in_parallel(
            lambda url, headers=headers: live.http.get(url, headers=headers), [unit.url] * 100
        )
        resets = [int(reply.headers["RateLimit-Reset"]) for reply in replies]
        if max(resets) - min(resets) < 100:  # Else this address's hour ended just now.
            break
    assert Counter(reply.status_code for reply in replies) == {200: 60, 429: 40}
    assert live.http.get(unit.url, headers=live.retailer).json()["scanHistory"]["consumerScans"] == 60


def test_counters_are_exact_under_50_parallel_sales(live):
    unit, key = new_unit(), live.retailer
    replies = in_parallel(
        lambda n: live.http.get(unit.url, params={"gln": gln(n % 7)}, headers=key), range(50)
    )
    histories = sorted((reply.json()["scanHistory"] for reply in replies), key=lambda h: h["totalScans"])
    assert [history["retailerScans"] for history in histories] == list(range(1, 51))
    assert histories[-1]["distinctRetailLocations"] == 7


def test_of_two_shops_selling_at_the_same_instant_one_is_told(live):
    key, sales = live.retailer, [(unit, n) for unit in (new_unit() for _ in range(60)) for n in (1, 2)]
    replies = in_parallel(
        lambda s: live.http.get(s[0].url, params={"gln": gln(s[1])}, headers=key).json(), sales
    )
    told = Counter(reply["serialNumber"] for reply in replies if reply["verificationStatus"] == "suspect")
    assert list(told.values()) == [1] * 60


def test_overlapping_batches_neither_deadlock_nor_count_a_retry_twice(live):
    key, units = live.retailer, [new_unit() for _ in range(200)]

    def upload(n):
        scans = [unit.item(event_id=f"run-{n // 2}") for unit in units[:: 1 if n % 2 else -1]]
        return live.http.post("/resolver/api/v1/scans", json={"scans": scans}, headers=key).status_code

    assert in_parallel(upload, range(12)) == [200] * 12
    assert {live.http.get(u.url, headers=key).json()["scanHistory"]["totalScans"] for u in units[::20]} == {6}


def test_a_revoked_key_stops_working_on_every_worker(live):
    key = live.http.post("/account/api/v1/api-keys", headers=live.retailer).json()

    def statuses():
        headers = {"X-API-Key": key["key"], "Connection": "close"}
        return {live.http.get("/account/api/v1/whoami", headers=headers).status_code for _ in range(10)}

    assert statuses() == {200}
    live.http.delete(f"/account/api/v1/api-keys/{key['id']}", headers=live.retailer)
    assert wait_for(lambda: statuses() == {401})


def test_a_body_may_be_chunked(live):
    body = iter([b'{"scans": [{"code": "(01)', f'{GTIN}(21)CHUNKED"}}]}}'.encode()])
    reply = live.http.post("/resolver/api/v1/scans", content=body, headers=live.retailer)
    assert reply.json()["results"][0]["serialNumber"] == "CHUNKED"


def test_the_demos_curl_lines_work_when_pasted(live):
    lines = re.findall(r"^  (curl .*/verify/.*)$", live.server.output(), re.MULTILINE)
    printed = [subprocess.run(line, shell=True, capture_output=True, text=True).stdout for line in lines]
    statuses = [re.search(r'"verificationStatus":"(\w+)"', text)[1] for text in printed]
    assert statuses == ["authentic", "suspect", "authentic", "suspect", "suspect"]
    assert (
        live.http.get(Unit("CLONE1").url, headers=live.retailer).json()["scanHistory"]["retailerScans"] == 2
    )

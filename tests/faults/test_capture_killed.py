import gzip
import time

from tests.epcis.documents import CAPTURE, case, commission, document, event, pack, pallet
from tests.faults.site import repeating, report
from tests.processes import wait_for
from tests.releases.answers import brand_key
from tests.things import GTIN, Unit, gln

PALLETS, CASES, UNITS = 10, 100, 20


def shipment():
    for number in range(PALLETS):
        cases = [case(f"{number}-{n}") for n in range(CASES)]
        for box in cases:
            units = [Unit(f"{box.serial.replace('-', 'X')}U{n}") for n in range(UNITS)]
            yield from (commission(units, 3 * number), pack(box, units, 3 * number + 1))
        yield pack(pallet(number), cases, 3 * number + 1)
        yield event("shipping", [pallet(number)], 3 * number + 2, shop=1)


def test_a_capture_outlives_its_worker_and_holds_up_no_till(site):
    brand, total = {"X-API-Key": brand_key(site.server)}, PALLETS * CASES * UNITS
    body = gzip.compress(document(*shipment()).encode())
    address = site.http.post(CAPTURE, content=body, headers=brand).headers["Location"]
    waits = []

    def job():
        time.sleep(0.5)
        return site.http.get(address, headers=brand).json()

    def shipped():
        return site.rows("SELECT count(*) FROM resolver_scan WHERE event_id LIKE 'epcis:%'")[0][0]

    def receive_a_unit_of_the_shipment():
        unit, began = Unit(f"CASE{len(waits) % PALLETS}X1U1"), time.monotonic()
        query = {"gln": gln(2), "kind": "receiving"}
        assert site.http.get(unit.url, params=query, headers=site.till).status_code == 200
        waits.append(time.monotonic() - began)
        time.sleep(0.05)

    with repeating(receive_a_unit_of_the_shipment):
        wait_for(lambda: shipped() > total / 3, seconds=120)
        site.server.child("worker").kill()
        killed_at, done = time.monotonic(), shipped()
        wait_for(lambda: not job()["running"], seconds=180)
    assert done < total == shipped()
    assert job()["applied"] == {"registered": total, "packed": total + PALLETS * CASES, "shipping": total}
    assert site.rows(f"SELECT count(*) FROM resolver_serial WHERE key LIKE '{GTIN}CASE%'") == [(total,)]
    seconds = time.monotonic() - killed_at
    report("Worker killed in a capture", f"finished {seconds:.0f} s later; slowest till {max(waits):.2f} s")

"""A backup that release 1.1.0 made after taking simulated EPCIS files. Its keys open nothing else."""

import contextlib
import json
from datetime import datetime, timedelta
from pathlib import Path

from tests.epcis.chain_site import API, Caller
from tests.epcis.documents import pallet, wrong
from tests.processes import Server
from tests.things import GTIN, Unit, gln

FOLDER = Path(__file__).with_name("epcis-1.1.0")
SENT = json.loads((FOLDER / "sent.json").read_text())


def test_what_it_stored_becomes_the_starting_facts():
    with contextlib.closing(Server(migrated=False)) as server:
        restored = server.command("restore", FOLDER / "chain.backup")
        assert restored.returncode == 0, restored.stderr
        callers = {name: Caller(server, key) for name, key in SENT["keys"].items()}
        brand, shop = callers["brand"], callers["shop"]
        server.start()

        def answer(serial):
            reply = brand.look_up(Unit(serial))
            return [
                (reply["scanHistory"] or {}).get("totalScans", 0),
                [one["type"] for one in reply["anomalies"]],
            ]

        assert {serial: answer(serial) for serial in SENT["answers"]} == SENT["answers"]
        for sender, events in SENT["documents"]:
            job = callers[sender].send(*events)
            assert (job["applied"], set(job["skipped"]) - {"declared_in_error"}) == ({}, {"duplicate"})

        first, (void, _) = SENT["documents"][0][1], SENT["documents"][1][1]
        second_lot, theft = first[3], first[-2]
        assert brand.send(wrong(void), wrong(theft), wrong(second_lot))["applied"] == {"undone": 3}
        assert [answer(serial) for serial in ("U4", "U10", "U6")] == [[1, []], [1, []], [0, []]]
        assert brand.http.get(f"{API}/products/{GTIN}/serials").json()["data"][0]["lot"] == "L1"

        later = datetime.fromisoformat(void["eventTime"]) + timedelta(days=9)
        scan = {"code": pallet(2), "kind": "receiving", "scanned_at": later.isoformat(), "gln": gln(2)}
        assert shop.upload(scan)["results"][0]["units"] == 2
        brand.post(f"{API}/products/{GTIN}/serials/unblock", {"lot": "OWN"})
        assert answer("U13") == [0, []]
        for caller in callers.values():
            caller.http.close()

"""What a server says about the demo's units and cases, less what changes with the clock or the wording."""

import re

import httpx

from closient.demo.codes import CODES
from tests.things import Unit


def client(server, key=""):
    return httpx.Client(base_url=server.url, headers={"X-API-Key": key}, trust_env=False, timeout=30)


def brand_key(server):
    return re.search(r"Brand key +(\S+)", server.output())[1]


def demo_units():
    return [code.key for code in CODES if code.key[14:]]


def ask(server, key, units):
    with client(server, key) as http:

        def get(path, **query):
            return http.get(path, params=query).raise_for_status().json()

        verdicts = {unit: get(Unit(unit[14:], unit[:14]).url, record="false") for unit in units}
        cases = get("/resolver/api/v1/cases", page_size=100)["data"]
    return {
        "verdicts": {unit: _lasting(verdict) for unit, verdict in verdicts.items()},
        "cases": {case["id"]: case["status"] for case in cases},
    }


def _lasting(verdict):
    history = verdict["scanHistory"] or {}
    return {
        "status": verdict["verificationStatus"],
        "registration": verdict["registration"],
        "anomalies": [anomaly["type"] for anomaly in verdict["anomalies"]],
        **{name: history.get(name) for name in ("totalScans", "consumerScans", "firstSeen")},
    }

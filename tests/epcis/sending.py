"""Sends EPCIS documents through Django's test client, and does the worker's part."""

from resolver.epcis import captures
from tests.actors import ok
from tests.epcis.documents import CAPTURE, document


def post(sender, body, content_type="application/ld+json", **headers):
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    return sender.client.post(CAPTURE, body, content_type=content_type, headers=headers)


def finish(sender, reply):
    ok(reply, 202)
    while captures.apply_one():
        pass
    return ok(sender.get(reply["Location"]))


def send(sender, *events, on_error="rollback"):
    return finish(sender, post(sender, document(*events), GS1_Capture_Error_Behaviour=on_error))


def sent(sender, *events):
    job = send(sender, *events)
    assert (job["success"], job["errors"]) == (True, [])
    return job


def scans(org, *things):
    """How many scans each has."""
    return [(org.look_up(thing)["scanHistory"] or {"totalScans": 0})["totalScans"] for thing in things]

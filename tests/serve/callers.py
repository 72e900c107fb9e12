"""Tills, shoppers and staff who call a real server that was started with `--demo`."""

import itertools
import re
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import httpx

from tests.actors import ok
from tests.things import GTIN, Unit, gln

NODE = {"CLOSIENT_TRUSTED_PROXIES": "127.0.0.1", "CLOSIENT_WEBHOOKS_ALLOW_PRIVATE": "1"}
UNLIMITED = ("--per-minute", "1000000")
SCANS = "/resolver/api/v1/scans"
_numbers = itertools.count(1)


def client(server):
    """Each call has a connection of its own, so that calls spread over the workers."""
    limits = httpx.Limits(max_connections=None, max_keepalive_connections=0)
    return httpx.Client(base_url=server.url, trust_env=False, verify=False, limits=limits, timeout=60)


def together(call, items, callers=32):
    with ThreadPoolExecutor(callers) as pool:
        return list(pool.map(call, items))


def new_shopper():
    return {"X-Forwarded-For": "10.{}.{}.{}".format(*next(_numbers).to_bytes(3))}


def fresh_unit():
    return Unit(f"FRESH{next(_numbers)}", GTIN)


def shopper_with_59_left(http):
    """One whose hour does not end during the test. Each address has its own hour."""
    while True:
        shopper = new_shopper()
        if int(http.get(fresh_unit().url, headers=shopper).headers["RateLimit-Reset"]) > 120:
            return shopper


def statuses(clients, shopper, calls):
    """How a shopper's simultaneous calls were answered, when sent to each node in turn."""
    url, turns = fresh_unit().url, itertools.islice(itertools.cycle(clients), calls)
    return Counter(together(lambda http: http.get(url, headers=shopper).status_code, turns, 16))


def sell(http, key, unit, shop):
    return ok(http.get(unit.url, params={"gln": gln(shop)}, headers=key))["verificationStatus"]


def brand_key(server):
    return {"X-API-Key": re.search(r"Brand key +(\S+)", server.output())[1]}


def subscribe(http, server, receiver):
    ok(http.post("/resolver/api/v1/webhooks", json={"url": receiver.url}, headers=brand_key(server)), 201)


def opened(receiver):
    return {event["data"]["serial"] for event in receiver.events() if event["type"] == "case.opened"}


def submit(http, path, fields, files=None):
    assert http.get(path).status_code == 200
    reply = http.post(path, data={"csrfmiddlewaretoken": http.cookies["csrftoken"], **fields}, files=files)
    assert reply.status_code == 302, reply.text


def log_in(http, server):
    password = re.search(r"password: (\S+)\)", server.output())[1]
    submit(http, "/admin/login/", {"username": "demo", "password": password})


def timed(call, *args, **options):
    began = time.monotonic()
    return call(*args, **options), time.monotonic() - began

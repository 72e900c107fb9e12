"""A real server with a brand and two retailers, for races and benchmarks."""

import contextlib

import httpx

from tests.epcis.documents import CAPTURE, document
from tests.processes import Server, wait_for
from tests.things import GTIN

API = "/resolver/api/v1"


class Caller:
    def __init__(self, server, key):
        self.http = httpx.Client(
            base_url=server.url, headers={"X-API-Key": key}, trust_env=False, timeout=120
        )

    @classmethod
    def create(cls, server, name, *options):
        return cls(server, server.create_org(name, "--per-minute", "1000000", *options)["X-API-Key"])

    def post(self, path, body):
        return self.http.post(path, json=body).raise_for_status().json()

    def upload(self, *items):
        return self.post(f"{API}/scans", {"scans": items})

    def look_up(self, unit):
        return self.http.get(unit.url, params={"record": "false"}).raise_for_status().json()

    def send(self, *events):
        """The finished job."""
        address = self.http.post(CAPTURE, content=document(*events)).raise_for_status().headers["Location"]
        wait_for(lambda: not self.http.get(address).json()["running"], seconds=300)
        return self.http.get(address).json()


class ChainSite:
    def __init__(self, server):
        self.server, self.brand = server, Caller.create(server, "Brand", "--prefix", GTIN[1:8])
        self.shop, self.depot = (Caller.create(server, name, "--retailer") for name in ("Shop", "Depot"))
        self.brand.post("/products/api/v1/products", {"gtin": GTIN, "product_name": "Tea"})
        wait_for(lambda: self.brand.http.get(f"{API}/products/{GTIN}/serial-policy").is_success)


@contextlib.contextmanager
def running(**options):
    with Server("--workers", "2", **options) as server, contextlib.ExitStack() as stack:
        site = ChainSite(server)
        for caller in (site.brand, site.shop, site.depot):
            stack.callback(caller.http.close)
        yield site

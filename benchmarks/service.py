"""A throwaway service with a trusted brand, a serial policy and a till, and ways to fill and weigh it."""

import json
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import httpx
import psycopg

from benchmarks.load import Work
from closient.gs1 import check_digit
from closient.lib.chunks import chunks
from closient.lib.db import embedded
from tests.processes import Server, wait_for

GTIN = "09521101530018"
VERIFY = f"/resolver/api/v1/verify/01/{GTIN}/21/"
UPLOADERS = 4


def gln(number: int) -> str:
    return f"952{number:09}{check_digit(f'952{number:09}')}"


class Service:
    def __init__(self, server: Server) -> None:
        self.server = server
        self.http = httpx.Client(base_url=server.url, trust_env=False, timeout=120)
        self.brand, self.till = self._key("Brand", "--prefix", GTIN[1:8]), self._key("Till", "--retailer")
        self._as_brand("POST", "/products/api/v1/products", {"gtin": GTIN}).raise_for_status()
        policy = {"charset": "upper_alphanumeric", "max_length": 20}
        path = f"/resolver/api/v1/products/{GTIN}/serial-policy"
        wait_for(lambda: self._as_brand("PUT", path, policy).is_success)

    def _key(self, *arguments: str) -> str:
        created = self.server.command("create_org", *arguments, "--per-minute", "100000000")
        return str(json.loads(created.stdout)["api_key"])

    def _as_brand(self, method: str, path: str, body: object = None) -> httpx.Response:
        return self.http.request(method, path, json=body, headers={"X-API-Key": self.brand})

    def verifying(
        self, serial: str, serials: int = 1, *, keyed: bool = False, status: str = "authentic"
    ) -> Work:
        return Work(self.server.url, VERIFY + serial, f'"{status}"', serials=serials, key=self.till * keyed)

    def stock(self, units: int) -> None:
        """Register the serials S1, S2 and so on, in lots of 10,000, and sell each once."""
        for start in range(1, units, 10_000):
            serials = [f"S{n}" for n in range(start, start + 10_000)]
            items = [{"serial": serial, "lot": f"L{start // 10_000}"} for serial in serials]
            self._as_brand(
                "POST", f"/resolver/api/v1/products/{GTIN}/serials", {"serials": items}
            ).raise_for_status()
            self.upload({"gtin": GTIN, "serial": serial, "gln": gln(1)} for serial in serials)

    def recall_lots(self, count: int) -> None:
        """Twenty recalls of this product, copied to other GTINs until there are this many."""
        for n in range(20):
            body = {"title": "Simulated", "lots": [f"BAD{n}", {"prefix": f"X{n}"}]}
            self._as_brand("POST", f"/compliance/api/v1/products/{GTIN}/recalls", body).raise_for_status()
        self.sql(f"""
            INSERT INTO resolver_recall
            SELECT (jsonb_populate_record(recall, jsonb_build_object(
                'id', gen_random_uuid(), 'gtin', lpad(n::text, 13, '0') || '0',
                'family', lpad(n::text, 12, '0')))).*
            FROM resolver_recall AS recall, generate_series(2, {count // 20}) AS n;
            INSERT INTO resolver_withdrawalstamp (family, stamp)
            SELECT family, gen_random_uuid() FROM resolver_recall GROUP BY family ON CONFLICT DO NOTHING;
            ANALYZE
        """)

    def upload(self, scans: Iterable[dict[str, str]], status: str = "authentic") -> tuple[int, float]:
        """Send them in batches of 1,000. Returns how many got this status, and the seconds taken."""
        bodies = [json.dumps({"scans": batch}) for batch in chunks(scans, 1000)]

        def send(body: str) -> int:
            reply = self.http.post("/resolver/api/v1/scans", content=body, headers={"X-API-Key": self.till})
            return reply.raise_for_status().content.count(f'"verificationStatus":"{status}"'.encode())

        began = time.perf_counter()
        with ThreadPoolExecutor(UPLOADERS) as pool:
            return sum(pool.map(send, bodies)), time.perf_counter() - began

    def total_scans(self, serial: str) -> int:
        return int(self._as_brand("GET", VERIFY + serial).json()["scanHistory"]["totalScans"])

    def worker_megabytes(self) -> float:
        """The resident memory of the largest HTTP worker."""
        workers = [child for child in self.server.descendants() if child.name() != "postgres"]
        return float(max(worker.memory_info().rss for worker in workers) / 1e6)

    def sql(self, statement: str) -> list[tuple[object, ...]]:
        with psycopg.connect(**embedded.ensure_running(self.server.data_dir), autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else []

    def bytes_a_row(self, table: str) -> object:
        """With its indexes."""
        return self.sql(f"SELECT pg_total_relation_size('{table}') / count(*) FROM {table}")[0][0]


@contextmanager
def running(program: str, **env: str) -> Iterator[Service]:
    env["CLOSIENT_TRUSTED_PROXIES"] = "127.0.0.1"
    with Server("--workers", "2", env=env, program=program) as server:
        yield Service(server)

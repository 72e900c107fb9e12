import io

from tests.actors import ok
from tests.things import with_check_digit

API = "/products/api/v1"
A, B, C, D = (with_check_digit(f"0952110153{number:03}") for number in range(4))
COUNTS = ("created", "updated", "skipped", "error_count")


def send(api, data, query="", **form):
    file = io.BytesIO(data.encode() if isinstance(data, str) else data)
    return api.client.post(f"{API}/import/csv{query}", {"file": file, **form})


def upload(api, data, query="", **form):
    """The counts (created, updated, skipped, refused) and the errors."""
    report = ok(send(api, data, query, **form))
    counts = tuple(report[name] for name in COUNTS)
    assert sum(counts) == report["total_rows"]
    assert len(report["errors"]) == report["error_count"]
    return counts, report["errors"]


def download(api, path):
    return b"".join(api.get(f"{API}{path}").streaming_content)

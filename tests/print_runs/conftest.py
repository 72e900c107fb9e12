import csv
from datetime import timedelta

import pytest
from django.db.models import F

from products.models import ClaimEvent
from resolver.cases import for_the_brand
from resolver.scans import owners, rollups
from tests.actors import ok
from tests.things import Unit


class Run:
    def __init__(self, owner, reply):
        self.owner, self.made, self.url = owner, reply, f"/resolver/api/v1/print-runs/{reply['id']}"

    def rows(self):
        return list(csv.DictReader(self.owner.get(f"{self.url}/export/csv").getvalue().decode().splitlines()))

    def labels(self):
        """Each unit, with its hidden code."""
        return [(Unit(row["serial"]), row["hidden_code"]) for row in self.rows()]

    def read(self):
        return ok(self.owner.get(self.url))


@pytest.fixture
def run(owner, registry):
    return lambda count=3, **fields: Run(
        owner, ok(owner.post(f"{registry}/print-runs", {"count": count, **fields}), 201)
    )


@pytest.fixture
def work():
    """Run the worker's jobs. It counts every scan of the test's transaction, so call it once."""

    def catch_up():
        # Those scans all arrived when the transaction began, which was before the product was claimed.
        ClaimEvent.objects.update(at=F("at") - timedelta(days=1))
        while rollups.advance(timedelta(seconds=-1)) | owners.advance():
            pass
        for_the_brand.add_wrong_codes()

    return catch_up

import pytest

from tests.actors import ok
from tests.things import GTIN


@pytest.fixture
def recall(owner, product):
    """Open a recall of the product, and return its address."""

    def open_recall(**fields):
        body = {"title": "Glass in some jars", **fields}
        opened = ok(owner.post(f"/compliance/api/v1/products/{GTIN}/recalls", body), 201)
        return f"/compliance/api/v1/recalls/{opened['id']}"

    return open_recall


@pytest.fixture
def register(owner, registry):
    return lambda serial, **fields: ok(
        owner.post(f"{registry}/serials", {"serials": [{"serial": serial, **fields}]})
    )


@pytest.fixture
def block(owner, registry):
    return lambda reason, **target: ok(owner.post(f"{registry}/serials/block", {"reason": reason, **target}))

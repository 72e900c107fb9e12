import pytest

from tests.actors import ok
from tests.things import new_unit


@pytest.fixture
def brand(owner, product):
    return owner


@pytest.fixture
def shop(till):
    return till("Toronto")


@pytest.fixture
def units():
    return [new_unit() for _ in range(4)]


@pytest.fixture
def registered(brand, registry):
    """`registered("lot")` gives that field by serial."""
    return lambda field: {row["serial"]: row[field] for row in ok(brand.get(f"{registry}/serials"))["data"]}

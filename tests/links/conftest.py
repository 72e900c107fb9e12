import pytest

from tests.actors import ok


@pytest.fixture
def link(owner, registry):
    """Add a link to https://brand.example/NAME."""

    def add(name, link_type="gs1:instructions", **fields):
        body = {"link_type": link_type, "href": f"https://brand.example/{name}", "title": name, **fields}
        return ok(owner.post(f"{registry}/links", body), 201)

    return add

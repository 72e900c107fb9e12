import re

import pytest

from tests.actors import ok
from tests.api import access


@pytest.fixture
def operations(shopper):
    paths = ok(shopper.get("/openapi.json"))["paths"]
    return {found["operationId"]: found | {"path": path} for path in paths for found in paths[path].values()}


def test_each_operation_names_the_roles_that_pass(operations):
    for name, operation in operations.items():
        rule, stated = access.OPERATIONS[name], operation["description"].partition("**Access:** ")[2]
        roles = [role for role in ("manager", "editor", "readonly") if getattr(rule, role) != 403]
        expected = "no key" if rule.no_key != 401 else "any key" if "readonly" in roles else "a key with"
        assert stated.startswith(expected), name
        if expected == "a key with":
            assert re.findall(r"`(manager|editor|readonly)`", stated) == roles, name
        if "/products/{gtin}" in operation["path"]:
            assert ("must own the product" in stated) == (rule.outsider == 403), name


def test_refusals_are_declared_one_by_one(operations):
    assert list(operations["whoami"]["responses"]) == ["200", "401", "403", "429", "503"]
    assert "409" in operations["claim_product"]["responses"]
    assert list(operations["verify_unit"]["responses"]["422"]["content"]) == ["application/json"]


def test_the_verify_route_explains_its_path_once(operations):
    in_path = [found for found in operations["verify_unit"]["parameters"] if found["in"] == "path"]
    assert [(found["name"], found["required"]) for found in in_path] == [("gtin", True), ("serial", True)]
    assert "8 to 14 digits" in in_path[0]["description"]

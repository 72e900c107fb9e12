"""schemathesis draws requests from /openapi.json. No reply is a 500, or outside the document."""

import collections
import os
from unittest.mock import Mock

import pytest
import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.db import connections
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.core.failures import FailureGroup
from schemathesis.specs.openapi import checks

from closient.lib.web.errors import Conflict
from tests.api.world import QUERIES, UPLOADS, body_of, undone
from tests.things import GTIN

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "6"))  # For each operation. Raise it for a longer search.
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]


@pytest.fixture
def schema(db, monkeypatch):
    # As in Django's test client, the end of a request must not close the test's transaction.
    monkeypatch.setattr(connections["default"], "close_if_unusable_or_obsolete", lambda: None)
    return schemathesis.openapi.from_wsgi("/openapi.json", WSGIHandler())


def name_of(operation):
    return operation.definition.raw["operationId"]


def make_real(case, ids, kept):
    """Aim the case at real objects, and put the `kept` drawn fields into a request that is accepted."""
    name = name_of(case.operation)
    case.path_parameters = {found.name: ids[found.name] for found in case.operation.path_parameters}
    case.query = QUERIES.get(name, {}) | some(case.query, kept)
    if name in UPLOADS:
        case.body, case.media_type = {"file": UPLOADS[name].encode()}, "multipart/form-data"
    elif case.operation.body:
        case.body, case.media_type = (body_of(name, ids) or {}) | some(case.body, kept), "application/json"
    return case


def some(fields, kept):
    items = list(fields.items()) if isinstance(fields, dict) else []
    return dict(items[index % len(items)] for index in kept if items)


def fuzz(operation, ids, send):
    drawn = st.one_of(*(operation.as_strategy(generation_mode=mode) for mode in GenerationMode))

    @settings(max_examples=EXAMPLES, phases=[Phase.generate])
    @given(drawn, st.lists(st.integers(0, 30), min_size=1, max_size=3))
    def run(case, kept):
        send(case)
        send(make_real(case, ids, kept))

    send(make_real(operation.Case(), ids, []))
    run()


def test_no_reply_is_a_500_or_outside_the_document(schema, ids, owner, outsider):
    statuses = collections.defaultdict(set)

    def send(case):
        caller = outsider if name_of(case.operation) == "contribute" else owner
        with undone():
            reply = case.call_and_validate(headers={"X-API-Key": caller.secret}, checks=CHECKS)
        statuses[name_of(case.operation)].add(reply.status_code)

    for operation in schema.get_all_operations():
        fuzz(operation.ok(), ids, send)
    assert len(statuses) == sum(len(methods) for methods in schema.raw_schema["paths"].values())
    assert [name for name, seen in statuses.items() if min(seen) >= 300] == []


@pytest.mark.parametrize("fault", [RuntimeError("a crash"), Conflict("an undeclared status")])
def test_the_checks_fail_on_a_planted_fault(schema, owner, monkeypatch, fault):
    monkeypatch.setattr("products.catalog.find", Mock(side_effect=fault))
    case = schema["/products/api/v1/products/{gtin}"]["GET"].Case(path_parameters={"gtin": GTIN})
    with pytest.raises(FailureGroup):
        case.call_and_validate(headers={"X-API-Key": owner.secret}, checks=CHECKS)


def test_the_document_is_valid_openapi(schema):
    schema.validate()

"""Rules that generated clients need, held for the whole document."""

import ast
import json
from pathlib import Path

import jsonschema
import pytest

import resolver
from resolver.models import Delivery
from tests.actors import ok
from tests.api.world import URL, undone
from tests.things import GTIN, at

JSON, BYTES = "application/json", "application/octet-stream"
# The contract fixes these two.
CLOSED = {"verificationStatus", "recommendation"}


class Document:
    def __init__(self, raw):
        self.raw, self.schemas = raw, raw["components"]["schemas"]
        self.calls = {
            call["operationId"]: call | {"method": method.upper(), "path": path}
            for path, methods in raw["paths"].items()
            for method, call in methods.items()
        }
        self.bodies = {
            name: call["requestBody"] for name, call in self.calls.items() if "requestBody" in call
        }
        self.replies = {
            f"{name} {status}": reply
            for name, call in self.calls.items()
            for status, reply in call["responses"].items()
        }
        self.webhooks = {name: found["post"]["requestBody"] for name, found in raw["webhooks"].items()}

    def resolved(self, schema):
        return self.schemas[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema

    def walk(self, where, schema, siblings=()):
        """Each schema inside this one, with its place and the alternatives that it stands among."""
        schema = self.resolved(schema)
        yield where, schema, siblings
        for name, field in schema.get("properties", {}).items():
            yield from self.walk(f"{where}.{name}", field)
        for key in ("items", "additionalProperties"):
            if isinstance(schema.get(key), dict):
                yield from self.walk(where, schema[key])
        for form in (forms := schema.get("anyOf") or schema.get("oneOf") or schema.get("allOf") or []):
            yield from self.walk(where, form, forms)

    def inside(self, messages):
        for where, message in messages.items():
            for media in message.get("content", {}).values():
                yield from self.walk(where, media["schema"])

    def sent(self):
        yield from self.inside(self.bodies)
        for name, call in self.calls.items():
            for parameter in call["parameters"]:
                yield from self.walk(f"{name}.{parameter['name']}", parameter["schema"])

    def received(self):
        return self.inside(self.replies | self.webhooks)


@pytest.fixture
def document(shopper):
    return Document(ok(shopper.get("/openapi.json")))


def test_a_change_has_no_default_and_no_required_field(document):
    changes = {
        name: body for name, body in document.bodies.items() if document.calls[name]["method"] == "PATCH"
    }
    assert {"update_key", "update_link"} < set(changes)
    for name, body in changes.items():
        assert "required" not in document.resolved(body["content"][JSON]["schema"]), name
    for where, schema, _ in document.inside(changes):
        assert "default" not in schema, where
        assert "The default is" not in schema.get("description", ""), where


def test_no_field_or_parameter_has_a_default(document):
    assert [
        where for where, schema, _ in [*document.sent(), *document.received()] if "default" in schema
    ] == []


def test_defaults_are_told_in_words(document):
    told = {found["name"]: found.get("description") for found in document.calls["list_keys"]["parameters"]}
    assert told["page_size"] == "The default is `25`."


def test_a_body_is_one_object_or_file_in_a_type_that_clients_can_send(document):
    for name, body in document.bodies.items():
        assert set(body["content"]) <= {JSON, BYTES, "multipart/form-data"}, name
        for media in body["content"].values():
            assert document.resolved(media["schema"]).get("type") in ("object", "string"), name


def test_an_optional_body_may_still_be_null(document, owner, ids):
    optional = [document.calls[name] for name, body in document.bodies.items() if not body["required"]]
    assert optional
    for call in optional:
        with undone():
            reply = owner.client.generic(call["method"], call["path"].format(**ids), "null", JSON)
        assert reply.status_code < 300, call["operationId"]


def test_a_reply_has_one_type_that_clients_can_read(document):
    for where, reply in document.replies.items():
        content = reply.get("content", {})
        if where.endswith(" 204"):
            assert not content, where
        elif BYTES in content:
            assert all(media["schema"]["format"] == "binary" for media in content.values()), where
        else:
            assert list(content) in ([JSON], ["application/problem+json"], ["text/csv"]), where


def test_every_list_of_values_in_a_reply_can_grow(document):
    closed = {
        where.rpartition(".")[2]
        for where, schema, siblings in document.received()
        if {"enum", "const"} & set(schema) and {"type": "string"} not in siblings
    }
    assert closed == CLOSED


def test_a_request_takes_only_the_listed_values(document):
    loose = [
        where for where, schema, among in document.sent() if "enum" in schema and {"type": "string"} in among
    ]
    assert loose == []


def test_an_object_without_named_fields_says_what_it_holds(document):
    for where, schema, _ in [*document.sent(), *document.received()]:
        assert schema.get("type") != "object" or {"properties", "additionalProperties"} & set(schema), where


def test_no_alternative_hides_a_fuller_one_after_it(document):
    for where, schema, _ in document.received():
        forms = [set(document.resolved(form).get("required", ())) for form in schema.get("anyOf", [])]
        for index, fields in enumerate(forms):
            assert not any(fields and fields <= later for later in forms[index + 1 :]), where


@pytest.mark.parametrize(
    ("maker", "argument", "listing"),
    [
        ("Unusable", 0, "ScanErrorCode"),
        ("Finding", 0, "ReasonType"),
        ("CaseEvent", "kind", "TimelineKind"),
    ],
)
def test_every_value_in_the_source_is_listed(document, maker, argument, listing):
    sources = (path.read_text() for path in Path(resolver.__file__).parent.rglob("*.py"))
    given = [
        (dict(enumerate(node.args)) | {named.arg: named.value for named in node.keywords}).get(argument)
        for source in sources
        if f"{maker}(" in source
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == maker
    ]
    values = {
        node.value for value in given if value for node in ast.walk(value) if type(node) is ast.Constant
    }
    assert values
    assert values <= set(document.schemas[listing]["enum"])


def test_each_webhook_event_is_described_as_it_is_sent(document, owner, product, unit, clone, till):
    events = document.schemas["NewWebhook"]["properties"]["events"]["items"]["enum"]
    webhook = ok(owner.post("/resolver/api/v1/webhooks", {"url": URL, "events": events}), 201)
    ok(owner.post(f"/resolver/api/v1/webhooks/{webhook['id']}/test"), 202)
    till("Tokyo").sell(clone(unit), at(days=9))
    owner.decide(unit, "dismiss", cause="other")
    recall = ok(owner.post(f"/compliance/api/v1/products/{GTIN}/recalls", {"title": "Glass"}), 201)
    for changes in ({"lots": ["L8-L12", "21FEB2041"]}, {"status": "TERMINATED"}):
        ok(owner.patch(f"/compliance/api/v1/recalls/{recall['id']}", changes))

    sent = {delivery.event: json.loads(delivery.body) for delivery in Delivery.objects.all()}
    assert set(sent) == set(document.webhooks) == set(document.schemas["EventType"]["enum"])
    for event, body in sent.items():
        schema = document.resolved(document.webhooks[event]["content"][JSON]["schema"])
        jsonschema.validate(body, schema | {"components": document.raw["components"]})
        assert set(body) == set(schema["properties"])
        assert set(body["data"]) == set(document.resolved(schema["properties"]["data"]).get("properties", ()))

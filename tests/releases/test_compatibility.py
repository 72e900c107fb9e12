"""The comparison itself: it must fail on each kind of break, and pass what only adds."""

import copy
import json
from pathlib import Path

import pytest

from tests.releases.compatibility import breaks


def holding(name):
    return {"content": {"application/json": {"schema": {"$ref": f"#/components/schemas/{name}"}}}}


DOCUMENT = {
    "paths": {
        "/a": {
            "post": {
                "parameters": [{"in": "query", "name": "n", "schema": {"type": "integer", "minimum": 1}}],
                "requestBody": holding("In"),
                "responses": {"200": holding("Out"), "404": {}},
            }
        }
    },
    "webhooks": {"ping": {"post": {"requestBody": holding("Out")}}},
    "components": {
        "schemas": {
            "In": {
                "properties": {
                    "note": {"anyOf": [{"type": "string", "maxLength": 9}, {"type": "null"}]},
                    "kinds": {"type": "array", "items": {"enum": ["a", "b"]}},
                }
            },
            "Out": {
                "properties": {"id": {"type": "string"}, "next": {"$ref": "#/components/schemas/Out"}},
                "required": ["id"],
            },
        }
    },
}
POST, IN, OUT = "paths /a post", "components schemas In", "components schemas Out"
GONE = object()


def changed(document, path, value):
    *steps, last = (int(step) if len(step) == 1 and step.isdigit() else step for step in path.split())
    place = document = copy.deepcopy(document)
    for step in steps:
        place = place[step]
    if value is GONE:
        del place[last]
    else:
        place[last] = value
    return document


@pytest.mark.parametrize(
    ("path", "value", "complaint"),
    [
        (POST, GONE, "POST /a: route removed"),
        (f"{POST} parameters 0", GONE, "query n: parameter removed"),
        (f"{POST} parameters 0 required", True, "query n: newly required"),
        (f"{POST} parameters 0 schema minimum", 2, "minimum narrowed"),
        (f"{POST} parameters 0 schema maximum", 99, "maximum narrowed"),
        (f"{POST} security", [{"Key": []}], "needs other credentials"),
        (f"{POST} requestBody required", True, "body: newly required"),
        (f"{POST} responses 404", GONE, "404: status removed"),
        (f"{POST} responses 200 content", {}, "application/json removed"),
        ("webhooks ping", GONE, "ping: webhook removed"),
        (f"{POST} responses 200", {"x-other-content": holding("Out")["content"]}, "application/json removed"),
        (f"{IN} required", ["note"], "body.note: newly required"),
        (f"{IN} properties note", GONE, "body.note: field removed"),
        (f"{IN} properties note anyOf 0 maxLength", 8, "maxLength narrowed"),
        (f"{IN} properties note anyOf 0 pattern", "^a", "pattern changed"),
        (f"{IN} properties note anyOf 1", GONE, "body.note: type changed"),
        (f"{IN} properties kinds items enum", ["a"], "kinds[]: enum narrowed"),
        (f"{OUT} properties id", GONE, "200.id: field removed"),
        (f"{OUT} properties id type", ["string", "null"], "200.id: type changed"),
        (f"{OUT} required", [], "200.id: may be absent"),
    ],
)
def test_a_break_is_named(path, value, complaint):
    assert breaks(DOCUMENT, changed(DOCUMENT, path, value))[0].endswith(complaint)


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("paths /b", {"get": {"responses": {}}}),
        (f"{POST} responses 409", {}),
        (f"{POST} parameters 0 schema", {"type": "number"}),
        (f"{IN} properties note anyOf 0 maxLength", 10),
        (f"{IN} properties kinds items enum", ["a", "b", "c"]),
        (f"{IN} properties more", {"type": "string"}),
        (f"{OUT} properties more", {"type": "string"}),
    ],
)
def test_an_addition_passes(path, value):
    assert breaks(DOCUMENT, changed(DOCUMENT, path, value)) == []


def test_a_field_renamed_in_a_real_document_is_found():
    text = (Path(__file__).parent / "1.0.0" / "openapi.json").read_text()
    found = breaks(json.loads(text), json.loads(text.replace('"totalScans"', '"scans"')))
    assert any(line.endswith("scanHistory.totalScans: field removed") for line in found)

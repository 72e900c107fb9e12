"""Rewrites the OpenAPI document so that generated clients work. No route behaves differently for it."""

import json
import re
from collections.abc import Iterator
from typing import Any

from pydantic import Field

Node = dict[str, Any]

JSON, BYTES = "application/json", "application/octet-stream"
OTHER_CONTENT = "x-other-content"
# Marks a reply's field whose list of values will never grow.
CLOSED = Field(json_schema_extra={"x-closed": True})

_SCHEMAS = "#/components/schemas/"
_FILE = {"schema": {"type": "string", "format": "binary"}}
_ANY_TEXT, _NULL = {"type": "string"}, {"type": "null"}
_OF_AN_ENUM = ("$ref", "enum", "type")


def adapt(document: Node) -> None:
    schemas = document["components"]["schemas"]
    calls = [(method, call) for path in document["paths"].values() for method, call in path.items()]
    for _, call in calls:
        _plain_body(call.get("requestBody", {}))
        for reply in call["responses"].values():
            _one_reply_type(reply)

    used = _named_in([document["paths"], document.get("webhooks")], schemas)
    for name in schemas.keys() - used.keys():
        del schemas[name]

    changes = [call.get("requestBody") for method, call in calls if method == "patch"]
    replies = _named_in([[call["responses"] for _, call in calls], document.get("webhooks")], schemas)
    for schema in _each([changes, _named_in(changes, schemas), replies]):
        # In these a missing field does not stand for its default, so the default is not even mentioned.
        schema.pop("default", None)
    for schema in _each([document["paths"], schemas]):
        _default_in_words(schema)
        if schema.get("type") == "object" and "properties" not in schema:
            # Or TypeScript reads it as an object that must be empty.
            schema.setdefault("additionalProperties", True)
    for _, call in calls:
        for parameter in call["parameters"]:
            if description := parameter["schema"].get("description"):
                parameter["description"] = description

    for name, schema in replies.items():
        for field_name, field in schema.get("properties", {}).items():
            _open_values(field, name + _capitalized(field_name), schemas)


def _each(node: Any) -> Iterator[Node]:
    """Every object in the node. A map of properties is passed over, since its keys are not keywords."""
    if isinstance(node, dict):
        yield node
        node = [list(part.values()) if key == "properties" else part for key, part in node.items()]
    if isinstance(node, list):
        for part in node:
            yield from _each(part)


def _named_in(node: Any, schemas: Node) -> Node:
    """The components that the node refers to, however indirectly."""
    found: Node = {}
    waiting = [node]
    while waiting:
        for part in _each(waiting.pop()):
            if (name := part.get("$ref", "").removeprefix(_SCHEMAS)) and name not in found:
                found[name] = schemas[name]
                waiting.append(schemas[name])
    return found


def _plain_body(body: Node) -> None:
    """An optional body is one that may be left out. Were it nullable too, a client could not omit it."""
    if not body:
        return
    content = body["content"]
    for media in content.values():
        if (forms := media["schema"].get("anyOf", []))[1:] == [_NULL]:
            media["schema"] = forms[0]
    if BYTES in content:
        _set_aside(body, JSON, BYTES)


def _one_reply_type(reply: Node) -> None:
    """A client's reply has one type, whatever it asked for. Files are read only as `BYTES`."""
    content = reply.get("content", {})
    if JSON in content:
        _set_aside(reply, JSON)
    elif _FILE in content.values():
        content[BYTES] = _FILE


def _set_aside(message: Node, *kept: str) -> None:
    content = message["content"]
    if others := {name: content.pop(name) for name in list(content) if name not in kept}:
        message[OTHER_CONTENT] = others


def _default_in_words(schema: Node) -> None:
    """A client would send a default, and TypeScript takes a field that has one to be always there."""
    default = schema.pop("default", None)
    if default not in (None, "", []):
        text = default if isinstance(default, str) else json.dumps(default)
        schema["description"] = f"{schema.get('description', '')} The default is `{text}`.".strip()


def _open_values(field: Node, name: str, schemas: Node) -> None:
    """Turn a list of values into "one of these, or any other text", so that it can grow."""
    if field.pop("x-closed", False):
        return
    forms = field.get("anyOf") or field.get("allOf") or [{k: field[k] for k in _OF_AN_ENUM if k in field}]
    for form in field.get("anyOf", [field]):
        if "items" in form:
            _open_values(form["items"], f"{name}Item", schemas)
    if _ANY_TEXT in forms or not (listed := next((form for form in forms if _is_enum(form, schemas)), None)):
        return
    others = [form for form in forms if form is not listed]
    if "enum" in listed:
        schemas[name], listed = listed, {"$ref": _SCHEMAS + name}
    for key in (*_OF_AN_ENUM, "allOf"):
        field.pop(key, None)
    field["anyOf"] = [listed, _ANY_TEXT, *others]


def _is_enum(form: Node, schemas: Node) -> bool:
    schema = schemas[form["$ref"].removeprefix(_SCHEMAS)] if "$ref" in form else form
    return "enum" in schema and schema.get("type") == "string"


def _capitalized(field_name: str) -> str:
    return re.sub(r"(?:^|_)(.)", lambda found: found[1].upper(), field_name)

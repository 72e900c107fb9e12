"""Lists the changes to an OpenAPI document that would break a client of the earlier one."""

CEILINGS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")
FLOORS = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")


def breaks(old, new):
    comparison = _Comparison(old, new)
    return [*comparison.routes(), *comparison.webhooks()]


class _Comparison:
    def __init__(self, old, new):
        self.old, self.new = old, new
        self.open = set()

    def routes(self):
        for path, operations in self.old["paths"].items():
            for method, was in operations.items():
                where = f"{method.upper()} {path}"
                if now := self.new["paths"].get(path, {}).get(method):
                    yield from self.inputs(where, was, now)
                    yield from self.replies(where, was["responses"], now["responses"])
                else:
                    yield f"{where}: route removed"

    def webhooks(self):
        """A delivery's body is to its receiver what a reply is to a client."""
        for event, was in self.old.get("webhooks", {}).items():
            if now := self.new.get("webhooks", {}).get(event):
                yield from self.content(event, was["post"]["requestBody"], now["post"]["requestBody"], False)
            else:
                yield f"{event}: webhook removed"

    def inputs(self, where, was, now):
        before, after = ({f"{p['in']} {p['name']}": p for p in op.get("parameters", [])} for op in (was, now))
        for name, parameter in before.items():
            if name in after:
                yield from self.schema(f"{where} {name}", parameter["schema"], after[name]["schema"], True)
            else:
                yield f"{where} {name}: parameter removed"
        before["body"], after["body"] = was.get("requestBody", {}), now.get("requestBody", {})
        for name, parameter in after.items():
            if parameter.get("required") and not before.get(name, {}).get("required"):
                yield f"{where} {name}: newly required"
        yield from self.content(f"{where} body", before["body"], after["body"], True)
        ways_in, ways_now = (op.get("security") or [{}] for op in (was, now))
        if {} not in ways_now and any(way not in ways_now for way in ways_in):
            yield f"{where}: needs other credentials"

    def replies(self, where, was, now):
        for status, reply in was.items():
            if status in now:
                yield from self.content(f"{where} {status}", reply, now[status], False)
            else:
                yield f"{where} {status}: status removed"

    def content(self, where, was, now, is_input):
        for kind, media in was.get("content", {}).items():
            if kind in now.get("content", {}):
                schemas = media.get("schema", {}), now["content"][kind].get("schema", {})
                yield from self.schema(where, *schemas, is_input)
            else:
                yield f"{where}: {kind} removed"

    def schema(self, where, was, now, is_input):
        """Each form that could be sent must still be taken, and each that can come back must be known."""
        if (pair := (id(was), id(now))) in self.open:  # A schema that holds itself.
            return
        self.open.add(pair)
        before, after = _forms(self.old, was), _forms(self.new, now)
        for form in before if is_input else after:
            pairs = [(form, other) for other in after] if is_input else [(other, form) for other in before]
            yield from min((list(self.form(where, *two, is_input)) for two in pairs), key=_gravity)
        self.open.remove(pair)

    def form(self, where, was, now, is_input):
        sent, taken = (was, now) if is_input else (now, was)
        kinds = sent.get("type"), taken.get("type")
        if kinds[1] and kinds[0] != kinds[1] and kinds != ("integer", "number"):
            yield f"{where}: type changed"
            return
        if "enum" in now and (is_input or "enum" in was) and not _values(was) <= _values(now):
            yield f"{where}: enum narrowed"
        yield from (_narrowed_input if is_input else _weakened_reply)(where, was, now)
        for name, field in was.get("properties", {}).items():
            if name in now.get("properties", {}):
                yield from self.schema(f"{where}.{name}", field, now["properties"][name], is_input)
            else:
                yield f"{where}.{name}: field removed"
        for part in ("items", "additionalProperties", "propertyNames"):
            inner = was.get(part, {}), now.get(part, {})
            if any(inner) and all(isinstance(schema, dict) for schema in inner):
                yield from self.schema(f"{where}[]", *inner, is_input)


def _forms(document, schema):
    """A schema's alternatives, with references followed."""
    rest = {name: value for name, value in schema.items() if name not in ("$ref", "anyOf", "oneOf", "allOf")}
    parts = schema.get("anyOf") or schema.get("oneOf") or schema.get("allOf") or []
    if "$ref" in schema:
        parts = [document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]]
    if "const" in schema:
        rest["enum"] = [schema["const"]]
    if isinstance(schema.get("type"), list):
        return [rest | {"type": kind} for kind in schema["type"]]
    return [form | rest for part in parts for form in _forms(document, part)] or [rest]


def _gravity(found):
    """Of several alternatives, the one of the same type tells what changed."""
    return len(found) == 1 and found[0].endswith("type changed"), len(found)


def _values(schema):
    return set(map(repr, schema.get("enum", [...])))


def _narrowed_input(where, was, now):
    for names, sign in ((CEILINGS, 1), (FLOORS, -1)):
        for name in names:
            if name in now and (name not in was or sign * now[name] < sign * was[name]):
                yield f"{where}: {name} narrowed"
    for name in ("pattern", "format"):
        if name in now and now[name] != was.get(name):
            yield f"{where}: {name} changed"
    if now.get("additionalProperties") is False and was.get("additionalProperties") is not False:
        yield f"{where}: unknown fields refused"
    for name in set(now.get("required", [])) - set(was.get("required", [])):
        yield f"{where}.{name}: newly required"


def _weakened_reply(where, was, now):
    for name in set(was.get("required", [])) - set(now.get("required", [])):
        if name in now.get("properties", {}):
            yield f"{where}.{name}: may be absent"

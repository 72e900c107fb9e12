"""EPCIS 1.x and 2.0 as XML. Elements are known by name and position, since real files fail the schema."""

from functools import lru_cache
from typing import NamedTuple
from xml.parsers import expat

from resolver.epcis.reading import parts
from resolver.epcis.reading.parts import EPC_LISTS, MAX_DEPTH, Epcs, Path, Unreadable

_WRAPPERS = ("extension", "baseextension")
_BLOCK = 64 * 1024
# Where in a document an element is. Plain numbers, since an Enum is several times slower.
OUTSIDE, BODY, EVENT_LIST, EVENT, FIELD, EPC_LIST = range(6)


class Open(NamedTuple):
    zone: int
    name: str = ""
    path: Path = ()


_EPC = Open(FIELD)


class XmlReader(parts.Reader):
    def __init__(self) -> None:
        super().__init__()
        # Without namespace processing, which would refuse a prefix that nobody declared.
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text, self.parser.buffer_size = True, _BLOCK
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.StartDoctypeDeclHandler = _refuse_doctype
        self.text: list[str] = []
        self.parser.CharacterDataHandler = self.text.append
        self.open, self.epcs, self.fed = [Open(OUTSIDE)], list[str](), 0
        self.namespaces: dict[str, str] = {}
        self.event_namespace = ""

    def feed(self, text: str) -> None:
        block = text.encode()
        try:
            self.parser.Parse(block, not block)
        except expat.ExpatError as error:
            raise Unreadable(f"The XML is not well-formed: {error}.") from None
        self.fed += len(block)
        if max(self.fed - self.parser.CurrentByteIndex, sum(map(len, self.text))) > parts.MAX_TOKEN_BYTES:
            raise parts.too_long()
        self._hand_over_epcs()

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.elements += 1
        self.text.clear()
        around = self.open[-1]
        if around.zone == EPC_LIST and (tag == "epc" or self._name(tag, attributes) == "epc"):
            self.open.append(_EPC)
            return
        if len(self.open) > MAX_DEPTH:
            raise parts.too_deep()
        for name in attributes:
            if name.startswith("xmlns:"):
                self.namespaces[name[6:]] = attributes[name]
        if around.zone in (OUTSIDE, BODY, EVENT_LIST):
            self.open.append(self._enter_structure(around, tag, attributes))
        else:
            self.open.append(_enter_field(around, self._name(tag, attributes), attributes.get("name")))

    def _enter_structure(self, around: Open, tag: str, attributes: dict[str, str]) -> Open:
        name = tag.rpartition(":")[2].lower()
        if around.zone == OUTSIDE:
            self.has_body |= name == "epcisbody"
            return Open(BODY) if name == "epcisbody" else around
        if name == "eventlist" or (around.zone == EVENT_LIST and name in _WRAPPERS):
            return Open(EVENT_LIST)
        if around.zone == BODY and not name.endswith("event"):
            return around
        self.event_namespace = self._namespace(tag, attributes)
        return Open(EVENT, name)

    def _end(self, _tag: str) -> None:
        closed = self.open[-1]
        if closed is _EPC:
            self.epcs.append("".join(self.text))
        elif closed.zone == EVENT:
            self.end_event(closed.name)
        elif closed.zone == EPC_LIST:
            self.epcs.append("".join(self.text))
            self._hand_over_epcs()
        elif closed.path:
            self.add_value(closed.path, "".join(self.text))
        self.open.pop()
        self.text.clear()

    def _hand_over_epcs(self) -> None:
        if self.epcs:
            name = next(element.name for element in self.open if element.zone == EPC_LIST)
            self.parts.append(Epcs(name, self.epcs))
            self.epcs = []

    def _name(self, tag: str, attributes: dict[str, str]) -> str:
        if ":" not in tag and not attributes:
            return tag.lower()
        namespace, name = self._namespace(tag, attributes), tag.rpartition(":")[2].lower()
        is_own = namespace in ("", self.event_namespace) or namespace.startswith("urn:epcglobal:epcis")
        return name if is_own else f"{namespace}:{name}"

    def _namespace(self, tag: str, attributes: dict[str, str]) -> str:
        prefix = tag.rpartition(":")[0]
        return self.namespaces.get(prefix, prefix) if prefix else attributes.get("xmlns", "")


@lru_cache(maxsize=256)
def _enter_field(around: Open, name: str, label: str | None) -> Open:
    """`label` is the element's `name` attribute."""
    if label is not None and name.endswith("extension"):
        name = f"extension:{label.strip().lower()}"
    elif name in _WRAPPERS:
        return Open(FIELD, path=around.path)
    # A list under `extension` is a vendor's, whatever its namespace.
    if around.zone == EVENT and name in EPC_LISTS:
        return Open(EPC_LIST, name, (name,))
    return Open(FIELD, name, (*around.path, name))


def _refuse_doctype(*_: object) -> None:
    raise Unreadable("EPCIS has no DOCTYPE, and no DTD or entity is ever read. Send it without one.")

"""Names the fields and query parameters that a route accepted without using them."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import wraps
from itertools import islice
from typing import Any
from urllib.parse import quote

from django.http import HttpRequest
from pydantic import BaseModel

from closient.lib.web.api import read_json
from closient.lib.web.errors import Problem
from closient.lib.web.replies import add_reply_headers, reply_headers

HEADER = "X-Closient-Ignored"
MOST_NAMED, _LONGEST_NAME = 20, 60
# Authentication reads it on every route.
_ANYWHERE = frozenset({"organization_id"})


def tell(request: HttpRequest, names: Iterable[str]) -> None:
    """Adds them to the header, percent-encoded, so that no name can break it."""
    if new := [
        quote(name[:_LONGEST_NAME], safe="[]", errors="replace") for name in islice(names, 1000) if name
    ]:
        told = filter(None, reply_headers(request).get(HEADER, "").split(", "))
        add_reply_headers(request, {HEADER: ", ".join(list(dict.fromkeys([*told, *new]))[:MOST_NAMED])})


def telling(view: Callable[..., Any]) -> Callable[..., Any]:
    """For every operation. Its JSON body is its argument `body`, and its other schemas are query or form."""

    @wraps(view)
    def answer(request: HttpRequest, **arguments: Any) -> Any:
        path = request.resolver_match.kwargs if request.resolver_match else {}
        known = _ANYWHERE | (arguments.keys() - path.keys() - {"body"})
        for name, value in arguments.items():
            if isinstance(value, BaseModel) and name != "body":
                known = known - {name} | _names_of(value).keys()
        is_a_form = request.content_type == "multipart/form-data" and "file" in arguments
        sent = [*request.GET, *request.POST, *request.FILES] if is_a_form else list(request.GET)
        tell(request, (name for name in sent if name not in known))
        if arguments.get("body") is not None:
            with suppress(Problem):
                tell(request, dict.fromkeys(_unused(read_json(request.body), arguments["body"])))
        return view(request, **arguments)

    return answer


def _names_of(model: BaseModel) -> dict[str, str]:
    """Each field's own name, by the name that it is sent under."""
    return {field.alias or name: name for name, field in type(model).model_fields.items()}


def _unused(sent: Any, read: Any, path: str = "") -> Iterator[str]:
    if isinstance(sent, dict) and isinstance(read, BaseModel):
        names = _names_of(read)
        for key, value in sent.items():
            if key not in names:
                yield path + key
            elif isinstance(value, dict | list):
                yield from _unused(value, getattr(read, names[key]), f"{path}{key}.")
    elif isinstance(sent, list) and isinstance(read, list) and read and isinstance(read[0], BaseModel):
        for item, model in zip(sent, read, strict=False):
            yield from _unused(item, model, path)

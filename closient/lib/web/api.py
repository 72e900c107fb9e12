"""django-ninja with this project's JSON, errors and OpenAPI conventions."""

import json
from typing import Any

import orjson
from django.http import HttpRequest, HttpResponse
from ninja import NinjaAPI
from ninja.parser import Parser
from ninja.renderers import BaseRenderer

from closient.lib.web import errors
from closient.lib.web.failures import as_problem
from closient.lib.web.openapi import Document
from closient.lib.web.replies import to_json

# Parsed, a tiny JSON item takes fifty times its size. The largest real call has about 40,000.
MAX_ITEMS = 200_000


def read_json(body: bytes) -> Any:
    if len(body) > MAX_ITEMS and sum(map(body.count, b",[{")) > MAX_ITEMS:
        raise errors.TooLarge(
            f"A JSON body holds at most {MAX_ITEMS:,} commas and opening brackets. Split it."
        )
    try:
        return orjson.loads(body)
    except orjson.JSONDecodeError:
        pass
    # The slower parser takes a byte-order mark, NaN and half a surrogate pair, so that the
    # field or batch item that holds one is refused by name.
    try:
        return json.loads(body)
    except RecursionError:
        raise errors.BadRequest("The body is nested too deeply.") from None
    except ValueError as error:
        raise errors.BadRequest(f"The body is not JSON: {error}") from None


class JsonParser(Parser):
    def parse_body(self, request: HttpRequest) -> Any:
        return read_json(request.body)


class JsonRenderer(BaseRenderer):
    media_type = "application/json"

    def render(self, request: HttpRequest, data: Any, *, response_status: int) -> bytes:
        return to_json(data)


class Api(NinjaAPI):
    def __init__(self, **options: Any) -> None:
        super().__init__(parser=JsonParser(), renderer=JsonRenderer(), **options)

    def get_content_type(self) -> str:
        return "application/json"

    def on_exception(self, request: HttpRequest, exc: Any) -> HttpResponse:
        return as_problem(exc).reply_to(request)

    def get_openapi_operation_id(self, operation: Any) -> str:
        return str(operation.view_func.__name__)

    def get_openapi_schema(
        self, *, path_prefix: str | None = None, path_params: dict[str, Any] | None = None
    ) -> Document:
        return Document(self, self.get_root_path(path_params or {}) if path_prefix is None else path_prefix)

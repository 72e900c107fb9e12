"""django-ninja with this project's JSON, errors and OpenAPI conventions."""

import json
from typing import Any

import orjson
from django.http import HttpRequest, HttpResponse
from ninja import NinjaAPI, Schema
from ninja.openapi.schema import OpenAPISchema
from ninja.parser import Parser
from ninja.renderers import BaseRenderer

from closient.web import errors
from closient.web.failures import as_problem
from closient.web.replies import to_json


class ProblemDetails(Schema):
    """RFC 9457. `details` comes with 422 and `retry_after` with 429."""

    type: str
    title: str
    status: int
    detail: str
    error_code: str
    retryable: bool
    timestamp: str
    details: list[dict[str, str]] = []
    retry_after: int = 0


def read_json(body: bytes) -> Any:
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
        return as_problem(exc).reply()

    def get_openapi_operation_id(self, operation: Any) -> str:
        return str(operation.view_func.__name__)

    def get_openapi_schema(self, **options: Any) -> OpenAPISchema:
        schema = super().get_openapi_schema(**options)
        schema["components"]["schemas"]["ProblemDetails"] = ProblemDetails.model_json_schema()
        content = {errors.PROBLEM_JSON: {"schema": {"$ref": "#/components/schemas/ProblemDetails"}}}
        for path in schema["paths"].values():
            for operation in path.values():
                operation["responses"]["4XX"] = {"description": "Refused", "content": content}
                operation["responses"]["503"] = {"description": "The database is away", "content": content}
        return schema

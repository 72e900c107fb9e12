"""The OpenAPI document: who may call each operation, and every refusal that it can give."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, TypeVar

from ninja import NinjaAPI, Schema
from ninja.openapi.schema import OpenAPISchema
from ninja.operation import Operation

from closient.lib.web import for_clients
from closient.lib.web.errors import PROBLEM_JSON, Problem

View = TypeVar("View", bound=Callable[..., Any])

OWNER = "The key's organization must own the product."
TRUSTED_OWNER = "The key's organization must own the product, by a `prefix_matched` or `verified` claim."

_PROBLEM = {PROBLEM_JSON: {"schema": {"$ref": "#/components/schemas/ProblemDetails"}}}
_RETRY_AFTER = {"Retry-After": {"required": True, "description": "Seconds.", "schema": {"type": "integer"}}}
_OF_A_BODY = {
    400: "The body cannot be read.",
    408: "The body came too slowly.",
    413: "The body is too large.",
}
_OF_ANY_CALL = {429: "The rate limit is used up.", 503: "The database does not answer. Try again."}

_ERROR_CODES = sorted({Problem.error_code, *(kind.error_code for kind in Problem.__subclasses__())})
ErrorCode = StrEnum("ErrorCode", _ERROR_CODES)  # type: ignore[misc]


class ProblemDetails(Schema):
    """RFC 9457. `details` comes with 422 and `retry_after` with 429."""

    type: str
    title: str
    status: int
    detail: str
    error_code: ErrorCode
    retryable: bool
    timestamp: str
    details: list[dict[str, str]] = []
    retry_after: int = 0


@dataclass(frozen=True)
class Terms:
    """What a view's signature does not show. It decorates the view, or is `terms` in `openapi_extra`."""

    needs: str = ""
    """Who is allowed, beyond the key's role. Anyone else gets 403."""
    conflict: str = ""
    """When the answer is 409."""
    looks_up: bool = True
    """False if the path names nothing that could be missing."""
    missing: str = ""
    """When the answer is 404 for something that the body names."""

    def __call__(self, view: View) -> View:
        vars(view)["terms"] = self
        return view


class Document(OpenAPISchema):
    def __init__(self, api: NinjaAPI, path_prefix: str) -> None:
        super().__init__(api, path_prefix)
        # A copy, because parts of it are the routes' own `openapi_extra`.
        self.update(deepcopy(dict(self)))
        for_clients.adapt(self)

    def get_components(self) -> dict[str, Any]:
        problem = ProblemDetails.model_json_schema(ref_template="#/components/schemas/{model}")
        self.schemas |= problem.pop("$defs") | {"ProblemDetails": problem}
        return super().get_components()

    def operation_details(self, operation: Operation) -> dict[str, Any]:
        details = super().operation_details(operation)
        terms = details.pop("terms", None) or getattr(operation.view_func, "terms", Terms())
        roles = [getattr(auth, "roles", ()) for auth in operation.auth_callbacks]
        access = f"**Access:** {_key_needed(roles[0] if roles else None)} {terms.needs}".strip()
        details["description"] = f"{details.get('description', '')}\n\n{access}".strip()
        if details["summary"].istitle():
            details["summary"] = details["summary"].capitalize()
        # One that `openapi_extra` describes replaces the one that was read from the signature.
        details["parameters"] = list({(p["in"], p["name"]): p for p in details["parameters"]}.values())
        refusals = _refusals(details, terms)
        if roles:
            refusals[401] = "The key is missing, wrong, revoked or expired."
        if terms.needs or roles:
            refusals[403] = "This key or its organization may not do this."
        responses = {status: refusal(status, text) for status, text in refusals.items()}
        details["responses"] = dict(sorted((responses | details["responses"]).items()))
        return details


def _key_needed(roles: tuple[str, ...] | None) -> str:
    if roles is None:
        return "no key is needed."
    return f"a key with the role {' or '.join(f'`{role}`' for role in roles)}." if roles else "any key."


def _refusals(details: dict[str, Any], terms: Terms) -> dict[int, str]:
    refusals, parameters = dict(_OF_ANY_CALL), details["parameters"]
    if "requestBody" in details:
        refusals |= _OF_A_BODY
    # A malformed id is 404, like an unknown one.
    if "requestBody" in details or any(not found["name"].endswith("_id") for found in parameters):
        refusals[422] = "A value is not valid. `details` names each field."
    if terms.looks_up and any(found["in"] == "path" for found in parameters):
        refusals[404] = "It does not exist, or it is private to another organization."
    if terms.missing:
        refusals[404] = terms.missing
    if terms.conflict:
        refusals[409] = terms.conflict
    return refusals


def refusal(status: int, description: str) -> dict[str, Any]:
    headers = {"headers": _RETRY_AFTER} if status in _OF_ANY_CALL else {}
    return {"description": description, "content": _PROBLEM, **headers}

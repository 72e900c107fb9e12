"""Refusals. Domain code raises them; the API renders them as RFC 9457 and the admin as messages."""

from http import HTTPStatus
from typing import Any, ClassVar

from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from closient.lib.web.replies import json_reply

PROBLEM_JSON = "application/problem+json"
# Under this path, GS1's REST binding names the problem types.
EPCIS_PATH = "/epcis/api/"
_EPCIS_TYPES = {
    400: "ValidationException",
    401: "SecurityException",
    403: "SecurityException",
    404: "NoSuchResourceException",
    413: "CaptureLimitExceededException",
    415: "UnsupportedMediaTypeException",
    422: "ValidationException",
    500: "ImplementationException",
    503: "ImplementationException",
}


class Problem(Exception):
    status: ClassVar[int] = 500
    error_code: ClassVar[str] = "internal_error"
    retryable: ClassVar[bool] = False

    def __init__(self, detail: str) -> None:
        super().__init__(detail)
        self.detail = detail
        self.extra: dict[str, Any] = {}
        self.headers: dict[str, str] = {}

    def reply_to(self, request: HttpRequest) -> HttpResponse:
        if request.path_info.startswith(EPCIS_PATH) and self.status in _EPCIS_TYPES:
            self.extra["type"] = f"epcisException:{_EPCIS_TYPES[self.status]}"
        return self.reply()

    def reply(self) -> HttpResponse:
        body = {
            "type": f"urn:closient:problem:{self.error_code}",
            "title": HTTPStatus(self.status).phrase,
            "status": self.status,
            "detail": self.detail,
            "error_code": self.error_code,
            "retryable": self.retryable,
            "timestamp": timezone.now().replace(microsecond=0),
            **self.extra,
        }
        return json_reply(body, self.status, PROBLEM_JSON, self.headers)


class BadRequest(Problem):
    status, error_code = 400, "bad_request"


class Unauthorized(Problem):
    status, error_code = 401, "unauthorized"

    def __init__(self, detail: str) -> None:
        super().__init__(detail)
        self.headers["WWW-Authenticate"] = 'ApiKey header="X-API-Key"'


class Forbidden(Problem):
    status, error_code = 403, "forbidden"


class NotFound(Problem):
    status, error_code = 404, "not_found"


class MethodNotAllowed(Problem):
    status, error_code = 405, "bad_request"

    def __init__(self, allowed: str) -> None:
        super().__init__(f"This route takes {allowed}.")
        self.headers["Allow"] = allowed


class TooSlow(Problem):
    status, error_code, retryable = 408, "bad_request", True

    def __init__(self, detail: str) -> None:
        super().__init__(detail)
        self.headers["Connection"] = "close"


class Conflict(Problem):
    status, error_code = 409, "conflict"


class TooLarge(Problem):
    status, error_code = 413, "too_large"


class UnsupportedMediaType(Problem):
    status, error_code = 415, "bad_request"


class Invalid(Problem):
    status, error_code = 422, "validation_error"

    def __init__(self, field: str, message: str, *more: tuple[str, str]) -> None:
        super().__init__(f"{field}: {message}" + (f" ({len(more)} more in details)" if more else ""))
        self.field, self.message = field, message
        self.extra["details"] = [{"field": f, "message": m} for f, m in [(field, message), *more]]


class RateLimited(Problem):
    status, error_code, retryable = 429, "rate_limited", True

    def __init__(self, detail: str, retry_after: int) -> None:
        super().__init__(detail)
        self.extra["retry_after"] = retry_after
        self.headers["Retry-After"] = str(retry_after)


class Unavailable(Problem):
    status, error_code, retryable = 503, "unavailable", True

    def __init__(self, detail: str) -> None:
        super().__init__(detail)
        self.headers["Retry-After"] = "2"

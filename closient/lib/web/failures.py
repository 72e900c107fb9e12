"""Turns any exception into the Problem that the caller should see."""

import logging
from collections.abc import Mapping
from typing import Any, TypeVar

import pydantic
from django.conf import settings
from django.core.exceptions import RequestDataTooBig, SuspiciousOperation
from django.http import Http404, UnreadablePostError
from django.http.multipartparser import MultiPartParserError
from ninja.errors import HttpError, ValidationError
from pydantic_core import to_jsonable_python

from closient.lib.db.outages import is_outage
from closient.lib.web import errors

logger = logging.getLogger(__name__)

Model = TypeVar("Model", bound=pydantic.BaseModel)

MAX_DETAILS = 50
_WRAPPERS = ("body", "params")
_NOT_AN_OBJECT = ("model_type", "model_attributes_type", "dict_type")


def as_problem(error: BaseException) -> errors.Problem:
    match error:
        case errors.Problem():
            return error
        case HttpError(__cause__=BaseException() as cause):
            return as_problem(cause)
        case ValidationError():
            first, *more = (_detail(item) for item in error.errors[:MAX_DETAILS])
            return errors.Invalid(*first, *more)
        case Http404():
            return errors.NotFound("There is no such route.")
        case RequestDataTooBig():
            return errors.TooLarge(f"A body holds at most {settings.DATA_UPLOAD_MAX_MEMORY_SIZE >> 20} MiB.")
        case SuspiciousOperation() | MultiPartParserError() | UnreadablePostError() | HttpError():
            return errors.BadRequest(f"The request cannot be read: {error}")
        case _ if is_outage(error):
            logger.warning("The database does not answer: %s", " ".join(str(error).split()))
            return errors.Unavailable("The database does not answer. Nothing is confirmed; try again.")
    logger.error("Unhandled error", exc_info=error)
    return errors.Problem("The service failed on this request, and the failure is logged.")


def validated(model: type[Model], values: Mapping[str, Any]) -> Model:
    """Hold values from elsewhere, such as a form, to a route's schema. Raises Invalid as the route would."""
    try:
        return model.model_validate(to_jsonable_python(values))
    except pydantic.ValidationError as error:
        faults = [{**fault, "loc": ("body", *fault["loc"])} for fault in error.errors()]
        raise as_problem(ValidationError(faults)) from None


def _detail(item: dict[str, Any]) -> tuple[str, str]:
    """Pydantic's location starts with where the value came from and the view's own argument name."""
    source, *path = item["loc"]
    if path and path[0] in _WRAPPERS:
        path = path[1:]
    return ".".join(map(str, path)) or source, _message(item)


def _message(item: dict[str, Any]) -> str:
    """Some of pydantic's wording names Python's types and this project's classes."""
    if item["type"] in _NOT_AN_OBJECT:
        return "Expected a JSON object."
    return str(item["msg"]).removeprefix("Value error, ").replace(" after validation", "")

"""UUID keys, shown as 22-character shortuuids and accepted in either form."""

import uuid
from typing import Annotated, Any, TypeVar

import shortuuid
from django.db import models
from pydantic import BeforeValidator, Field, WithJsonSchema

from closient.lib.web.errors import NotFound

SHORT_LENGTH = 22
Row = TypeVar("Row", bound=models.Model)


def short(value: uuid.UUID) -> str:
    return shortuuid.encode(value)


def parse_id(text: object) -> uuid.UUID:
    try:
        if isinstance(text, str):
            return shortuuid.decode(text) if len(text) == SHORT_LENGTH else uuid.UUID(text)
    except ValueError:
        pass
    raise ValueError("Expected a 22-character id or a UUID.")


def find(rows: models.QuerySet[Row], text: str, noun: str) -> Row:
    """The row with this id. A malformed id is as absent as an unknown one."""
    try:
        row = rows.filter(pk=parse_id(text)).first()
    except ValueError:
        row = None
    if row is None:
        raise NotFound(f"There is no such {noun}.")
    return row


def _shown(value: Any) -> Any:
    return short(value) if isinstance(value, uuid.UUID) else value


ShortId = Annotated[
    str,
    Field(min_length=SHORT_LENGTH, max_length=SHORT_LENGTH, pattern=f"^[{shortuuid.get_alphabet()}]{{22}}$"),
    BeforeValidator(_shown),
]
AnyId = Annotated[
    uuid.UUID,
    BeforeValidator(parse_id),
    WithJsonSchema({"type": "string", "description": "A 22-character shortuuid, or a UUID."}),
]


class Identified(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True

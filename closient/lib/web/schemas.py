"""The base of every request body, and field types that several apps share."""

import re
from datetime import UTC, date, datetime
from typing import Annotated, Any
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PlainValidator,
    StringConstraints,
    field_validator,
)

from closient.lib.web.iris import ascii_url

MAX_URL_LENGTH = 2000
_DAY = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def storable(value: Any) -> Any:
    """Refuse text that PostgreSQL cannot hold, in a string or one level down in a list or map."""
    if isinstance(value, dict):
        parts = [*value, *value.values()]
    else:
        parts = value if isinstance(value, list) else [value]
    if any(isinstance(part, str) and _UNSTORABLE.search(part) for part in parts):
        raise ValueError("Text may not hold a NUL character or half a surrogate pair.")
    return value


def web_url(value: str) -> str:
    """An absolute http(s) URL, or the empty string."""
    if not value:
        return value
    try:
        url = urlsplit(value)
        sound = url.scheme in ("http", "https") and url.hostname and url.port != 0 and ascii_url(value)
    except ValueError:
        sound = False
    if not sound or not value.isprintable() or " " in value or "\\" in value:
        raise ValueError(
            "Expected a URL that starts with http:// or https://, has a sound host and no spaces."
        )
    return value


def moment(value: object) -> datetime:
    """An ISO 8601 time, in UTC. One with no offset is taken to be in UTC."""
    try:
        if isinstance(value, str):
            parsed = datetime.fromisoformat(value.upper())
            return parsed.astimezone(UTC) if parsed.tzinfo else parsed.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        pass
    raise ValueError("Expected an ISO 8601 time, such as 2026-04-10T14:30:00Z.")


def day(value: object) -> date:
    try:
        if isinstance(value, str) and _DAY.fullmatch(value):
            return date.fromisoformat(value)
    except ValueError:
        pass
    raise ValueError("Expected a date as YYYY-MM-DD, such as 2026-12-31.")


class Body(BaseModel):
    """Plain pydantic, because ninja's Schema would read a JSON list or string as an empty object."""

    model_config = ConfigDict(allow_inf_nan=False)

    _storable = field_validator("*")(storable)

    def given(self, *excluded: str) -> dict[str, Any]:
        """The fields that the caller sent."""
        return {name: getattr(self, name) for name in self.model_fields_set.difference(excluded)}


WebUrl = Annotated[
    str, StringConstraints(strip_whitespace=True, max_length=MAX_URL_LENGTH), AfterValidator(web_url)
]
SearchText = Annotated[str, Field(max_length=200), AfterValidator(storable)]
Moment = Annotated[datetime, PlainValidator(moment, json_schema_input_type=datetime)]
Day = Annotated[date, PlainValidator(day, json_schema_input_type=date)]

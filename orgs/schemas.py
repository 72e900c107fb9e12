from datetime import datetime

from ninja import Field, Schema
from pydantic import StrictFloat, StrictInt

from closient.lib.web.ids import ShortId
from closient.lib.web.schemas import Moment
from orgs.callers import ActingOrg
from orgs.models import DEFAULT_PER_MINUTE, Role


class KeyFields(ActingOrg):
    """On update, an omitted field is kept and null clears it."""

    name: str | None = Field("", max_length=255)
    role: Role = Field(Role.READONLY, description="A new key is `readonly` unless this says otherwise.")
    expires_at: Moment | None = None
    per_minute: StrictInt = Field(
        DEFAULT_PER_MINUTE, ge=1, description="A new key has 300. Only staff raise it above that."
    )
    gln: str | None = Field("", max_length=13, description="The shop where this key's scans happen.")
    lat: StrictFloat | None = None
    lon: StrictFloat | None = None


class Key(Schema):
    id: ShortId
    name: str
    hint: str = Field(description="The key's first eight characters.")
    role: Role
    per_minute: int
    gln: str
    lat: float | None
    lon: float | None
    created_at: datetime
    expires_at: datetime | None
    last_used_at: datetime | None = Field(description="To the minute.")
    revoked_at: datetime | None


class IssuedKey(Key):
    key: str = Field(description="Shown only here.")


class WhoAmI(Schema):
    organization_id: ShortId
    organization_name: str
    is_retailer: bool
    prefixes: list[str]
    role: Role
    api_key: Key

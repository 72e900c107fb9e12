"""Issuing, changing and revoking API keys."""

import hashlib
import re
import secrets
import string
import zlib
from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.utils import timezone

from closient.lib.web.errors import Conflict, Forbidden, Invalid
from orgs.locations import Location, LocationError
from orgs.models import DEFAULT_PER_MINUTE, ApiKey

_SHAPE = re.compile(r"csb_([A-Za-z0-9]{32})_[0-9a-f]{8}")


def with_checksum(body: str) -> str:
    return f"csb_{body}_{zlib.crc32(body.encode()):08x}"


def is_well_formed(secret: str) -> bool:
    match = _SHAPE.fullmatch(secret)
    return match is not None and secret == with_checksum(match[1])


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def issue(key: ApiKey) -> str:
    """Store a new key and return its secret, which cannot be had again."""
    secret = with_checksum("".join(secrets.choice(string.ascii_letters + string.digits) for _ in range(32)))
    store(key, secret)
    return secret


def store(key: ApiKey, secret: str) -> None:
    check_shop(key)
    key.digest, key.hint = digest(secret), secret[:8]
    key.save()


def check_shop(key: ApiKey) -> None:
    try:
        Location.parse(key.gln, key.lat, key.lon)
    except LocationError as error:
        raise Invalid(error.field, str(error)) from None


def apply_managers_changes(key: ApiKey, changes: Mapping[str, Any]) -> None:
    """A manager may set any limit up to the default, or up to what staff gave this key."""
    ceiling = max(DEFAULT_PER_MINUTE, key.per_minute)
    if changes.get("per_minute", 0) > ceiling:
        raise Forbidden(f"Only staff raise a key's limit above {ceiling} calls a minute.")
    if changes.get("expires_at") and changes["expires_at"] <= timezone.now():
        raise Invalid("expires_at", "That time is past. To end a key now, revoke it.")
    for name, value in changes.items():
        setattr(key, name, "" if value is None and name in ("name", "gln") else value)


@transaction.atomic
def update(key: ApiKey, changes: Mapping[str, Any]) -> ApiKey:
    # Locked and re-read, so that an update cannot write over a revocation.
    key = ApiKey.objects.select_for_update().get(pk=key.pk)
    if key.revoked_at:
        raise Conflict("This key is revoked, and a revoked key cannot be changed.")
    apply_managers_changes(key, changes)
    check_shop(key)
    key.save()
    return key


def revoke(key: ApiKey) -> None:
    ApiKey.objects.filter(pk=key.pk, revoked_at=None).update(revoked_at=timezone.now())

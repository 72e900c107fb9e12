"""Creating organizations."""

import re
from collections.abc import Iterable

from django.db import transaction

from closient.lib.web.errors import Invalid
from orgs import keys
from orgs.models import (
    DEFAULT_PER_MINUTE,
    MAX_PER_MINUTE,
    PREFIX_PATTERN,
    ApiKey,
    CompanyPrefix,
    Organization,
    Role,
)


@transaction.atomic
def create(
    name: str, *, retailer: bool = False, prefixes: Iterable[str] = (), per_minute: int = DEFAULT_PER_MINUTE
) -> tuple[Organization, str]:
    """Create an organization, and return it with the secret of its first manager key."""
    name = name.strip()
    if not 1 <= len(name) <= 255 or not name.isprintable():
        raise Invalid("name", "A name is 1 to 255 printable characters.")
    if not 1 <= per_minute <= MAX_PER_MINUTE:
        raise Invalid("per-minute", f"The limit is from 1 to {MAX_PER_MINUTE:,} calls a minute.")
    organization = Organization.objects.create(name=name, is_retailer=retailer)
    for digits in set(prefixes):
        if not re.fullmatch(PREFIX_PATTERN, digits):
            raise Invalid("prefix", f"A GS1 company prefix is 4 to 12 digits, not {digits!r}.")
        CompanyPrefix.objects.create(organization=organization, digits=digits)
    key = ApiKey(organization=organization, name="First key", role=Role.MANAGER, per_minute=per_minute)
    return organization, keys.issue(key)

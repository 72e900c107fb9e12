"""Who a key belongs to, remembered briefly so that a busy key costs no query."""

import time
from dataclasses import dataclass
from datetime import timedelta
from functools import lru_cache

from django.utils import timezone

from closient.lib.web.errors import Forbidden
from closient.lib.web.ids import AnyId
from closient.lib.web.schemas import Body
from orgs import keys
from orgs.locations import Location
from orgs.models import ApiKey, Member, Organization, Role

# Revocation, expiry and every other change reach each worker within this time.
MEMORY_SECONDS = 2
LAST_USED_PRECISION = timedelta(minutes=1)
# Above the 20 scans a second that a hand scanner can make.
MEMBER_PER_MINUTE = 3000
_RANK: dict[str, int] = {Role.READONLY: 0, Role.EDITOR: 1, Role.MANAGER: 2}


class ActingOrg(Body):
    organization_id: AnyId | None = None


@dataclass(frozen=True, slots=True)
class Caller:
    key: ApiKey
    organization: Organization
    organization_hex: str
    shop: Location | None
    member: Member | None = None

    @classmethod
    def of_member(cls, member: Member) -> "Caller":
        """A person calls as a key of their role would. That key is never stored."""
        organization = member.organization
        key = ApiKey(organization=organization, role=member.role, digest=f"member {member.pk}")
        key.per_minute = MEMBER_PER_MINUTE
        return cls(key, organization, organization.id.hex, None, member)

    @property
    def actor(self) -> str:
        """How an audit trail names this caller."""
        if self.member:
            name = self.member.user.get_full_name()
            return f"{self.organization}, {f'{name} ({self.member})' if name else self.member}"
        return f"{self.organization}, key {self.key}"

    def has_role(self, role: Role) -> bool:
        return _RANK[self.key.role] >= _RANK[role]

    def acting_for(self, body: ActingOrg | None) -> Organization:
        if body and body.organization_id not in (None, self.organization.id):
            raise Forbidden("A key acts only for its own organization, and organization_id names another.")
        return self.organization


def identify(secret: str) -> Caller | None:
    return _load(secret, _tick()) if keys.is_well_formed(secret) else None


def organization_name(organization_id: str) -> str:
    return _load_name(organization_id, _tick())


def _tick() -> int:
    """Part of each cache key, so that entries age out together."""
    return int(time.monotonic() / MEMORY_SECONDS)


@lru_cache(maxsize=1024)
def _load(secret: str, _tick: int) -> Caller | None:
    key = ApiKey.objects.usable().select_related("organization").filter(digest=keys.digest(secret)).first()
    if key is None:
        return None
    now = timezone.now()
    if key.last_used_at is None or now - key.last_used_at > LAST_USED_PRECISION:
        key.last_used_at = now
        key.save(update_fields=["last_used_at"])
    return Caller(key, key.organization, key.organization.id.hex, Location.parse(key.gln, key.lat, key.lon))


@lru_cache(maxsize=1024)
def _load_name(organization_id: str, _tick: int) -> str:
    return Organization.objects.filter(pk=organization_id).values_list("name", flat=True).first() or ""

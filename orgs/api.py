from typing import Any

from ninja import Query, Router, Status

from closient.lib.web.ids import find
from closient.lib.web.openapi import Terms
from closient.lib.web.pagination import Page, PageParams
from orgs import keys
from orgs.auth import KeyedRequest, manager_key
from orgs.models import ApiKey
from orgs.schemas import IssuedKey, Key, KeyFields, WhoAmI

router = Router()


def _own_key(request: KeyedRequest, key_id: str) -> ApiKey:
    return find(request.auth.organization.keys.all(), key_id, "key")


@router.get("/whoami", response=WhoAmI, summary="Who am I")
def whoami(request: KeyedRequest) -> dict[str, Any]:
    organization, key = request.auth.organization, request.auth.key
    return {
        "organization_id": organization.id,
        "organization_name": organization.name,
        "is_retailer": organization.is_retailer,
        "prefixes": [prefix.digits for prefix in organization.prefixes.all()],
        "role": key.role,
        "api_key": key,
    }


@router.get("/api-keys", response=Page[Key], auth=manager_key)
def list_keys(request: KeyedRequest, params: Query[PageParams]) -> dict[str, Any]:
    return params.of(request.auth.organization.keys.all())


@router.post("/api-keys", response={201: IssuedKey}, auth=manager_key, summary="Create a key")
def create_key(request: KeyedRequest, body: KeyFields | None = None) -> dict[str, Any]:
    key = ApiKey(organization=request.auth.acting_for(body))
    keys.apply_managers_changes(key, body.given("organization_id") if body else {})
    secret = keys.issue(key)
    return {**vars(key), "key": secret}


@router.get("/api-keys/{key_id}", response=Key, auth=manager_key, summary="Get a key")
def get_key(request: KeyedRequest, key_id: str) -> ApiKey:
    return _own_key(request, key_id)


@router.patch("/api-keys/{key_id}", response=Key, auth=manager_key, summary="Change a key")
@Terms(conflict="The key is revoked.")
def update_key(request: KeyedRequest, key_id: str, body: KeyFields) -> ApiKey:
    request.auth.acting_for(body)
    return keys.update(_own_key(request, key_id), body.given("organization_id"))


@router.delete("/api-keys/{key_id}", response={204: None}, auth=manager_key, summary="Revoke a key")
def revoke_key(request: KeyedRequest, key_id: str) -> Status[None]:
    keys.revoke(_own_key(request, key_id))
    return Status(204, None)

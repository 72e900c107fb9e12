"""`X-API-Key` authentication for the routers: the key, its rate limit, then its role."""

from django.http import HttpRequest
from ninja.security import APIKeyHeader

from closient.lib.web.errors import Forbidden, Unauthorized
from orgs import callers, limits
from orgs.callers import ActingOrg, Caller
from orgs.models import Role

# The roles that pass, as the OpenAPI document and a refusal name them. None is named where all do.
_ROLES_FROM = {Role.READONLY: (), Role.EDITOR: ("manager", "editor"), Role.MANAGER: ("manager",)}


class KeyedRequest(HttpRequest):
    auth: Caller


def caller_of(request: HttpRequest) -> Caller | None:
    secret = request.META.get("HTTP_X_API_KEY")
    return callers.identify(secret) if secret else None


def require_caller(request: HttpRequest) -> Caller:
    caller = caller_of(request)
    if caller is None:
        was_sent = request.META.get("HTTP_X_API_KEY")
        raise Unauthorized(
            "This key is wrong, revoked or expired." if was_sent else "Send a key in X-API-Key."
        )
    return caller


class ApiKeyAuth(APIKeyHeader):
    param_name = "X-API-Key"

    def __init__(self, role: Role) -> None:
        super().__init__()
        self.role = role
        self.roles = _ROLES_FROM[role]

    def authenticate(self, request: HttpRequest, key: str | None) -> Caller:
        caller = require_caller(request)
        limits.enforce(request, limits.for_key(caller.key), caller.key.digest)
        if not caller.has_role(self.role):
            needed = " or ".join(self.roles)
            raise Forbidden(f"This needs a {needed} key, and this key's role is {caller.key.role}.")
        caller.acting_for(_named_outside_json(request))
        return caller


def _named_outside_json(request: HttpRequest) -> ActingOrg | None:
    """The `organization_id` in a query or a form. Ignoring it would act for the wrong organization."""
    named = request.GET.get("organization_id")
    if not named and request.content_type == "multipart/form-data":
        named = request.POST.get("organization_id")
    try:
        return ActingOrg.model_validate({"organization_id": named}) if named else None
    except ValueError:
        raise Forbidden("A key acts only for its own organization, and organization_id is no id.") from None


any_key = ApiKeyAuth(Role.READONLY)
editor_key = ApiKeyAuth(Role.EDITOR)
manager_key = ApiKeyAuth(Role.MANAGER)

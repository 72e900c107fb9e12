"""`X-API-Key` authentication for the routers: the key, its rate limit, then its role."""

from django.http import HttpRequest
from ninja.security import APIKeyHeader

from closient.web.errors import Forbidden, Unauthorized
from orgs import callers, limits
from orgs.callers import Caller
from orgs.models import Role


class KeyedRequest(HttpRequest):
    auth: Caller


def caller_of(request: HttpRequest) -> Caller | None:
    secret = request.META.get("HTTP_X_API_KEY")
    return callers.identify(secret) if secret else None


class ApiKeyAuth(APIKeyHeader):
    param_name = "X-API-Key"

    def __init__(self, role: Role) -> None:
        super().__init__()
        self.role = role

    def authenticate(self, request: HttpRequest, key: str | None) -> Caller:
        caller = caller_of(request)
        if caller is None:
            raise Unauthorized(
                "This key is wrong, revoked or expired." if key else "Send a key in X-API-Key."
            )
        limits.enforce(request, limits.for_key(caller.key), caller.key.digest)
        if not caller.has_role(self.role):
            needed = "manager" if self.role == Role.MANAGER else "manager or editor"
            raise Forbidden(f"This needs a {needed} key, and this key's role is {caller.key.role}.")
        return caller


any_key = ApiKeyAuth(Role.READONLY)
editor_key = ApiKeyAuth(Role.EDITOR)
manager_key = ApiKeyAuth(Role.MANAGER)

import io
import re
from types import ModuleType

import pytest
from django.http import HttpResponse
from django.urls import URLResolver, get_resolver, path
from ninja import Router

from closient import urls
from closient.api import api
from closient.lib.web.api import Api as NinjaApi
from orgs.auth import manager_key
from tests.actors import Api
from tests.api import access
from tests.api.access import OK, Rule
from tests.api.world import PRIVATE, QUERIES, UPLOADS, body_of, undone


def routes(patterns):
    """Each route with no session, as its name, method and path. Hidden operations are found too."""
    return list(dict.fromkeys(_routes(patterns, "")))  # django-ninja lists a path once for each method.


def _routes(patterns, prefix):
    for pattern in patterns:
        route = prefix + str(pattern.pattern)
        if isinstance(pattern, URLResolver):
            if pattern.app_name not in ("admin", "console"):
                yield from _routes(pattern.url_patterns, route)
        elif operations := operations_of(pattern.callback):
            address = "/" + re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", route)
            for operation in operations:
                yield from ((operation.view_func.__name__, method, address) for method in operation.methods)
        else:
            yield pattern.lookup_str, "GET", None


def operations_of(view):
    """django-ninja's view for a path is a closure over the object that holds the path's operations."""
    held = [cell.cell_contents for cell in getattr(view, "__closure__", None) or ()]
    return [operation for item in held for operation in getattr(item, "operations", ())]


def call(caller, name, method, address, ids):
    if name in UPLOADS:
        return caller.client.post(address, {"file": io.BytesIO(UPLOADS[name].encode())})
    if method == "GET":
        return caller.get(address, **QUERIES.get(name, {}))
    return caller.send(method, address, body_of(name, ids))


@pytest.fixture
def walk(ids, owner, outsider, settings):
    """Call every route as every caller, and return what went against the rules."""
    settings.METRICS_TOKEN = "no API key opens the metrics"
    callers = Rule(Api(), owner.key("readonly"), owner.key("editor"), Api(owner.secret), outsider)

    def faults_of(name, method, address):
        address, rule = (address, access.OPERATIONS.get(name)) if address else page(name)
        if rule is None:
            yield f"{name} has no rule"
            return
        for who, caller, expected in zip(Rule._fields, callers, rule, strict=True):
            with undone():
                reply = call(caller, name, method, address.format(**ids), ids)
                content = reply.getvalue()
            if expected != (OK if 200 <= reply.status_code < 300 else reply.status_code):
                yield f"{name} gave {who} {reply.status_code}, not {expected}"
            if who in ("no_key", "outsider") and PRIVATE.encode() in content:
                yield f"{name} told {who} something private"

    def page(name):
        return access.PAGES.get(name, (None, None))

    return lambda patterns: [fault for route in routes(patterns) for fault in faults_of(*route)]


def test_every_route_answers_each_caller_as_its_rule_states(walk):
    assert walk(get_resolver().url_patterns) == []


def test_every_rule_has_a_route_and_no_two_operations_share_one():
    names = [name for name, _, _ in routes(urls.urlpatterns)]
    assert sorted(names) == sorted([*access.OPERATIONS, *access.PAGES])


def test_the_documented_statuses_include_those_of_the_rules():
    for methods in api.get_openapi_schema()["paths"].values():
        for operation in methods.values():
            rule = access.OPERATIONS[operation["operationId"]]
            assert set(rule) - {OK} <= set(operation["responses"]), operation["operationId"]


def new_page(request):
    return HttpResponse()


def test_the_walk_fails_for_a_route_with_no_rule_or_that_breaks_its_rule(walk, settings):
    router = Router()

    @router.post("/new", include_in_schema=False)
    def new_operation(request):
        return {}

    @router.get("/careless", auth=manager_key)
    def list_webhooks(request):
        return PRIVATE

    @router.get("/open")
    def whoami(request):
        return {}

    added = NinjaApi(urls_namespace="control", default_router=router, openapi_url=None)
    settings.ROOT_URLCONF = control = ModuleType("control")
    control.urlpatterns = [path("page", new_page), path("", added.urls)]
    assert walk(control.urlpatterns)[:4] == [
        f"{__name__}.new_page has no rule",
        "new_operation has no rule",
        "list_webhooks told outsider something private",
        "whoami gave no_key 200, not 401",
    ]

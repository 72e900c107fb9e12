import json

import pytest

from closient.lib.web.errors import Invalid
from orgs import organizations
from orgs.models import Organization


def test_the_command_prints_only_an_id_and_a_manager_key(live):
    options = ("--retailer", "--prefix", "9520001", "--prefix", "9520002", "--per-minute", "999")
    printed = json.loads(live.server.command("create_org", "Café Ünïon", *options).stdout)
    assert set(printed) == {"organization_id", "api_key"}
    me = live.http.get("/account/api/v1/whoami", headers={"X-API-Key": printed["api_key"]}).json()
    assert (me["organization_name"], me["is_retailer"], me["role"]) == ("Café Ünïon", True, "manager")
    assert (me["prefixes"], me["api_key"]["per_minute"]) == (["9520001", "9520002"], 999)


@pytest.mark.parametrize(
    ("name", "options"),
    [(" ", {}), ("A", {"prefixes": ["12x45"]}), ("A", {"prefixes": ["123"]}), ("A", {"per_minute": 0})],
)
def test_bad_arguments_create_nothing(db, name, options):
    with pytest.raises(Invalid):
        organizations.create(name, **options)
    assert not Organization.objects.exists()

import hashlib
import re
import zlib
from datetime import timedelta

import pytest
from django.utils import timezone

from closient.lib.web.ids import parse_id, short
from orgs.models import ApiKey
from tests.actors import Api, ok, refused
from tests.things import gln

KEYS, WHOAMI = "/account/api/v1/api-keys", "/account/api/v1/whoami"


def test_a_key_has_its_checksum_and_is_stored_only_as_a_digest(owner):
    created = ok(owner.post(KEYS, {"name": "Till 1", "role": "editor"}), 201)
    body, checksum = re.fullmatch(r"csb_([A-Za-z0-9]{32})_([0-9a-f]{8})", created["key"]).groups()
    assert int(checksum, 16) == zlib.crc32(body.encode())
    stored = ApiKey.objects.values().get(pk=parse_id(created["id"]))
    assert stored["digest"] == hashlib.sha256(created["key"].encode()).hexdigest()
    assert body not in str(stored) + owner.get(KEYS).content.decode()
    assert (created["role"], created["per_minute"], created["last_used_at"]) == ("editor", 300, None)


def test_whoami_names_the_organization_and_marks_the_key_used(owner):
    me = ok(owner.key("readonly").get(WHOAMI))
    assert me["organization_id"] == short(owner.organization.id)
    assert (me["role"], me["prefixes"], me["is_retailer"]) == ("readonly", ["9521101"], False)
    assert ok(owner.get(f"{KEYS}/{me['api_key']['id']}"))["last_used_at"]


def test_a_wrong_revoked_or_expired_key_is_401_here_and_anonymous_on_verify(owner, unit):
    revoked = ok(owner.post(KEYS), 201)
    assert owner.delete(f"{KEYS}/{revoked['id']}").status_code == 204
    expired = owner.key("manager", expires_at=timezone.now() - timedelta(seconds=1))
    for caller in (Api(), Api("nonsense"), Api(owner.secret[:-1] + "x"), Api(revoked["key"]), expired):
        refused(caller.get(WHOAMI), 401)
        assert "scanHistory" not in caller.verify(unit)


def test_an_update_keeps_what_is_omitted_and_clears_what_is_null(owner):
    key = ok(owner.post(KEYS, {"name": "Till", "gln": gln(1), "lat": 1, "lon": 2.5}), 201)
    changed = ok(owner.patch(f"{KEYS}/{parse_id(key['id'])}", {"role": "editor", "gln": None}))
    assert (changed["name"], changed["role"], changed["gln"], changed["lon"]) == ("Till", "editor", "", 2.5)


def test_only_staff_raise_the_limit(owner):
    refused(owner.post(KEYS, {"per_minute": 301}), 403)
    key = ok(owner.post(KEYS, {"per_minute": 10}), 201)
    refused(owner.patch(f"{KEYS}/{key['id']}", {"per_minute": 301}), 403)
    assert ok(owner.patch(f"{KEYS}/{key['id']}", {"per_minute": 300}))["per_minute"] == 300


def test_a_revoked_key_cannot_be_changed(owner):
    key = ok(owner.post(KEYS), 201)
    owner.delete(f"{KEYS}/{key['id']}")
    refused(owner.patch(f"{KEYS}/{key['id']}", {"role": "manager"}), 409)


def test_another_organizations_keys_are_out_of_reach(owner, outsider):
    key = ok(owner.post(KEYS), 201)
    refused(outsider.delete(f"{KEYS}/{key['id']}"), 404)
    refused(outsider.patch(f"{KEYS}/{key['id']}", {}), 404)
    refused(outsider.post(KEYS, {"organization_id": short(owner.organization.id)}), 403)
    refused(owner.key("editor").get(KEYS), 403)
    assert ok(outsider.get(KEYS))["pagination"]["total_count"] == 1


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"role": "owner"}, "role"),
        ({"role": None}, "role"),
        ({"name": "a\x00b"}, "name"),
        ({"name": "\ud800"}, "name"),
        ({"gln": "9520000000012"}, "gln"),
        ({"lat": 10}, "lon"),
        ({"lat": 91, "lon": 0}, "lat"),
        ({"lat": float("nan"), "lon": 0}, "lat"),
        ({"per_minute": 0}, "per_minute"),
        ({"expires_at": "2020-01-01T00:00:00Z"}, "expires_at"),
        ({"expires_at": "soon"}, "expires_at"),
    ],
)
def test_a_bad_field_is_named(owner, body, field):
    refused(owner.post(KEYS, body), 422, field)
    assert ApiKey.objects.count() == 1

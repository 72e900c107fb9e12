import re

from orgs.models import ApiKey
from tests.actors import Api, ok, refused


def test_staff_issue_a_key_that_is_shown_once_and_then_revoke_it(admin_client, owner):
    form = {"organization": owner.organization.pk, "role": "editor", "per_minute": 5000, "name": "By staff"}
    page = admin_client.post("/admin/orgs/apikey/add/", form, follow=True).content.decode()
    caller = Api(re.search(r"csb_\w{32}_\w{8}", page)[0])
    assert ok(caller.get("/account/api/v1/whoami"))["api_key"]["per_minute"] == 5000
    key = ApiKey.objects.get(name="By staff")
    assert caller.secret not in admin_client.get(f"/admin/orgs/apikey/{key.pk}/change/").content.decode()
    admin_client.post("/admin/orgs/apikey/", {"action": "revoke", "_selected_action": key.pk})
    refused(caller.get("/account/api/v1/whoami"), 401)


def test_a_bad_shop_is_a_form_error(admin_client, owner):
    form = {"organization": owner.organization.pk, "role": "editor", "per_minute": 5, "gln": "9520000000012"}
    assert "check digit" in admin_client.post("/admin/orgs/apikey/add/", form).content.decode()


def test_the_login_is_throttled_by_address(client, admin_user):
    def log_in(password, address):
        form = {"username": "admin", "password": password}
        return client.post("/admin/login/", form, REMOTE_ADDR=address).status_code

    assert [log_in("wrong", "10.0.0.1") for _ in range(5)] == [200, 200, 200, 200, 429]
    assert log_in("password", "10.0.0.1") == 429
    assert log_in("password", "10.0.0.2") == 302

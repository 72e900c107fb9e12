import io
import json
import re
from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.core.management import CommandError, call_command
from django.test import Client
from django.utils import timezone

from closient.lib.web.ids import short
from orgs.models import Email, Invitation, Member, Organization
from tests.console.people import PASSWORD, Person, words
from tests.pages_as_drawn import Tab

NEW = {"name": "Sam", "new_password1": PASSWORD, "new_password2": PASSWORD}


def link_in(text):
    return re.search(r"http://testserver(/console/\S+)", text)[1]


def invited(manager, email, role="editor"):
    return link_in(manager.does("people", email=email, role=role))


def sign_in(email, password=PASSWORD, client=None):
    return (client or Client()).post(
        "/console/login/", {"username": email, "password": password}, follow=True
    )


def test_create_org_invites_a_manager_once(db):
    output = io.StringIO()
    call_command("create_org", "New Foods", "--invite", "Sam@Brand.example", stdout=output)
    link = link_in(json.loads(output.getvalue())["invitation_url"])
    assert "too common" in words(Client().post(link, dict.fromkeys(NEW, "password")))
    assert "From nothing to a code that scans" in words(Client().post(link, NEW, follow=True))
    assert Client().post(link, NEW).status_code == 404
    member = Member.objects.get()
    assert (str(member), member.role, member.user.is_staff) == ("sam@brand.example", "manager", False)
    assert "New Foods" in words(sign_in("SAM@brand.example"))


def test_a_bad_address_creates_no_organization(db):
    with pytest.raises(CommandError, match="Expected an email address"):
        call_command("create_org", "New Foods", "--invite", "sam")
    assert not Organization.objects.exists()


def test_an_invitation_expires_is_replaced_and_goes_with_its_sender(manager, owner):
    first, asked = (
        invited(manager, "a@brand.example"),
        manager.opens("people").press("Invite", email="A@brand.example"),
    )
    second = link_in(asked.press("Invite anyway").words)
    assert [Client().get(link).status_code for link in (first, second)] == [404, 200]
    Invitation.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert Client().get(second).status_code == 404
    for change in ({"remove": ""}, {}):
        leaving = Person(owner)
        way_back = invited(leaving, "b@brand.example", "manager")
        manager.post("person", short(leaving.member.pk), role="editor", **change)
        assert Client().get(way_back).status_code == 404


def test_an_invitation_never_opens_an_existing_account(manager, outsider):
    other = Person(outsider)
    link, inviter = invited(manager, other.email), Client()
    assert inviter.post(link, NEW | {"password": "guess"}).status_code == 422
    assert "Owner Foods" in words(inviter.post(link, {"password": PASSWORD}, follow=True))
    assert "Outsider Goods (manager) Owner Foods (editor)" in words(other.client.get("/console/"))


def test_staff_invite_but_cannot_join_or_sign_in(owner, staff):
    User.objects.create_user("boss@brand.example", password=PASSWORD, is_staff=True)
    fields = {"organization": owner.organization.pk, "email": "boss@brand.example", "role": "manager"}
    link = link_in(words(staff.client.post("/admin/orgs/invitation/add/", fields, follow=True)))
    assert "cannot be a member" in words(Client().post(link, {"password": PASSWORD}))
    assert "do not match" in words(sign_in("boss@brand.example"))


def test_removal_and_a_lower_role_hold_from_the_next_request(manager, owner):
    other = Person(owner)
    assert other.get("keys").status_code == 200
    manager.post("person", short(other.member.pk), role="readonly")
    assert (other.get("keys").status_code, other.get("home").status_code) == (403, 200)
    manager.post("person", short(other.member.pk), role="readonly", remove="")
    assert other.get("home").status_code == 404


def test_the_last_manager_stays(manager, owner):
    own = short(manager.member.pk)
    for page in (manager.does("leave"), manager.does("person", own, role="editor")):
        assert "is the last manager" in page
    Person(owner)
    assert "You have left" in manager.does("leave")


def test_sign_in_tells_nothing_and_is_throttled(manager):
    assert words(sign_in(manager.email, "wrong")) == words(sign_in("nobody@brand.example", "wrong"))
    for _ in range(4):
        sign_in(manager.email.upper(), "wrong")
    assert sign_in(manager.email).status_code == 429


def test_colleagues_wrong_passwords_lock_nobody_else_out_but_trying_every_account_does(manager):
    for number in range(5):
        sign_in("colleague@brand.example", "wrong")
        sign_in(f"colleague{number}@brand.example", "wrong")
    assert "Overview" in words(sign_in(manager.email))
    for number in range(40):
        sign_in(f"guess{number}@brand.example", "wrong")
    assert sign_in(manager.email).status_code == 429


def test_a_reload_makes_no_new_invitation(manager):
    tab = manager.opens("people")
    link = link_in(tab.press("Invite", email="a@brand.example").words)
    assert "/console/invitation/" not in tab.press("Invite", email="a@brand.example").words
    assert Client().get(link).status_code == 200


@pytest.mark.parametrize("field", ["email", "username"])
def test_a_member_has_one_address_in_any_letter_case(manager, staff, sends_email, field):
    Tab.at(staff.client, staff.url(manager.member.user)).press("Save", **{field: "Robin@New.Example"})
    for address in (manager.email, "ROBIN@new.example"):
        Client().post("/console/password/forgotten/", {"email": address})
    assert [letter.to for letter in Email.objects.all()] == ["robin@new.example"]
    assert "Overview" in words(sign_in("robin@NEW.example"))
    colleague = Tab.at(staff.client, staff.url(Person(manager.member).member.user))
    assert "Another account has this" in colleague.press("Save", **{field: "ROBIN@new.example"}).words


def test_a_reset_tells_nothing_works_once_and_is_throttled(manager, sends_email):
    def ask(email):
        return Client().post("/console/password/forgotten/", {"email": email}, follow=True)

    assert words(ask(manager.email.upper())) == words(ask("nobody@brand.example"))
    link, client = link_in(Email.objects.get().body), Client()
    form = client.get(link)["Location"]
    assert "is changed" in words(client.post(form, dict.fromkeys(NEW, "another long one"), follow=True))
    assert "has been used" in words(Client().get(link, follow=True))
    assert manager.get("home").status_code == 302
    assert "Overview" in words(sign_in(manager.email, "another long one"))
    assert [ask(manager.email).status_code for _ in range(9)] == [200] * 8 + [429]
    assert Email.objects.count() == 3


def test_with_a_mail_server_the_link_goes_only_to_the_address(manager, sends_email):
    assert "/invitation/" not in manager.does("people", email="new@brand.example", role="readonly")
    assert Client().get(link_in(Email.objects.get(to="new@brand.example").body)).status_code == 200


def test_a_password_is_changed(manager):
    fields = {
        "old_password": PASSWORD,
        "new_password1": "another long one",
        "new_password2": "another long one",
    }
    assert "is changed" in words(manager.client.post("/console/password/", fields, follow=True))
    assert "Overview" in words(sign_in(manager.email, "another long one"))

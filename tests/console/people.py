"""Members, who reach the console through HTTP."""

import html
import itertools
import re

from django.contrib.auth.models import User
from django.test import Client
from django.urls import reverse

from closient.lib.web.ids import short
from orgs.models import Member
from tests.pages_as_drawn import Tab

PASSWORD = "correct horse battery"
_numbers = itertools.count(1)


class Person:
    def __init__(self, org, role="manager", name=""):
        self.email = f"person{next(_numbers)}@brand.example"
        user = User.objects.create_user(self.email, self.email, PASSWORD, first_name=name)
        self.member = Member.objects.create(user=user, organization=org.organization, role=role)
        self.org, self.client = short(org.organization.id), Client()
        self.client.force_login(user, "django.contrib.auth.backends.ModelBackend")

    def url(self, name, *arguments):
        return reverse(f"console:{name}", args=[self.org, *arguments])

    def get(self, name, *arguments, **query):
        return self.client.get(self.url(name, *arguments), query)

    def reads(self, name, *arguments, **query):
        reply = self.get(name, *arguments, **query)
        assert reply.status_code == 200
        return words(reply)

    def opens(self, name, *arguments, **query):
        return Tab(self.client, self.get(name, *arguments, **query))

    def post(self, page, *arguments, **fields):
        return self.client.post(self.url(page, *arguments), fields, follow=True)

    def does(self, page, *arguments, **fields):
        """The words on the page that the form leads to."""
        return words(self.post(page, *arguments, **fields))


def words(reply):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", reply.text)).split())

"""The forms of a page, as a browser would send them."""

import html
import re
from urllib.parse import urljoin

import lxml.html
from django.http import QueryDict


class Tab:
    """A page that was opened, and may be sent long after."""

    def __init__(self, client, reply):
        self.client, self.reply = client, reply
        self.address = reply.wsgi_request.get_full_path()
        self.forms = [form for form in lxml.html.fromstring(reply.text).forms if form.method == "POST"]

    @classmethod
    def at(cls, client, address):
        return cls(client, client.get(address))

    @property
    def words(self):
        return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", self.reply.text)).split())

    def form_with(self, label):
        return next((form, one) for form in self.forms for one in buttons(form) if text_of(one) == label)

    def values(self, label):
        return values_of(self.form_with(label)[0])

    def press(self, label, **typed):
        """Returns the page that it leads to."""
        return self.send(*self.form_with(label), **typed)

    def send(self, form, button=None, **typed):
        data = dict(values_of(form).lists()) | typed
        if button is not None and button.get("name"):
            data[button.get("name")] = button.get("value", "")
        return Tab(self.client, self.client.post(urljoin(self.address, form.action or ""), data, follow=True))


def values_of(form):
    values = QueryDict(mutable=True)
    for name, value in form.form_values():
        values.appendlist(name, value.removeprefix("\n"))
    return values


def buttons(form):
    """The admin keeps its buttons outside their form."""
    outside = form.xpath("//button[@form=$id]", id=form.get("id", ""))
    found = [*form.xpath(".//button"), *outside]
    return [one for one in found if one.get("type") != "button" and one.get("disabled") is None]


def text_of(element):
    return " ".join(element.text_content().split())

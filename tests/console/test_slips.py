"""Wrong input, a form that is sent twice, and an address that leads nowhere."""

import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from closient.lib.web.ids import short
from orgs.models import ApiKey
from resolver.models import Link, Recall, Webhook
from tests.actors import day
from tests.console.people import words
from tests.things import GTIN

LINK = {"title": "Ours", "href": "https://brand.example/", "link_type": "gs1:pip"}


@pytest.mark.parametrize(
    ("page", "fields", "told"),
    [
        ("describe", {"product_name": "x" * 300}, "Use at most 255 characters."),
        ("new_link", LINK | {"language": "french"}, "This is not written as expected."),
        ("policy", {"min_length": 9, "max_length": 3}, "“Shortest” is greater than “Longest”"),
        ("policy", {"min_length": 0, "max_length": 99}, "The least is 1. Longest The most is 20."),
        ("change_serials", {"change": "stolen"}, "Give either serials or a lot."),
        ("mint", {"count": 1, "lot": "L1", "expiry": day(-2)}, "Tills would stop these packs"),
    ],
)
def test_a_slip_is_named_in_the_pages_own_words(manager, product, page, fields, told):
    assert told in manager.does(page, GTIN, **fields)


def test_a_barcode_is_read_as_printed_and_a_mistyped_one_is_not_an_empty_list(manager, product, clone, unit):
    clone(unit)
    assert unit.serial in manager.reads("cases", gtin="9 521101 530018")
    page = manager.reads("cases", gtin="9521101530019")
    assert ("wrong check digit" in page, "No case matches" in page) == (True, False)


@pytest.mark.parametrize(
    ("page", "fields", "model"),
    [
        (["new_recall", GTIN], {"title": "Glass", "severity": "UNKNOWN", "confirmed": ""}, Recall),
        (["new_key"], {"name": "Till", "role": "editor"}, ApiKey),
        (["webhooks"], {"url": "https://brand.invalid/", "events": "case.opened"}, Webhook),
    ],
)
def test_a_form_that_is_sent_again_makes_nothing_more(manager, product, page, fields, model):
    def filled_in():
        return fields | {"csrfmiddlewaretoken": re.search(r'token" value="(\w+)', manager.get(*page).text)[1]}

    before, form = model.objects.count(), filled_in()
    manager.post(*page, **form)
    assert "You sent this form before" in manager.does(*page, **form)
    assert model.objects.count() == before + 1
    manager.post(*page, **filled_in())
    assert model.objects.count() == before + 2


def test_an_address_that_leads_nowhere_says_so_in_the_console(manager):
    assert manager.client.get("/console/login")["Location"] == "/console/login/"
    cut = manager.client.get("/console/password/reset/MQ", follow=True)
    assert (cut.status_code, "copy the whole of it" in words(cut)) == (404, True)
    # Signing in again leads here, if the session had ended when the button was pressed.
    assert "Nothing was changed" in words(manager.get("decide"))


def test_a_products_pages_read_it_once(manager, product):
    manager.post("new_link", GTIN, **LINK)
    link = ["link", GTIN, short(Link.objects.get().pk)]
    for page in [link, *([name, GTIN] for name in ("product", "serials", "labels", "policy"))]:
        with CaptureQueriesContext(connection) as queries:
            manager.reads(*page)
        assert sum('FROM "products_product"' in query["sql"] for query in queries) == 1, page

import json

from resolver.cases.webhooks import sender
from resolver.goods.recalls import editing
from resolver.models import Delivery
from tests.actors import ok
from tests.recalls.routes import ENDED, UNCATALOGUED, url
from tests.receiver import receiving

HOOKS = "/resolver/api/v1/webhooks"
BOTH = ["recall.opened", "recall.closed"]


def subscribe(organization, **fields):
    """Returns a function that lists the events queued for the new webhook."""
    hook = ok(organization.post(HOOKS, {"url": "https://shop.invalid", **fields}), 201)
    path = f"{HOOKS}/{hook['id']}/deliveries"
    return lambda: [delivery["event"] for delivery in reversed(ok(organization.get(path))["data"])]


def test_a_retailer_receives_the_recall_as_it_opens_and_closes(owner, till, recall, settings):
    settings.WEBHOOKS_ALLOW_PRIVATE = True
    with receiving() as receiver:
        subscribe(till("Toronto"), url=receiver.url, events=BOTH)
        opened = recall(lots=["L1", {"prefix": "L2"}], expiry_to="2026-01-01")
        ok(owner.patch(url(opened), {"hazard": "Allergy"}))
        ended, _ = (ok(owner.patch(url(opened), ENDED | {"note": "Private"})) for _ in range(2))
        while sender.send_one():
            pass
    del opened["history"], ended["history"]
    assert [(event["type"], event["data"]) for event in receiver.events()] == [
        ("recall.opened", opened),
        ("recall.closed", ended),
    ]


def test_a_change_is_told_to_those_who_name_it(owner, till, recall):
    heard = [subscribe(till("Toronto"), events=events) for events in (["recall.updated"], BOTH)]
    opened = recall(lots=["L1"])
    for changes in ({"lots": ["L1", "L2"]}, {"lots": ["L1", "L2"]}, {"note": "Only a note"}, ENDED):
        ok(owner.patch(url(opened), changes))
    assert [events() for events in heard] == [["recall.updated"], BOTH]


def test_only_retailers_and_the_trusted_owner_hear_and_only_if_they_asked(owner, outsider, till, recall):
    shop = till("Toronto")
    heard = [subscribe(organization, events=BOTH) for organization in (owner, shop, outsider)]
    heard += [subscribe(shop, events=["recall.closed"]), subscribe(shop), subscribe(owner)]
    ok(owner.patch(url(recall()), ENDED))
    assert [events() for events in heard] == [BOTH, BOTH, [], ["recall.closed"], [], []]


def test_a_recall_by_staff_reaches_retailers_but_no_untrusted_owner(outsider, till):
    outsider.create(UNCATALOGUED)
    subscribe(outsider, events=BOTH)
    subscribe(till("Toronto"), events=BOTH)
    editing.open_recall(UNCATALOGUED, None, "Staff", {"title": "By order"})
    delivery = Delivery.objects.get()
    assert delivery.webhook.organization == till("Toronto").organization
    assert json.loads(delivery.body)["data"]["opened_by"] == "staff"

from datetime import date

import pytest

from closient.lib.web.errors import Invalid
from closient.lib.web.ids import short
from products.models import Product
from resolver.goods.recalls import editing
from resolver.models import Recall, RecallEvent, WithdrawalStamp
from tests.actors import ok, refused
from tests.recalls.routes import API, ENDED, OF_PRODUCT, UNCATALOGUED, url
from tests.things import GTIN

FULL = {
    "title": "Undeclared nuts",
    "description": "Found in a test.",
    "hazard": "Allergy",
    "remedy": "Bring it back.",
    "public_url": "https://brand.invalid/recall",
    "recall_date": "2026-03-01",
    "severity": "CLASS_I",
    "lots": ["L1", {"prefix": "l2"}, {"from": "a100", "to": "A199"}],
    "expiry_from": "2026-04-01",
    "expiry_to": "2026-04-01",
}
BLANK = dict.fromkeys(["description", "hazard", "remedy", "public_url"], "") | {
    "recall_date": None,
    "severity": "UNKNOWN",
    "lots": [],
    "expiry_from": None,
    "expiry_to": None,
}


def test_a_recall_reads_back_as_it_was_sent(recall, outsider):
    read = ok(outsider.get(url(recall(**FULL))))
    assert read.items() >= (FULL | {"gtin": GTIN, "status": "ONGOING", "opened_by": "owner"}).items()


def test_only_a_title_is_needed_and_any_length_of_the_gtin_will_do(owner, product):
    opened = ok(owner.post(f"{API}/products/{GTIN[1:]}/recalls", {"title": "Glass"}), 201)
    assert opened.items() >= (BLANK | {"gtin": GTIN}).items()


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"lot": "L1"}, "lot"),
        ({"title": " "}, "title"),
        ({"title": None}, "title"),
        ({"title": "x" * 256}, "title"),
        ({"title": "a\x00"}, "title"),
        ({"hazard": "x" * 5001}, "hazard"),
        ({"remedy": "\ud800"}, "remedy"),
        ({"public_url": "javascript:alert(1)"}, "public_url"),
        ({"severity": "HIGH"}, "severity"),
        ({"status": "PAUSED"}, "status"),
        ({"status": None}, "status"),
        ({"recall_date": "2026-02-30"}, "recall_date"),
        ({"expiry_from": "2026-05-02", "expiry_to": "2026-05-01"}, "expiry_to"),
        ({"lots": "L1"}, "lots"),
        ({"lots": ""}, "lots"),
        ({"lots": ["L1"] * 10_001}, "lots"),
        *(
            ({"lots": ["L1", entry]}, "lots.1")
            for entry in [
                *("", " ", "x" * 21, "L\x001", "Lé", 12, None, ["L2"], {}),
                *({"prefix": ""}, {"prefix": " "}, {"prefix": 1}, {"prefix": "A", "to": "B"}, {"from": "A"}),
                *({"from": "A1", "to": "A10"}, {"from": "A1 ", "to": "A10"}, {"from": "B1", "to": "a2"}),
            ]
        ),
    ],
    ids=lambda value: ascii(value)[:50],
)
def test_a_bad_value_is_refused_by_name_and_nothing_is_written(owner, recall, body, field):
    opened = recall()
    refused(owner.post(OF_PRODUCT, {"title": "Glass"} | body), 422, field)
    refused(owner.patch(url(opened), body), 422, field)
    assert ok(owner.get(url(opened))) == opened
    assert Recall.objects.count() == 1


def test_the_functions_hold_the_rules_without_the_api(db):
    opened = editing.open_recall(GTIN[1:], None, "Staff", {"title": "Glass", "expiry_to": date(2026, 1, 1)})
    assert (opened.gtin, opened.expiry_to) == (GTIN, date(2026, 1, 1))
    for changes in [{"lots": [""]}, {"gtin": UNCATALOGUED}, {"status": "over"}, {"expiry_from": date.max}]:
        with pytest.raises(Invalid):
            editing.change(opened, "Staff", changes)


def test_the_most_lots_are_taken(recall):
    lots = [{"from": f"{n:019}0", "to": f"{n:019}9"} for n in range(10_000)]
    assert recall(lots=lots)["lots"] == lots


def test_a_gtin_has_a_limit_of_ongoing_recalls(owner, recall):
    Recall.objects.bulk_create(Recall(gtin=GTIN, title="Old") for _ in range(999))
    last = recall()
    assert "1,000" in refused(owner.post(OF_PRODUCT, {"title": "One more"}), 409)
    ok(owner.patch(url(last), ENDED))
    assert recall()["status"] == "ONGOING"


def test_a_change_keeps_what_is_omitted_and_null_clears(owner, recall):
    opened = recall(**FULL)
    assert ok(owner.patch(url(opened), {"title": "Nuts"})).items() >= (FULL | {"title": "Nuts"}).items()
    assert ok(owner.patch(url(opened), dict.fromkeys(BLANK))).items() >= BLANK.items()


def test_the_document_gives_a_change_no_defaults(shopper):
    schema = ok(shopper.get("/openapi.json"))["components"]["schemas"]["RecallChanges"]
    assert "required" not in schema
    assert [name for name, field in schema["properties"].items() if "default" in field] == []


def test_every_change_is_audited_for_the_trusted_owner_alone(owner, outsider, recall):
    opened = recall(lots=["L1", {"from": "A1", "to": "A5"}])
    editor = owner.key("editor", name="Quality")
    lots = [{"to": "A5", "from": "A1"}, "L2"]
    ok(editor.patch(url(opened), {"lots": lots, "expiry_to": "2026-05-01", "note": "Wrong lot"}))
    ok(editor.patch(url(opened), {"lots": lots}))
    ok(editor.patch(url(opened), {"note": "Shops told"}))
    history = ok(editor.patch(url(opened), ENDED | {"note": "All back"}))["history"]
    assert [(entry["kind"], entry["note"]) for entry in history] == [
        ("opened", ""),
        ("changed", "Wrong lot"),
        ("noted", "Shops told"),
        ("terminated", "All back"),
    ]
    assert history[1]["actor"].startswith("Owner Foods, key Quality")
    assert history[1]["changes"] == {
        "lots": {"removed": ["L1"], "added": ["L2"]},
        "expiry_to": {"old": None, "new": "2026-05-01"},
    }
    assert ok(outsider.get(url(opened)))["history"] is None


def test_every_change_renews_the_stamp_that_workers_watch(owner, recall):
    opened = recall()
    stamps = {WithdrawalStamp.objects.get().stamp}
    for changes in [{"lots": ["L1"]}, ENDED]:
        ok(owner.patch(url(opened), changes))
        stamps.add(WithdrawalStamp.objects.get().stamp)
    assert len(stamps) == 3


def test_termination_is_final_and_safe_to_repeat(owner, recall):
    opened = recall()
    ended = ok(owner.patch(url(opened), ENDED | {"remedy": "None needed"}))
    assert ended["terminated_at"] == ended["updated_at"] != opened["updated_at"]
    assert ok(owner.patch(url(opened), ENDED | {"remedy": "None needed", "note": "Again"})) == ended
    for changes in [{"status": "ONGOING"}, {"title": "New"}, ENDED | {"lots": ["L1"]}, {"note": "Late"}]:
        refused(owner.patch(url(opened), changes), 409)
    assert RecallEvent.objects.count() == 2


def test_a_change_from_a_stale_copy_undoes_nothing(owner, recall):
    opened, stale = recall(), Recall.objects.get()
    ok(owner.patch(url(opened), {"lots": ["L1"]}))
    assert editing.change(stale, "Staff", {"title": "New"}).lots == ["L1"]


def test_an_untrusted_owner_opens_none(outsider):
    outsider.create(UNCATALOGUED)
    reply = outsider.post(f"{API}/products/{UNCATALOGUED}/recalls", {"title": "Spite"})
    assert "trusted owner" in refused(reply, 403)


def test_a_recall_outlives_its_owner_and_passes_to_the_next_trusted_one(owner, outsider, product, recall):
    opened = recall()
    ok(owner.post(f"{product}/unclaim"))
    ok(outsider.post(f"{product}/claim"))
    for caller in (owner, outsider):
        refused(caller.patch(url(opened), ENDED), 403)
        assert ok(caller.get(url(opened))) == opened | {"history": None}
    Product.objects.update(claim_status="verified")
    assert len(ok(outsider.patch(url(opened), ENDED))["history"]) == 2


def test_a_recall_outlives_its_product(owner, product, recall):
    opened = recall()
    Product.objects.all().delete()
    refused(owner.patch(url(opened), ENDED), 403)
    assert ok(owner.get(url(opened)))["status"] == "ONGOING"


def test_the_owner_cannot_change_what_staff_opened(owner, product):
    opened = editing.open_recall(GTIN, None, "Staff, ann", {"title": "By order"})
    assert "only staff" in refused(owner.patch(url({"id": short(opened.id)}), ENDED), 403)

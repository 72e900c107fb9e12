import pytest
from django.contrib.auth.models import Permission, User

from resolver.goods.recalls import editing
from resolver.models import Recall
from tests.actors import ok
from tests.pages_as_drawn import Tab
from tests.recalls.routes import API, UNCATALOGUED, url
from tests.things import GTIN

LIST = "/admin/resolver/recall/"
ADD = f"{LIST}add/"
NEW = {"gtin": UNCATALOGUED[1:], "title": "Glass", "severity": "UNKNOWN"}


def form_of(staff, recall):
    """What a browser would send back from the page, untouched."""
    return Tab.at(staff.client, staff.url(recall)).values("Save").dict()


def test_staff_recall_a_gtin_that_is_not_in_the_catalog(staff, outsider):
    page = staff.client.post(ADD, NEW | {"lots": "L1\r\nL2*\r\nA100 to A199", "_continue": "1"}, follow=True)
    assert "which is not in the catalog" in page.text
    assert "Lots added: L1, L2*, A100 to A199" in page.text
    [recall] = ok(outsider.get(f"{API}/products/{UNCATALOGUED}/recalls"))["data"]
    assert recall["lots"] == ["L1", {"prefix": "L2"}, {"from": "A100", "to": "A199"}]
    assert recall["opened_by"] == "staff"
    assert len(staff.listed(LIST, q=UNCATALOGUED[1:])) == 1


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"gtin": "4006381333932"}, "gtin"),
        ({"lots": "all but L2"}, "lots"),
        ({"lots": "L1\n" * 10_001}, "lots"),
        ({"title": "x" * 256}, "title"),
        ({"public_url": "javascript:alert(1)"}, "public_url"),
        ({"expiry_from": "2026-05-02", "expiry_to": "2026-05-01"}, "expiry_to"),
    ],
)
def test_a_bad_value_is_shown_at_its_field(staff, values, field):
    assert list(staff.client.post(ADD, NEW | values).context["adminform"].form.errors) == [field]
    assert not Recall.objects.exists()


def test_the_limit_holds_for_staff_too(staff):
    Recall.objects.bulk_create(Recall(gtin=UNCATALOGUED, title="Old") for _ in range(1000))
    assert "at most 1,000 ongoing" in staff.client.post(ADD, NEW, follow=True).text
    assert Recall.objects.count() == 1000


def test_a_page_left_open_changes_only_what_was_typed(staff, owner, recall):
    opened = recall(lots=["L,1"], description="Two\nlines", expiry_to="2026-05-01")
    tab = Tab.at(staff.client, staff.url(Recall.objects.get()))
    ok(owner.patch(url(opened), {"lots": ["L,1", "L2"]}))
    warned = tab.press("Save", hazard="<b>Cuts</b>", reason="By phone")
    assert "Lots: added “L2”" in warned.words
    warned.press("Save")
    changed = ok(owner.get(url(opened)))
    assert changed["lots"] == ["L,1", "L2"]
    assert changed["history"][-1].items() >= {"actor": "Staff, admin", "note": "By phone"}.items()
    assert changed["history"][-1]["changes"] == {"hazard": {"old": "", "new": "<b>Cuts</b>"}}
    assert "<b>Cuts" not in staff.client.get(staff.url(Recall.objects.get())).text


def test_staff_terminate_a_recall_once_they_confirm_and_then_only_read_it(staff, recall):
    recall(lots=["<i>L1"])
    row = Recall.objects.get()
    form = form_of(staff, row)
    assert "required" in staff.decide(row, "terminate")
    assert "done" in staff.decide(row, "terminate", is_sure="on", note="All back")
    assert Recall.objects.get().status == "TERMINATED"
    page = staff.client.get(staff.url(row)).text
    assert "All back" in page
    assert "<i>L1" not in page
    assert staff.client.post(staff.url(row), form | {"title": "New"}).status_code == 403
    assert staff.client.post(f"{LIST}{row.pk}/delete/", {"post": "yes"}).status_code == 403


def test_the_view_permission_allows_no_change(client, db):
    viewer = User.objects.create_user("viewer", is_staff=True)
    viewer.user_permissions.add(Permission.objects.get(codename="view_recall"))
    client.force_login(viewer)
    page = f"{LIST}{editing.open_recall(GTIN, None, 'Staff', {'title': 'Glass'}).pk}/change/"
    assert client.get(page).status_code == 200
    for path, form in [(ADD, NEW), (page, NEW), (page, {"decision": "terminate", "is_sure": "on"})]:
        assert client.post(path, form).status_code == 403

import pytest
from django.contrib.admin.utils import quote
from django.urls import reverse

from tests.things import GTIN, Unit


@pytest.mark.parametrize("term", ["A/B?<i>", "A/B", GTIN, GTIN[1:], f"{GTIN} A/", f"(01){GTIN}(21)A/B?<i>"])
def test_staff_find_a_unit(admin_client, shopper, term):
    shopper.verify(Unit("A/B?<i>"))
    shopper.verify(Unit("OTHER", "95200002"))
    found = admin_client.get("/admin/resolver/unit/", {"q": term}).context["cl"].result_list
    assert [unit.serial for unit in found] == ["A/B?<i>"]


def test_staff_read_a_units_scans_as_text(admin_client, till):
    unit = Unit("A/B?<i>")
    till("Toronto").sell(unit, event_id="<b>receipt</b>")
    till("Tokyo").sell(unit)
    page = admin_client.get(reverse("admin:resolver_unit_change", args=[quote(GTIN + unit.serial)])).text
    assert "duplicate_retail_scan" in page
    assert "43.6532, -79.3832" in page
    assert "&lt;b&gt;receipt" in page
    assert "?<i>" not in page

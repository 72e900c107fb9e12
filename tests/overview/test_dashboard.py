from datetime import timedelta

import pytest
from django.contrib import admin
from django.contrib.auth.models import Permission, User
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from orgs.models import Email
from products import reports
from products.models import Product
from resolver.models import Scan, Webhook
from resolver.overview.charts import bar_chart
from resolver.scans import rollups
from tests.actors import day
from tests.things import GTIN, Unit, new_unit, with_check_digit


def test_each_queues_count_is_the_length_of_the_list_that_it_links_to(staff, owner, clone, certify):
    units = [clone(new_unit()) for _ in range(6)]
    owner.decide(units[0], "confirm")
    certify("FAIRTRADE")
    report = {
        "reporter_email": "a@example.com",
        "reporter_relationship": "brand_rep",
        "reason": "It is ours.",
    }
    reports.file(Product.objects.get(), report)
    for since in (None, timezone.now()):
        Webhook.objects.create(organization=owner.organization, events=[], failing_since=since)
    for error in ("", "554 Relay access denied"):
        Email.objects.create(to="a@brand.example", error=error)
    queues = staff.client.get("/admin/").context["queues"]
    assert [(queue["count"], len(queue["rows"])) for queue in queues] == [(5, 4), *[(1, 1)] * 4]
    for queue in queues:
        assert len(staff.listed(queue["url"])) == queue["count"]
        assert staff.client.get(queue["rows"][0][0]).status_code == 200


def test_the_month_comes_from_the_rollups_alone(staff, till, product):
    unknown = with_check_digit("0952990000001")
    for unit in (new_unit(), new_unit(), new_unit(unknown)):
        till("Vancouver").sell(unit, f"{day(-30)}T12:00:00Z")
        till("Toronto").sell(unit, f"{day(-29)}T12:00:00Z")
    till("Toronto").sell(new_unit())
    rollups.advance(lag=timedelta(0))
    Scan.objects.all().delete()
    page = staff.client.get("/admin/")
    assert page.context["total"] == (4, 3)
    assert page.context["worst_hit"] == [
        (GTIN, "Oat biscuits", (3, 2)),
        (unknown, "Not in the catalog", (1, 1)),
    ]
    assert "75.0%" in page.text
    assert "Alerts by day. The most was 3, on" in page.text


def test_more_rows_take_no_more_queries(staff, clone, certify):
    def queries(code):
        certify(code)
        clone(new_unit())
        with CaptureQueriesContext(connection) as made:
            staff.client.get("/admin/")
        return len(made)

    assert queries("FAIRTRADE") == queries("EU_ORGANIC")


def test_a_serial_stays_text(staff, clone):
    clone(Unit("<b>x"))
    assert "&lt;b&gt;x" in staff.client.get("/admin/").text


def test_staff_see_only_what_they_may_view(client, clone, unit):
    clone(unit)
    user = User.objects.create_user("checker", is_staff=True)
    user.user_permissions.add(Permission.objects.get(codename="view_certificate"))
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    page = client.get("/admin/").text
    assert "Certificates to check" in page
    assert not [text for text in (unit.serial, "/admin/resolver/", "Alert rate") if text in page]


def test_the_sidebar_links_every_list(staff):
    groups = staff.client.get("/admin/").context["sidebar_navigation"]
    lists = {
        reverse(f"admin:{m._meta.app_label}_{m._meta.model_name}_changelist") for m in admin.site._registry
    }
    assert {item["link"] for group in groups for item in group["items"]} == {"/admin/", *lists}


@pytest.mark.parametrize(
    ("most", "labels"), [(0, "2 1 0"), (3, "4 2 0"), (250, "300 150 0"), (2_400_000, "3M 1.5M 0")]
)
def test_a_charts_axis_is_round_and_holds_its_tallest_bar(most, labels):
    chart = bar_chart("Scans", {timezone.now().date(): most})
    assert " ".join(label for _, label in chart.ticks) == labels

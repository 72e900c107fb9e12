from django.contrib import admin
from django.contrib.admin.utils import quote
from django.urls import reverse

from closient import demo


def test_every_admin_page_opens_on_the_demos_data(admin_client):
    demo.load("http://testserver")
    assert admin_client.get("/admin/").status_code == 200
    for model, pages in admin.site._registry.items():
        name = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        for search, status in {"": 200, "demo 95": 200, "a\x00": 400}.items():
            assert admin_client.get(reverse(f"{name}_changelist"), {"q": search}).status_code == status, name
        assert admin_client.get(reverse(f"{name}_add")).status_code in (200, 403), name
        for row in pages.get_queryset(None)[:3]:
            assert admin_client.get(reverse(f"{name}_change", args=[quote(row.pk)])).status_code == 200, name
        assert admin_client.get(reverse(f"{name}_change", args=["a\x00"])).status_code == 400, name

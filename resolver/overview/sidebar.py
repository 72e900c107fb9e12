"""The admin's sidebar: every list that the user may open."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse

# Each model's icon. A model that is not named here goes in the last group.
_GROUPS = {
    "Verification": {
        "Case": "gavel",
        "Recall": "report",
        "Unit": "qr_code_2",
        "Registry": "block",
        "Shop": "storefront",
        "Webhook": "webhook",
        "Delivery": "outbox",
    },
    "Catalog": {
        "Product": "inventory_2",
        "Claim": "rule",
        "ClaimReport": "flag",
        "ClaimEvent": "history",
        "Contribution": "edit_note",
        "Substance": "nutrition",
    },
    "Certification": {
        "Certificate": "workspace_premium",
        "Certification": "verified",
        "CertificationBody": "account_balance",
    },
    "Accounts": {
        "Organization": "apartment",
        "Member": "badge",
        "Invitation": "mail",
        "Email": "schedule_send",
        "ApiKey": "key",
        "User": "person",
        "Group": "group",
    },
}


def navigation(request: HttpRequest) -> list[dict[str, Any]]:
    lists = {
        model["object_name"]: {"title": model["name"], "link": model["admin_url"], "icon": "list"}
        for app in admin.site.get_app_list(request)
        for model in app["models"]
        if model["admin_url"]
    }
    groups = {
        title: [lists.pop(name) | {"icon": icon} for name, icon in icons.items() if name in lists]
        for title, icons in _GROUPS.items()
    }
    home = {"title": "Overview", "link": reverse("admin:index"), "icon": "dashboard"}
    return [
        {"title": title, "items": items}
        for title, items in {"": [home], **groups, "Other": list(lists.values())}.items()
    ]

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from closient.lib.web.admin import LargeTableAdmin, ReadOnlyAdmin
from resolver.models import Delivery, Webhook


@admin.register(Webhook)
class WebhookAdmin(ReadOnlyAdmin):
    list_display = ["url", "organization", "failing_since", "last_error", "created_at"]
    list_filter = [("failing_since", admin.EmptyFieldListFilter)]
    search_fields = ["url", "organization__name"]
    fields = readonly_fields = (
        "url",
        "organization",
        "events",
        "failing_since",
        "last_error",
        "paused_until",
        "created_at",
    )

    def get_queryset(self, request: HttpRequest) -> QuerySet[Webhook]:
        return Webhook.objects.live().select_related("organization")


@admin.register(Delivery)
class DeliveryAdmin(LargeTableAdmin):
    list_display = ["created_at", "webhook", "event", "status", "attempts", "error"]
    list_filter = ["status"]
    list_select_related = ["webhook"]
    search_fields = ["webhook__url", "webhook__organization__name"]

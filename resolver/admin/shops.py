from django.contrib import admin

from closient.lib.web.admin import ReadOnlyAdmin
from resolver.models import Shop


@admin.register(Shop)
class ShopAdmin(ReadOnlyAdmin):
    list_display = ["gln", "name", "organization", "lat", "lon", "timezone"]
    list_select_related = ["organization"]
    search_fields = ["gln", "name", "organization__name"]

from django.contrib import admin
from django.urls import path

from closient.api import api
from closient.web.health import healthz

urlpatterns = [
    path("", api.urls),
    path("healthz", healthz),
    path("admin/", admin.site.urls),
]

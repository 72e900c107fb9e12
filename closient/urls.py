from django.contrib import admin
from django.urls import path

from certifications import logos
from closient.api import api
from closient.web.health import healthz

urlpatterns = [
    path("", api.urls),
    path("healthz", healthz),
    path("certifications/logos/<slug:digest>.png", logos.serve),
    path("admin/", admin.site.urls),
]

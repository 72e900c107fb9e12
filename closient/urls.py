from django.contrib import admin
from django.urls import path, re_path

from certifications import logos
from closient.api import api
from closient.web.health import healthz
from resolver.links import views as resolver
from resolver.pages import views as pages

urlpatterns = [
    re_path(r"^01(?:/(?P<path>[\s\S]*))?\Z", resolver.resolve),
    path("", api.urls),
    path("p/01/<text:path>", pages.product_page),
    path("scan", pages.scan),
    path(".well-known/gs1resolver", resolver.describe),
    path("healthz", healthz),
    path("certifications/logos/<slug:digest>.png", logos.serve),
    path("admin/", admin.site.urls),
    re_path(r"^(?!admin\Z|[^/]*/api/)", pages.nothing_here),
]

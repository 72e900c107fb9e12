from django.contrib import admin
from django.urls import path, re_path

from certifications import logos
from closient.api import api
from closient.demo.codes import codes_page
from closient.gauges import GAUGES
from closient.web import metrics
from closient.web.health import healthz
from resolver.links import views as resolver
from resolver.pages import views as pages
from resolver.pages.home import home
from resolver.scans import api as scans

urlpatterns = [
    # The busy routes come first. The API has the verify routes too, and documents them.
    re_path(
        r"^resolver/api/v1/verify/01/(?P<gtin>[\s\S]*?)/21/(?P<serial>[\s\S]*)",
        scans.verify_unit,
        name="verify",
    ),
    re_path(r"^resolver/api/v1/verify\Z", scans.verify_code, name="verify by code"),
    re_path(r"^01(?:/(?P<path>[\s\S]*))?\Z", resolver.resolve, name="digital link"),
    path("", home),
    path("", api.urls),
    path("p/01/<text:path>", pages.product_page),
    path("scan", pages.scan),
    path(".well-known/gs1resolver", resolver.describe),
    path("demo", codes_page),
    path("healthz", healthz),
    path("metrics", metrics.view, {"gauges": GAUGES}),
    path("certifications/logos/<slug:digest>.png", logos.serve),
    path("admin/", admin.site.urls),
    re_path(r"^(?!admin\Z|[^/]*/api/)", pages.nothing_here),
]

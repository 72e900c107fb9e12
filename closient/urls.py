from django.contrib import admin
from django.urls import include, path, re_path
from django.views.decorators.csrf import csrf_exempt

from certifications import logos
from closient.api import api
from closient.demo.codes import codes_page
from closient.gauges import GAUGES
from closient.lib.web import metrics
from closient.lib.web.health import healthz
from closient.lib.web.middleware import server_error
from closient.lib.web.routing import no_such_route
from resolver.public.links import views as resolver
from resolver.public.pages import views as pages
from resolver.public.pages.home import home
from resolver.scans import api as scans

VERIFY_UNIT = r"^resolver/api/v1/verify/01/(?P<gtin>[\s\S]*?)/21/(?P<serial>[\s\S]*)"
VERIFY_CODE = r"^resolver/api/v1/verify\Z"
CHECK = r"^resolver/api/v1/check\Z"
# No EPC in base 64 starts with a small letter, so /example is not taken for one.
DIGITAL_LINK = r"^(?:01(?:/|\Z)|eh|ex(?![a-z]))"

# Only the admin and the console have a session for a forged request to ride on.
urlpatterns = [
    # The API has these three as well, and documents them. Here they also take HEAD and OPTIONS.
    re_path(VERIFY_UNIT, csrf_exempt(scans.verify_unit), name="verify"),
    re_path(VERIFY_CODE, csrf_exempt(scans.verify_code), name="verify by code"),
    re_path(CHECK, csrf_exempt(scans.check_pack), name="check"),
    re_path(DIGITAL_LINK, csrf_exempt(resolver.resolve), name="digital link"),
    path("", csrf_exempt(home)),
    path("", api.urls),
    path("p/01/<text:path>", csrf_exempt(pages.product_page)),
    path("scan", csrf_exempt(pages.scan)),
    path(".well-known/gs1resolver", csrf_exempt(resolver.describe)),
    path("demo", csrf_exempt(codes_page)),
    path("healthz", csrf_exempt(healthz)),
    path("metrics", csrf_exempt(metrics.view), {"gauges": GAUGES}),
    path("certifications/logos/<slug:digest>.png", csrf_exempt(logos.serve)),
    path("admin/", admin.site.urls),
    path("console/", include("console.urls")),
    re_path(r"^(?!admin\Z|console(?:/|\Z)|[^/]*/api/)", csrf_exempt(pages.nothing_here)),
    re_path(r"^[^/]*/api/", no_such_route, name="other"),
]
handler500 = server_error

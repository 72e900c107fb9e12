"""The front page, with its scanner."""

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from resolver.public.pages.rendering import page, readable

# The decoder is WebAssembly that the page fetches, and a photo is read from a blob.
SCANNER_POLICY = {
    "script-src": "'self' 'wasm-unsafe-eval'",
    "connect-src": "'self'",
    "img-src": "'self' blob:",
}


@readable
@require_safe
def home(request: HttpRequest) -> HttpResponse:
    return page(request, "home.html", {}, policy=SCANNER_POLICY)

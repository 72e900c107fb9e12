"""Logos that staff upload. Each is decoded and written again, so only pixels are ever served."""

import hashlib
import io
from typing import IO

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.http import require_safe

from certifications.models import Logo

MAX_BYTES = 5 * 1024 * 1024
MAX_PIXELS = 25_000_000
SIDE = 512


def read(upload: IO[bytes]) -> Logo:
    from PIL import Image, ImageOps  # Here, so that only a process that needs it holds it in memory.

    data, png = upload.read(MAX_BYTES + 1), io.BytesIO()
    if len(data) > MAX_BYTES:
        raise ValueError(f"A logo holds at most {MAX_BYTES >> 20} MiB.")
    try:
        image = Image.open(io.BytesIO(data), formats=["PNG", "JPEG", "WEBP", "GIF"])
        if image.width * image.height > MAX_PIXELS:
            raise Image.DecompressionBombError
        upright = ImageOps.exif_transpose(image).convert("RGBA")
    except Image.DecompressionBombError:
        raise ValueError(f"A logo has at most {MAX_PIXELS // 10**6} million pixels.") from None
    except (OSError, SyntaxError):
        raise ValueError(
            "This is not a whole PNG, JPEG, WebP or GIF image. Save an SVG as PNG first."
        ) from None
    upright.thumbnail((SIDE, SIDE))
    upright.save(png, "PNG", optimize=True)
    return Logo(digest=hashlib.sha256(png.getvalue()).hexdigest(), content=png.getvalue())


@require_safe
def serve(request: HttpRequest, digest: str) -> HttpResponse:
    content = bytes(get_object_or_404(Logo, digest=digest).content)
    return HttpResponse(
        content, "image/png", headers={"Cache-Control": "public, max-age=31536000, immutable"}
    )

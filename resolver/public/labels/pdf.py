"""As much of PDF as a sheet of labels needs: ASCII text in Courier, which every viewer has, and shapes."""

import zlib
from collections.abc import Sequence

POINTS_PER_MM = 72 / 25.4
CHARACTER_WIDTH = 0.6  # Of the font size.


def text(x: float, y: float, size: float, words: str) -> str:
    """Written in hexadecimal, so that no character of it can be taken for PDF syntax."""
    return f"BT /Text {size:.2f} Tf {x:.2f} {y:.2f} Td <{words.encode('ascii').hex()}> Tj ET"


def document(pages: Sequence[str], width: float, height: float) -> bytes:
    """Each page is drawing operators. All lengths are in millimetres, from the bottom left corner."""
    first_page = 4
    kids = " ".join(f"{first_page + 2 * index} 0 R" for index in range(len(pages)))
    objects = [
        b"<< /Type /Catalog /Pages 2 0 R /ViewerPreferences << /PrintScaling /None >> >>",
        f"<< /Type /Pages /Count {len(pages)} /Kids [{kids}] /Resources << /Font << /Text 3 0 R >> >> "
        f"/MediaBox [0 0 {width * POINTS_PER_MM:.2f} {height * POINTS_PER_MM:.2f}] >>".encode(),
        b"<< /Type /Font /Subtype /Type1 /BaseFont /Courier-Bold /Encoding /WinAnsiEncoding >>",
    ]
    for page in pages:
        stream = zlib.compress(f"{POINTS_PER_MM:.5f} 0 0 {POINTS_PER_MM:.5f} 0 0 cm\n{page}".encode())
        objects.append(b"<< /Type /Page /Parent 2 0 R /Contents %d 0 R >>" % (len(objects) + 2))
        objects.append(
            b"<< /Length %d /Filter /FlateDecode >>\nstream\n%b\nendstream" % (len(stream), stream)
        )
    return _file(objects)


def _file(objects: Sequence[bytes]) -> bytes:
    body, count = bytearray(b"%PDF-1.6\n%\xff\xff\xff\xff\n"), len(objects) + 1
    index = b"xref\n0 %d\n0000000000 65535 f \n" % count
    for number, content in enumerate(objects, 1):
        index += b"%010d 00000 n \n" % len(body)
        body += b"%d 0 obj\n%b\nendobj\n" % (number, content)
    trailer = b"trailer\n<< /Size %d /Root 1 0 R >>\nstartxref\n%d\n%%%%EOF\n" % (count, len(body))
    return bytes(body) + index + trailer

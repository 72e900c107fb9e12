import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from tests.actors import ok, refused

API = "/certifications/api/v1"


def image(size, kind="JPEG"):
    content = io.BytesIO()
    Image.new("L", size).save(content, kind)
    return content.getvalue()


def add_programme(staff, logo):
    form = {"label": "Local honey", "code": "HONEY", "new_logo": SimpleUploadedFile("logo.png", logo)}
    return staff.client.post("/admin/certifications/certification/add/", form)


def test_a_new_install_has_searchable_programmes_with_their_bodies(live):
    def get(path, **query):
        return live.http.get(API + path, params=query, headers=live.retailer).json()

    assert get("/certifications")["pagination"]["total_count"] == 22
    [msc] = get("/certifications", q="marine")["data"]
    assert get(f"/certifications/{msc['id']}") == msc
    assert get("/certification-bodies", q="MARINE")["data"] == [
        get(f"/certification-bodies/{msc['body']['id']}")
    ]


def test_an_unknown_id_is_404(owner):
    refused(owner.get(f"{API}/certifications/nonsense"), 404)


def test_an_uploaded_logo_is_served_from_the_database_at_an_absolute_url(staff, certify, shopper):
    assert add_programme(staff, image((2000, 1000))).status_code == 302
    url = certify("HONEY")["logo_url"]
    assert url.startswith("http://testserver/")
    served = Image.open(io.BytesIO(shopper.get(url).content))
    assert (served.format, served.size) == ("PNG", (512, 256))


@pytest.mark.parametrize(
    ("logo", "cause"),
    [
        (b"<svg onload='x()'/>", "not a whole"),
        (image((90, 90))[:200], "not a whole"),
        (image((6000, 6000), "PNG"), "million"),
    ],
    ids=["svg", "cut short", "huge"],
)
def test_a_bad_logo_is_a_form_error(staff, owner, logo, cause):
    assert cause in add_programme(staff, logo).text
    assert ok(owner.get(f"{API}/certifications", q="honey"))["data"] == []

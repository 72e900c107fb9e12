import pytest

from tests.actors import ok, refused

KEYS = "/account/api/v1/api-keys"


def test_an_unknown_route_or_method_is_a_problem_not_a_page(owner):
    refused(owner.get("/account/api/v1/nothing"), 404)
    reply = owner.put(KEYS, {})
    refused(reply, 405)
    assert set(reply["Allow"].split(", ")) == {"GET", "POST"}


@pytest.mark.parametrize(
    ("body", "status"),
    [
        (b"{", 400),
        (b"\xff\xfe\xfd", 400),
        (b"[" * 100_000, 400),
        (b"[]", 422),
        (b'"a"', 422),
        (b" " * (5 << 20), 413),
    ],
    ids=["cut short", "not text", "deep", "list", "string", "large"],
)
def test_an_unreadable_body_is_refused(owner, body, status):
    refused(owner.client.post(KEYS, body, content_type="application/json"), status)


def test_lists_are_paged(owner):
    for _ in range(4):
        owner.key("readonly")
    page = ok(owner.get(KEYS, page=2, page_size=2))
    assert len(page["data"]) == 2
    assert page["pagination"] == {
        "page": 2,
        "page_size": 2,
        "total_count": 5,
        "total_pages": 3,
        "has_next": True,
        "has_previous": True,
    }
    assert ok(owner.get(KEYS, page=9))["data"] == []
    refused(owner.get(KEYS, page_size=101), 422, "page_size")


def test_the_interactive_docs_use_local_assets_only(live):
    page = live.http.get("/docs").text
    assert "https://" not in page
    assert live.http.get("/static/ninja/swagger-ui-bundle.js").status_code == 200
    assert "/resolver/api/v1/verify/01/{gtin}/21/{serial}" in live.http.get("/openapi.json").json()["paths"]

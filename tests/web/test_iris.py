from contextlib import suppress
from urllib.parse import urlsplit

import pytest
from hypothesis import given
from hypothesis import strategies as st

from closient.lib.web.iris import ascii_url
from closient.lib.web.schemas import web_url
from tests.actors import ok, refused


def add_link(owner, registry, host):
    link = {"link_type": "gs1:pip", "title": "About", "href": f"https://{host}/a"}
    return owner.post(f"{registry}/links", link)


@pytest.mark.parametrize(
    ("host", "kept"),
    [
        ("faß.de", "xn--fa-hia.de"),
        ("FAß.de.:8443", "xn--fa-hia.de.:8443"),
        ("βόλος.example", "xn--nxasmm1c.example"),
        ("ΒΌΛΟΣ.example", "xn--nxasmq6b.example"),
        ("日本語。ＪＰ", "xn--wgv71a119e.jp"),
        ("א1.example", "xn--1-zhc.example"),
        ("my_shop.bücher.example", "my_shop.xn--bcher-kva.example"),
        ("☃.example", "xn--n3h.example"),
    ],
)
def test_a_link_leads_to_the_host_that_a_browser_would_open(owner, registry, host, kept):
    assert ok(add_link(owner, registry, host), 201)["href"] == f"https://{kept}/a"


@pytest.mark.parametrize(
    "host", ["ü..example", "ü" * 60 + ".example", "a＼ü.example", "a¨b.example", "aא.example"]
)
def test_a_host_that_cannot_exist_is_refused(owner, registry, host):
    refused(add_link(owner, registry, host), 422, "href")


@given(st.text(st.characters() | st.sampled_from("aß.:@[]%-1"), max_size=12))
def test_an_accepted_url_has_an_ascii_form_with_the_same_port(host):
    url = None
    with suppress(ValueError):
        url = web_url(f"https://{host}/")
    if url:
        sent = ascii_url(url)
        assert sent.isascii()
        assert urlsplit(sent).port == urlsplit(url).port

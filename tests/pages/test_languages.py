import gettext
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from django.conf import settings

from products import labels
from resolver.public.pages import wording
from tests.actors import Api
from tests.things import GTIN

RESOLVER = Path(__file__).parents[2] / "resolver"
TRANSLATED = [code for code, _ in settings.LANGUAGES if code != "en"]
needs_gettext = pytest.mark.skipif(not shutil.which("xgettext"), reason="gettext is not installed")


def get(path, language, shopper=None):
    return (shopper or Api()).client.get(path, headers={"Accept": "text/html", "Accept-Language": language})


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    """The catalogs as `make translations` would leave them."""
    folder = tmp_path_factory.mktemp("catalogs") / "resolver"
    shutil.copytree(RESOLVER, folder, ignore=shutil.ignore_patterns("*.mo", "static", "__pycache__"))
    # With the settings, the commands would also write to the real catalogs.
    unset = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    for command in (["makemessages", "--all", "--no-wrap"], ["compilemessages"]):
        subprocess.run(
            [sys.executable, "-m", "django", *command], cwd=folder, env=unset, check=True, capture_output=True
        )
    return folder


@needs_gettext
@pytest.mark.parametrize("language", TRANSLATED)
def test_every_string_is_translated_and_compiled(fresh, language):
    source = (fresh / "locale" / language / "LC_MESSAGES" / "django.po").read_text()
    strings = re.findall(r'^msgid "(.+)"$', source, re.MULTILINE)
    compiled, shipped = (
        gettext.translation("django", root / "locale", [language]) for root in (fresh, RESOLVER)
    )
    assert "Warning: this item is recalled" in strings
    assert re.findall(r'^msgid "(.+)"\nmsgstr ""$', source, re.MULTILINE) == []
    assert "fuzzy" not in source
    assert [text for text in strings if shipped.gettext(text) != compiled.gettext(text)] == []


def test_no_template_has_words_outside_the_catalog():
    hidden = r"{% blocktranslate.*?endblocktranslate %}|{%.*?%}|{{.*?}}|Closient|\(01\)\d+\(21\)\w+"
    for template in (RESOLVER / "templates" / "resolver").iterdir():
        html = re.sub(hidden, "", template.read_text())
        spoken = re.findall(r'(?:alt|title|placeholder|aria-label|data-[a-z-]+)="([^"]*)"', html)
        assert re.findall(r"[A-Za-z]+", " ".join([re.sub(r"<[^>]*>", "", html), *spoken])) == [], (
            template.name
        )


def test_every_allergen_has_a_name_in_the_catalog():
    assert wording.ALLERGENS == labels.ALLERGENS


def test_warnings_allergens_dates_and_countries_follow_accept_language(owner, product):
    owner.patch(product, {"ingredients": "Sugar, peanuts", "country_of_origin": "DE"})
    reply = get(f"/p/01/{GTIN}/21/A1?17=200131", "da, fr-CA;q=0.8, en;q=0.5")
    assert (reply["Content-Language"], reply.cookies) == ("fr", {})
    assert "Accept-Language" in reply["Vary"]
    for text in ('<html lang="fr"', "cet article est périmé", "31 janvier 2020", "Arachides", "Allemagne"):
        assert text in reply.text
    assert get("/", "ja")["Content-Language"] == "en"


def test_the_switch_keeps_the_code_and_is_remembered(product, shopper):
    assert (
        'href="?10=A+1&amp;17=200131&amp;lang=pl"' in get(f"/p/01/{GTIN}?10=A+1&lang=de&17=200131", "fr").text
    )
    assert get("/?lang=sv", "fr", shopper)["Content-Language"] == "sv"
    assert "Inga varningstecken" in get(f"/p/01/{GTIN}/21/A1", "fr", shopper).text
    assert get("/?lang=xx", "fr")["Content-Language"] == "fr"


@pytest.mark.parametrize(
    ("path", "text"),
    [
        ("/scan?code=9521101530019", "eine Ziffer falsch"),
        ("/scan?code=https://example.com/menu", "kein Produktcode"),
        ("/scan?code=àçé%22(%26%26à%26(%22àà%26_", "Tastaturbelegung"),
        (f"/01/{GTIN}/21/A/B", "unvollständig oder beschädigt"),
        (f"/01/{GTIN}", "kein Produkt und keine Seite"),
    ],
)
def test_an_error_names_its_cause_in_the_shoppers_language(db, path, text):
    assert text in get(path, "de").text


def test_the_api_stays_in_english(db):
    reply = Api().client.get("/scan?code=9521101530019", headers={"Accept-Language": "de"})
    assert "check digit" in reply.json()["detail"]

import csv
import json

import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st

from closient.lib.web.errors import BadRequest
from resolver.public.links import paths, types
from tests.actors import PUBLIC_DATA, Api, needs_public_data, ok, refused
from tests.things import GTIN

ROOT, PAGE, BRAND = f"/01/{GTIN}", f"http://testserver/p/01/{GTIN}", "https://brand.example"
BROWSER = {"Accept": "text/html,application/xhtml+xml,*/*;q=0.8"}
GS1 = "https://ref.gs1.org/voc/"


def led_to(path, **headers):
    reply = Api().client.get(path, headers={name.replace("_", "-"): value for name, value in headers.items()})
    assert reply.status_code == 307, reply.content
    return reply["Location"]


@pytest.mark.parametrize(
    ("path", "page"),
    [
        (f"/01/{GTIN[1:]}/", ""),
        (f"{ROOT}/22/V/10/L%2F1/", "/22/V/10/L%2F1"),
        (f"{ROOT}/10/L/21/A%2540?17=270101&x=%C3%A9", "/10/L/21/A%2540?17=270101&x=%C3%A9"),
        (f"{ROOT}/21/A/", "/21/A"),
        (f"{ROOT}/21/235", "/21/235"),
        (f"{ROOT}/235/{'T' * 26}%2F%3C/?10=L", f"/235/{'T' * 26}%2F%3C?10=L"),
        (f"{ROOT}/21/A%2F", "/21/A%2F"),
        (f"{ROOT}/10/A%2F21%2FB", "/10/A%2F21%2FB"),
        (f"{ROOT}/21/A%2F10%2FB/", "/21/A%2F10%2FB"),
    ],
)
def test_the_default_is_the_page_with_the_query_passed_on(product, path, page):
    assert led_to(path) == PAGE + page


def test_replies_name_the_linkset_and_allow_other_origins(product, shopper):
    for reply in (shopper.client.head(ROOT), shopper.client.options(ROOT), shopper.get("/01/1")):
        assert (reply["Access-Control-Allow-Origin"], reply["Access-Control-Allow-Methods"]) == (
            "*",
            "GET, HEAD, OPTIONS",
        )
    for reply in (shopper.get(ROOT), shopper.client.options(ROOT)):
        assert reply["Link"].startswith(f'<http://testserver{ROOT}?linkType=linkset>; rel="linkset"')
    bad = shopper.client.options("/01/1")
    assert (bad.status_code, bad.get("Link")) == (204, None)
    refused(shopper.post(ROOT), 405)


@pytest.mark.parametrize(
    ("path", "status"),
    [
        *(
            (path, 400)
            for path in (
                "/01",
                "/01/09521101530019",
                f"{ROOT}/foo",
                f"{ROOT}/21/",
                f"{ROOT}/10/L/21/",
                f"{ROOT}//",
            )
        ),
        *(
            (ROOT + rest, 400)
            for rest in ("/21/S/10/L", "/10/L/22/V", "/10/A/10/B", "/21/" + "A" * 21, "/21/%00")
        ),
        *(
            (page + ROOT + rest, 400)
            for page in ("", "/p")
            for rest in ("/21/S/foo", "/21/S/17/261231", "/21/S//", "/21%2FS", "/21/%FF")
        ),
        *(
            (ROOT + rest, 400)
            for rest in (
                "/235",
                "/235/" + "T" * 29,
                "/235/a%20b",
                "/235/T/21/S",
                "/10/L/235/T",
                "/235/T/235/T",
            )
        ),
        *(
            (path, 400)
            for path in ("/eh", "/ehzz", "/eh3016", "/exMBZF", f"/eh{'31' * 12}", f"/eh{'30' * 12}/21/S")
        ),
        *((path, 404) for path in ("/example", "/eh30164596f40c0e5cbe991a83")),
        *((path, 404) for path in ("/01/95200002", "/414/9520000000011", f"{ROOT}?linkType=gs1:nosuch")),
        *(
            (f"{ROOT}?linkType=gs1:{name}", 404)
            for name in ("faqs", "certificationInfo", "verificationService")
        ),
    ],
)
def test_errors_are_never_200_and_browsers_get_a_page(product, shopper, path, status):
    refused(shopper.client.get(path), status)
    page = shopper.client.get(path, headers=BROWSER)
    assert (page.status_code, "<h1>" in page.text) == (status, True)


def test_built_in_links_need_no_set_up(certify, shopper):
    certify("MSC")
    assert led_to(f"{ROOT}?linkType={GS1}certificationInfo").startswith(f"{PAGE}?linkType=")
    assert "#" not in shopper.get(ROOT, linkType="linkset").text
    verification = led_to(f"{ROOT}/21/A%2FB?linkType=gs1:verificationService")
    assert ok(shopper.client.get(verification))["serialNumber"] == "A/B"


def test_an_unknown_lot_or_serial_walks_up(link):
    for name, scope in {"any": {}, "lot": {"lot": "L1"}, "unit": {"serial": "S1"}}.items():
        link(f"{name}?a=1#top", is_default=True, **scope)
    found = {
        rest: led_to(f"{ROOT}{rest}?b=2") for rest in ("", "/10/L2/21/S2", "/10/L1/21/S2", "/10/L1/21/S1")
    }
    assert list(found.values()) == [f"{BRAND}/{name}?a=1&b=2#top" for name in ("any", "any", "lot", "unit")]


def test_language_chooses_and_a_true_tie_is_300(link, shopper):
    for language in ("en", "fr", "fr-ca"):
        link(language, language=language, is_default=language == "en")
    path = f"{ROOT}?linkType=gs1:instructions"
    for wanted, name in {"fr-CA": "fr-ca", "fr-BE": "fr", "de, fr;q=0.5, en;q=0.8": "en"}.items():
        assert led_to(path, Accept_Language=wanted).startswith(f"{BRAND}/{name}?")
    assert (
        len(
            ok(shopper.client.get(path, headers={"Accept-Language": "de"}), 300)["linkset"][0][
                f"{GS1}instructions"
            ]
        )
        == 3
    )
    assert shopper.client.get(path, headers=BROWSER).text.count(BRAND) == 3
    assert [led_to(ROOT, Accept_Language=wanted) for wanted in ("fr", "de")] == [f"{BRAND}/fr", f"{BRAND}/en"]


def test_media_type_chooses_when_language_does_not(link):
    link("page", media_type="text/html")
    link("leaflet", media_type="application/pdf")
    assert "leaflet" in led_to(f"{ROOT}?linkType=gs1:instructions", Accept="application/pdf")


def test_a_flagged_units_default_is_the_warning(link, clone, unit, shopper):
    link("home", "gs1:pip", is_default=True)
    path = f"{ROOT}/21/{unit.serial}"
    assert led_to(path) == f"{BRAND}/home"
    clone(unit)
    [context] = ok(shopper.get(path, linkType="linkset"))["linkset"]
    leads = [led_to(path), shopper.client.head(path)["Location"], context[f"{GS1}defaultLink"][0]["href"]]
    assert leads == [f"{PAGE}/21/{unit.serial}"] * 3


def test_links_end_with_the_owners_trust_and_can_be_changed(link, owner, outsider, product, registry):
    first, second = link("one", is_default=True), link("two", is_default=True)
    assert [row["is_default"] for row in ok(owner.get(f"{registry}/links"))["data"]] == [False, True]
    ok(owner.patch(f"{registry}/links/{second['id']}", {"href": "HTTPS://bücher.example/é"}))
    assert led_to(ROOT) == "https://xn--bcher-kva.example/%C3%A9"
    refused(outsider.delete(f"{registry}/links/{first['id']}"), 403)
    assert owner.delete(f"{registry}/links/{first['id']}").status_code == 204
    owner.delete(product)
    owner.post(f"{product}/claim")
    assert led_to(ROOT) == PAGE


@pytest.mark.parametrize(
    "bad",
    [
        {"link_type": "gs1:nosuch"},
        {"link_type": "gs1:verificationService"},
        {"href": "javascript:x()"},
        {"title": " "},
        {"language": "french"},
        {"variant": "V" * 21},
    ],
)
def test_a_bad_link_is_refused(owner, registry, bad):
    body = {"link_type": "gs1:faqs", "href": BRAND, "title": "FAQ", **bad}
    refused(owner.post(f"{registry}/links", body), 422, next(iter(bad)))


def test_json_gives_the_public_record(owner, product, shopper):
    owner.patch(product, {"metadata": {"cost": "1"}})
    record = ok(shopper.get(ROOT, {"Accept": "application/json"}))
    assert (record["product_name"], record["metadata"]) == ("Oat biscuits", {})


@needs_public_data
def test_linksets_and_the_description_file_pass_gs1s_schemas(link, certify, shopper):
    def schema(name):
        return json.loads((PUBLIC_DATA / "gs1" / name).read_text())

    certify("MSC")
    link("en", language="en", media_type="text/html", is_default=True)
    link("fr", language="fr-CA")
    link("unit", serial="A")
    for reply in (
        shopper.get(f"{ROOT}/21/A", linkType="all"),
        shopper.get(ROOT, {"Accept": "application/linkset+json"}),
    ):
        jsonschema.validate(ok(reply), schema("gs1-linkset-schema.json"))
        assert (reply["Content-Type"], "json-ld#context" in reply["Link"]) == (
            "application/linkset+json",
            True,
        )
        assert ok(reply)["linkset"][0][f"{GS1}defaultLink"] == [{"href": f"{BRAND}/en", "title": "en"}]
    jsonschema.validate(
        ok(shopper.get("/.well-known/gs1resolver")), schema("description-file-schema-1.2.0.json")
    )
    with (PUBLIC_DATA / "gs1" / "link_types.csv").open() as file:
        assert all(types.canonical(row["curie"]) == row["curie"] for row in csv.DictReader(file))


@given(st.lists(st.sampled_from(["/", "10", "21", "22", "A", "%2F", "%25", "é"]), max_size=12).map("".join))
def test_any_path_is_read_as_it_stands_or_refused(rest):
    path = f"{ROOT}/{rest}"
    try:
        link = paths.parse(path)
    except BadRequest:
        return
    assert paths.page_path(link) == f"/p{path.removesuffix('/')}"

import csv

import pytest
from pyld import jsonld

from certifications.models import Certificate
from tests.actors import PUBLIC_DATA, day, needs_public_data, ok
from tests.things import GTIN

GS1 = "https://ref.gs1.org/voc/"


def offline(url, options):
    raise AssertionError(f"The document needs {url}")


def expanded_details(caller):
    reply = caller.get(
        f"/certifications/api/v1/products/{GTIN}/certifications", {"Accept": "application/ld+json"}
    )
    assert (reply["Content-Type"], reply["Vary"]) == ("application/ld+json", "Accept")
    [product] = jsonld.expand(ok(reply), {"documentLoader": offline})
    assert (product["@type"], product[f"{GS1}gtin"]) == ([f"{GS1}Product"], [{"@value": GTIN}])
    [details] = product[f"{GS1}certification"]
    assert details.pop("@type") == [f"{GS1}CertificationDetails"]
    return details


@pytest.mark.parametrize(
    ("dates", "checked", "status"),
    [
        ({"expiration_date": 0}, True, "ACTIVE"),
        ({"expiry_date": -1}, True, "INACTIVE"),
        ({"valid_from": 1}, True, "INACTIVE"),
        ({"expiration_date": -1}, False, "INACTIVE"),
        ({"expiration_date": 1}, False, None),
    ],
)
def test_only_a_verified_current_certificate_is_active(certify, owner, staff, dates, checked, status):
    certify("MSC", **{name: day(offset) for name, offset in dates.items()})
    if checked:
        staff.verify_certificate(Certificate.objects.get())
    expected = status and [{"@id": f"{GS1}CertificationStatus-{status}"}]
    assert expanded_details(owner).get(f"{GS1}certificationStatus") == expected


@needs_public_data
def test_a_full_certificate_has_all_of_gs1s_properties_with_their_types(certify, owner):
    dates = dict.fromkeys(["valid_from", "expiry_date", "audit_date", "initial_certification_date"], day(-1))
    certify(
        "MSC",
        certificate_number="1",
        scope="Cod",
        certification_value="A",
        verification_url="https://example.com",
        **dates,
    )
    details = expanded_details(owner)
    with (PUBLIC_DATA / "gs1" / "certification_details_properties.csv").open() as file:
        ranges = {row["curie"].replace("gs1:", GS1): row["range"] for row in csv.DictReader(file)}
    assert details.keys() == ranges.keys()
    for name, [value] in details.items():
        assert ("@language" in value) == (ranges[name] == "rdf:langString")
        assert value.get("@type", "").endswith("#date") == (ranges[name] == "xsd:date")

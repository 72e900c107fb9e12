import pytest

from certifications.models import Certificate, Certification
from closient.lib.web.ids import short
from tests.actors import day, ok, refused
from tests.things import GTIN

API = "/certifications/api/v1"
LIST = f"{API}/products/{GTIN}/certifications"


def codes(caller, **query):
    return [row["code"] for row in ok(caller.get(LIST, **query))]


def test_a_bare_certificate_has_the_contracts_fields_and_defaults(certify, outsider):
    certify("usda_organic", metadata={"file": "7"})
    programme = Certification.objects.get(code="USDA_ORGANIC")
    dates = ["valid_from", "expiration_date", "expiry_date", "audit_date", "initial_certification_date"]
    texts = ["url", "certificate_number", "issuing_body", "verification_url", "scope", "certification_value"]
    assert ok(outsider.get(f"{API}/products/{GTIN[1:]}/certifications")) == [
        {
            **dict.fromkeys([*dates, "logo_url"]),
            **dict.fromkeys(texts, ""),
            "id": short(programme.id),
            "label": "USDA Organic",
            "code": "USDA_ORGANIC",
            "description": programme.description,
            "is_active": True,
            "metadata": {},
            "verification_status": "unverified",
            "certificate_countries": [],
        }
    ]


@pytest.mark.parametrize(
    ("dates", "active"),
    [
        ({"valid_from": 0, "expiration_date": 0}, True),
        ({"valid_from": 1}, False),
        ({"expiration_date": -1}, False),
        ({"valid_from": -1}, True),
        ({"expiry_date": -1}, True),
    ],
)
def test_is_active_includes_both_days_and_the_filter_agrees(certify, owner, dates, active):
    assert certify("MSC", **{name: day(offset) for name, offset in dates.items()})["is_active"] is active
    assert (codes(owner, is_active=active), codes(owner, is_active=not active)) == (["MSC"], [])


def test_ordering_puts_nulls_last_keeps_ties_and_ignores_case(certify, owner, django_assert_num_queries):
    Certification.objects.create(code="LOWER", label="eco")
    for code, expiry in {"MSC": None, "FSC": day(5), "LOWER": day(9), "ASC": day(5)}.items():
        certify(code, expiry_date=expiry)
    with django_assert_num_queries(5):  # Two of them count the call.
        assert codes(owner, ordering="expiry_date") == ["FSC", "ASC", "LOWER", "MSC"]
    assert codes(owner, ordering="-expiry_date") == ["LOWER", "FSC", "ASC", "MSC"]
    assert (
        codes(owner, ordering="label")
        == codes(owner, ordering="-label")[::-1]
        == ["ASC", "LOWER", "FSC", "MSC"]
    )


def test_an_unknown_gtin_is_404_and_bad_input_is_422(owner, product):
    refused(owner.get(f"{API}/products/95200002/certifications"), 404)
    for gtin in ("1234567", "0952-1101530018", f"{GTIN}%0A"):
        refused(owner.get(f"{API}/products/{gtin}/certifications"), 422, "gtin")
    for name in ("ordering", "is_active", "verification_status"):
        refused(owner.get(LIST, **{name: "code"}), 422, name)


def test_expiring_lists_the_callers_own_by_the_earlier_end_date(certify, owner, outsider):
    certify("MSC", expiration_date=day(400), expiry_date=day(60))
    certify("FSC", expiration_date=day(0))
    certify("ASC", expiry_date=day(61))
    certify("GOTS", expiration_date=day(-1), expiry_date=day(3))
    rows = ok(owner.get(f"{API}/expiring"))["data"]
    assert [(row["code"], row["gtin"], row["lapses_on"]) for row in rows] == [
        ("FSC", GTIN, day(0)),
        ("MSC", GTIN, day(60)),
    ]
    assert len(ok(owner.get(f"{API}/expiring", within_days=61))["data"]) == 3
    assert ok(outsider.get(f"{API}/expiring"))["data"] == []


@pytest.mark.parametrize("end", ["expiration_date", "expiry_date"])
def test_a_verified_certificate_is_expired_from_the_day_after_either_end(certify, owner, staff, end):
    certify("MSC", **{end: day(0)})
    certify("FSC", **{end: day(-1)})
    assert codes(owner, verification_status="unverified") == ["MSC", "FSC"]
    for certificate in Certificate.objects.all():
        staff.verify_certificate(certificate)
    assert [row["verification_status"] for row in ok(owner.get(LIST))] == ["verified", "expired"]
    assert [codes(owner, verification_status=status) for status in ("verified", "expired")] == [
        ["MSC"],
        ["FSC"],
    ]

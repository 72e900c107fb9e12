"""The demo's organizations, keys and logins.

Their secrets derive from this installation's secret key, so that every start can print the same ones
although only digests are stored.
"""

from dataclasses import dataclass

from django.contrib.auth.models import User
from django.utils.crypto import salted_hmac

from orgs import keys
from orgs.models import ApiKey, CompanyPrefix, Member, Organization, Role

ADMIN_NAME = "demo"
# GS1 keeps the prefix 952 for demonstrations.
BRAND_PREFIX = "9521101"
BRAND_ID, WEST_ID, EAST_ID, OVERSEAS_ID = (f"0000000000004000800000000000de0{n}" for n in (1, 2, 3, 4))


@dataclass(frozen=True)
class Party:
    organization: Organization
    secret: str
    email: str
    password: str


@dataclass(frozen=True)
class Cast:
    brand: Party
    west: Party
    east: Party
    admin: User
    password: str


def exists() -> bool:
    return Organization.objects.filter(pk=BRAND_ID).exists()


def assemble() -> Cast:
    brand = _party(BRAND_ID, "Demo Foods", is_retailer=False)
    CompanyPrefix.objects.get_or_create(organization=brand.organization, digits=BRAND_PREFIX)
    west = _party(WEST_ID, "Demo Market West", is_retailer=True)
    east = _party(EAST_ID, "Demo Market East", is_retailer=True)
    _organization(OVERSEAS_ID, "Demo Market Pacific", is_retailer=True)
    password = _derived("admin")[:20]
    admin = User.objects.filter(username=ADMIN_NAME).first()
    return Cast(
        brand, west, east, admin or User.objects.create_superuser(ADMIN_NAME, password=password), password
    )


def _derived(purpose: str) -> str:
    return salted_hmac("closient.demo", purpose, algorithm="sha256").hexdigest()[:32]


def _organization(pk: str, name: str, *, is_retailer: bool) -> Organization:
    Organization.objects.get_or_create(pk=pk, defaults={"name": name, "is_retailer": is_retailer})
    return Organization.objects.get(pk=pk)


def _party(pk: str, name: str, *, is_retailer: bool) -> Party:
    organization = _organization(pk, name, is_retailer=is_retailer)
    secret = keys.with_checksum(_derived(str(organization.pk)))
    if not ApiKey.objects.filter(digest=keys.digest(secret)).exists():
        keys.store(ApiKey(organization=organization, name="Demo key", role=Role.MANAGER), secret)
    email, password = f"{name.rpartition(' ')[2].lower()}@demo.example", _derived(f"console {pk}")[:20]
    if not User.objects.filter(username=email).exists():
        user = User.objects.create_user(email, email, password)
        Member.objects.create(user=user, organization=organization, role=Role.MANAGER)
    return Party(organization, secret, email, password)

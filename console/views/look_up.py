"""What a till would be told about one pack, and what the reader may know of it. No scan is recorded."""

from typing import Any
from urllib.parse import quote

from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpResponse, QueryDict

from closient.gs1 import DigitalLink, Gs1Error, Gtin, code_query, parse_code
from console import answers
from console.access import READ, allow
from console.forms import Form, Text
from console.pages import ConsoleRequest, page
from console.views.products import with_names
from orgs.models import Organization, Role
from products import catalog
from resolver.cases import timeline
from resolver.decisions.keys import UnitKey
from resolver.models import Case, Serial, Shop
from resolver.scans import typed_codes

MOST_PRODUCTS_SEARCHED, MOST_MATCHES = 5000, 50


class LookUpForm(Form):
    code = Text("Code, barcode number or serial", "Scan it, or type it as it is printed.", required=True)
    serial = Text("Serial", "If you typed only the barcode number.")

    def __init__(self, data: QueryDict | None, shops: QuerySet[Shop]) -> None:
        super().__init__(data)
        glns = list(shops.values_list("gln", flat=True)[:2])
        self.only_shop = glns[0] if len(glns) == 1 else ""
        if len(glns) > 1:
            self.fields["gln"] = Text("Shop’s GLN", "With none, any earlier sale counts as another shop’s.")


@allow(Role.READONLY, READ)
def look_up(request: ConsoleRequest) -> HttpResponse:
    reader = request.auth.organization
    form = LookUpForm(request.GET or None, reader.shops.all())
    if not form.is_valid():
        return page(request, "unit", form=form)
    code = _with_serial(typed_codes.tidied(request.GET["code"]), form.cleaned_data["serial"])
    gln = form.cleaned_data.get("gln") or form.only_shop
    answer = answers.ask(request, {"code": code, "gln": gln, "record": "false"}, at_another_shop=not gln)
    if answer.get("serial"):
        known = _known(reader, UnitKey.of(answer["gtin"], answer["serial"]))
        return page(request, "unit", form=form, answer=answer, **known)
    # A serial of digits can pass for a barcode number.
    matches = [] if answer.get("product") else with_names(_own_serials(reader, form.cleaned_data["code"]))
    return page(request, "unit", form=form, answer=None if matches else answer, matches=matches)


def _with_serial(code: str, serial: str) -> str:
    """Build a Digital Link, so that no character of the serial is taken for a scanner's separator."""
    try:
        scanned = parse_code(code)
    except Gs1Error:
        return code
    if scanned.serial or not serial:
        return code
    link = DigitalLink(Gtin(scanned.gtin.zfill(14)), lot=scanned.lot).path
    return f"{settings.BASE_URL}{link}/21/{quote(serial, safe='')}?{code_query(scanned)}"


def _known(reader: Organization, key: UnitKey) -> dict[str, Any]:
    """The trusted owner sees its registry and every scan. Anyone else sees only their own scans."""
    is_owner = catalog.trusted_owners([key.gtin]).get(key.gtin) == reader.id
    registered = Serial.objects.filter(key=key, organization=reader, is_issued=True)
    return {
        "is_owner": is_owner,
        "registered": registered.select_related("run").first() if is_owner else None,
        "case": Case.objects.filter(organization=reader, key=key).first(),
        "entries": timeline.with_shop_names(timeline.of_unit(key, None if is_owner else reader), reader),
    }


def _own_serials(owner: Organization, serial: str) -> list[Serial]:
    spellings = {serial, serial.upper(), serial.lower()}
    keys = [gtin + one for gtin in catalog.trusted_gtins(owner)[:MOST_PRODUCTS_SEARCHED] for one in spellings]
    return list(Serial.objects.filter(organization=owner, key__in=keys).order_by("key")[:MOST_MATCHES])

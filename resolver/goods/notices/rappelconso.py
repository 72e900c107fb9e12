"""RappelConso, France's register of product recalls."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta

import httpx

from closient.gs1.keys import is_gtin
from closient.lib.web.schemas import web_url
from resolver.decisions.lots import wording
from resolver.decisions.lots.meaning import Meaning, as_one_lot
from resolver.decisions.lots.ranges import LotEntry
from resolver.goods.notices.drafts import (
    Draft,
    Product,
    Record,
    SourceError,
    as_title,
    day_in,
    day_of,
    text_of,
)
from resolver.goods.notices.fetching import Api
from resolver.models import Severity

ADDRESSES = [
    "https://data.economie.gouv.fr/api/explore/v2.1/catalog/datasets/rappelconso-v2-gtin-espaces/records"
]
CREDIT = "Source: RappelConso (DGCCRF), data.economie.gouv.fr, under the Licence Ouverte 2.0."
# The first two are needed.
FIELDS = """numero_fiche date_publication numero_version libelle marque_produit modeles_ou_references
    conditionnements identification_produits motif_rappel risques_encourus
    conduites_a_tenir_par_le_consommateur date_de_fin_de_la_procedure_de_rappel lien_vers_la_fiche_rappel"""

_PAGE, _MOST_PAGED = 100, 10_000
_KIND_OF_DATE = re.compile(r"date (?:limite|de|d['’])[^0-9]*|non concern.*", re.IGNORECASE)
_LIMITS_A_SALE = re.compile("consommation|durabilit|utilisation|p.remption", re.IGNORECASE)
_LONGEST_LOTS = 5000


def draft(record: Record) -> Draft:
    reference = text_of(record, "numero_fiche")
    published = day_of(record, "date_publication", is_day_first=True)
    if not reference or published is None:
        raise ValueError("it has no numero_fiche or no date_publication")
    ends = day_of(record, "date_de_fin_de_la_procedure_de_rappel", is_day_first=True)
    identified = record.get("identification_produits") or ""
    joined = "$".join(str(part or "") for part in identified) if isinstance(identified, list) else identified
    products = [
        _product(part) for part in text_of({"products": joined}, "products").split("|") if part.strip("$ ")
    ]
    names = (
        text_of(record, name).replace("¤", ", ")
        for name in ("libelle", "marque_produit", "modeles_ou_references")
    )
    risks = text_of(record, "risques_encourus").replace("|", ", ")
    return Draft(
        reference=reference,
        version=text_of(record, "numero_version").zfill(6),
        title=as_title(", ".join(dict.fromkeys(filter(None, names))) or reference),
        firm=text_of(record, "marque_produit"),
        description=text_of(record, "modeles_ou_references", "conditionnements"),
        hazard=". ".join(filter(None, (text_of(record, "motif_rappel").rstrip(". "), risks))),
        remedy=text_of(record, "conduites_a_tenir_par_le_consommateur").replace("|", ", "),
        codes="; ".join(dict.fromkeys(one.wording for some in products for one in some if one.wording)),
        url=_url(text_of(record, "lien_vers_la_fiche_rappel")),
        severity=Severity.UNKNOWN,
        published_on=published,
        ends_on=ends + timedelta(days=1) if ends else None,
        products=[one for some in products for one in some],
    )


def _product(text: str) -> list[Product]:
    """Barcode, lots, kind of date, and one or two dates. It is one product for each barcode, or for none."""
    fields = [field.strip() for field in text.split("$")]
    kind_at = next((at for at, field in enumerate(fields) if _KIND_OF_DATE.fullmatch(field)), len(fields))
    before, (kind, *after) = fields[:kind_at] or [""], fields[kind_at:] or [""]
    # Alone, eight digits are likelier a lot, since the barcode is the field that may be left out.
    gtins = _gtins(before[0], shortest=8 if before[1:] else 12)
    lots = ", ".join(filter(None, before[1:] if gtins or before[1:] else before))
    days = sorted(filter(None, (day_in(field, is_day_first=True) for field in after)))
    told = ", ".join(filter(None, (lots, f"{kind} {' - '.join(map(str, days))}" if days else "")))
    first, last = (days[0], days[-1]) if days and _LIMITS_A_SALE.search(kind) else (None, None)
    return [Product(gtin, _entries(lots), first, last, told) for gtin in gtins or [None]]


def _gtins(field: str, shortest: int) -> list[str | None]:
    whole = re.sub("[ .-]", "", field)
    numbers = [whole] if len(whole) <= 14 else re.findall("[0-9]+", field)
    padded = (
        number.zfill(12) if len(number) == 11 else number for number in numbers if len(number) >= shortest
    )
    return [number.zfill(14) for number in padded if is_gtin(number) and number.strip("0")]


def _entries(lots: str) -> list[LotEntry]:
    """As a recall would take them. Wording that cannot be read safely stands for every lot."""
    with suppress(wording.Unreadable):
        if lots and len(lots) <= _LONGEST_LOTS and not wording.read(lots).is_every_lot:
            if len(lots) <= wording.MAX_ENTRY_LENGTH:
                return [lots]
            return list(map(as_one_lot, Meaning.of([lots]).lots))
    return []


def _url(text: str) -> str:
    with suppress(ValueError):
        return web_url(text)
    return ""


def fetch(api: Api, address: httpx.URL, since: date | None) -> Iterator[list[Record]]:
    """One query gives at most 10,000 rows, so the next starts from the last day that it reached."""
    offset = 0
    while True:
        where = {"where": f"date_publication >= '{since}'"} if since else {}
        order: dict[str, str | int] = {
            "order_by": "date_publication asc, numero_fiche asc",
            "limit": _PAGE,
            "offset": offset,
        }
        reply = api.get(address.copy_merge_params(where).copy_merge_params(order))
        yield reply.records
        offset += len(reply.records)
        if not reply.records or offset >= reply.number_at("total_count"):
            return
        if offset + _PAGE > _MOST_PAGED:
            reached = day_in(text_of(reply.records[-1], "date_publication"), is_day_first=True)
            if reached is None or (since and reached <= since):
                raise SourceError(f"The API's pages do not get past the first {offset:,} notices.")
            since, offset = reached, 0

"""Simulated notices, in each source's own form."""

from resolver.goods.notices import sources, storing
from resolver.models import Notice
from tests.actors import day


def food(description, number="F-0001-2026", age=1, **fields):
    return {
        "recall_number": number,
        "report_date": day(-age).replace("-", ""),
        "status": "Ongoing",
        "classification": "Class I",
        "recalling_firm": "Simulated Mills",
        "product_description": description,
        "reason_for_recall": "Undeclared milk",
        "code_info": "Lots 21302 and 21303",
        **fields,
    }


def fiche(products, number="2026-01-0001", age=1, **fields):
    return {
        "numero_fiche": number,
        "date_publication": f"{day(-age)}T09:07:11+00:00",
        "numero_version": 1,
        "libelle": "crème glacée",
        "marque_produit": "laiterie simulée",
        "identification_produits": products,
        "motif_rappel": "présence d'un corps étranger",
        **fields,
    }


def store(*records):
    """Returns all stored notices, by their references."""
    source = "openfda" if "report_date" in records[0] else "rappelconso"
    storing.store(source, sources.READERS[source].draft, records, storing.Tally())
    return list(Notice.objects.order_by("reference"))

"""A retailer dismisses a notice, adopts it as a withdrawal of its own, or takes a dismissal back."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db import transaction
from django.utils import timezone

from closient.lib.web.errors import Conflict, Invalid
from orgs.models import Organization
from resolver.decisions.families import family_of
from resolver.decisions.lots.meaning import distinct
from resolver.goods.recalls import editing
from resolver.goods.recalls.fields import MAX_TEXT_LENGTH
from resolver.models import Notice, NoticeDecision, Recall, RecallStatus
from resolver.units import bans

MAX_GTINS = 500
SCOPE = ("lots", "expiry_from", "expiry_to")


@transaction.atomic
def dismiss(notice: Notice, retailer: Organization, actor: str) -> None:
    """Repeating it changes nothing."""
    _take_a_turn(notice)
    _require_no_withdrawal(notice, retailer)
    _decide(notice, retailer, actor, is_adopted=False)


@transaction.atomic
def reopen(notice: Notice, retailer: Organization) -> None:
    _take_a_turn(notice)
    _require_no_withdrawal(notice, retailer)
    notice.decisions.filter(organization=retailer).delete()


@transaction.atomic
def adopt(
    notice: Notice, retailer: Organization, actor: str, wanted: Mapping[str, Mapping[str, Any]]
) -> list[Recall]:
    """Opens the withdrawals that are `planned`, all or none."""
    _take_a_turn(notice, *wanted)
    _require_no_withdrawal(notice, retailer)
    opened = [editing.open_recall(gtin, retailer, actor, one, private=True) for gtin, one in wanted.items()]
    _decide(notice, retailer, actor, is_adopted=True).withdrawals.set(opened)
    return opened


def planned(
    notice: Notice, gtins: Sequence[str], corrections: Mapping[str, Any]
) -> dict[str, dict[str, Any]]:
    """The fields of each GTIN's withdrawal. Corrected lots or dates replace both of the notice's."""
    gtins = gtins or notice.gtins
    if not gtins:
        raise Invalid("gtins", "This notice names no barcode that could be read. Give at least one.")
    if len(gtins) > MAX_GTINS:
        raise Invalid("gtins", f"One adoption takes at most {MAX_GTINS} barcodes. Give those that you sell.")
    replaced = () if corrections.keys().isdisjoint(SCOPE) else SCOPE
    return {
        gtin: {name: value for name, value in draft.items() if name not in replaced} | dict(corrections)
        for gtin, draft in zip(gtins, drafts(notice, gtins), strict=True)
    }


def drafts(notice: Notice, gtins: Sequence[str]) -> list[dict[str, Any]]:
    """Each GTIN's withdrawal, as the notice has it."""
    source = f"{notice.get_source_display()} {notice.reference}."
    told = {
        "title": notice.title,
        "description": " ".join((source, notice.codes, notice.description))[:MAX_TEXT_LENGTH].strip(),
        "hazard": notice.hazard[:MAX_TEXT_LENGTH],
        "remedy": notice.remedy[:MAX_TEXT_LENGTH],
        "public_url": notice.url,
        "severity": notice.severity,
        "recall_date": notice.published_on,
    }
    return [told | _scope(notice, gtin) for gtin in gtins]


def _scope(notice: Notice, gtin: str) -> dict[str, Any]:
    """A GTIN that the notice lacks gets the lots of the products that have none, or else of all."""
    by_gtin = ([one for one in notice.products if one["gtin"] == which] for which in (gtin, None))
    products = next(filter(None, by_gtin), notice.products)
    by_date = [one for one in products if not one["lots"]]
    if not products or not all(one["expiry_from"] for one in by_date):
        return {}
    return {
        "lots": distinct(entry for one in products for entry in one["lots"]),
        "expiry_from": min((one["expiry_from"] for one in by_date), default=None),
        "expiry_to": max((one["expiry_to"] for one in by_date), default=None),
    }


def _take_a_turn(notice: Notice, *gtins: str) -> None:
    """Its row is locked before its stamps, as an import locks them."""
    current = Notice.objects.select_for_update(no_key=True).get(pk=notice.pk)
    bans.renew_stamps([*current.families, *map(family_of, gtins)])


def _require_no_withdrawal(notice: Notice, retailer: Organization) -> None:
    if notice.decisions.filter(organization=retailer, withdrawals__status=RecallStatus.ONGOING).exists():
        raise Conflict("You have adopted this notice. Change or end your withdrawal instead.")


def _decide(notice: Notice, retailer: Organization, actor: str, *, is_adopted: bool) -> NoticeDecision:
    made = {"is_adopted": is_adopted, "actor": actor, "at": timezone.now()}
    return notice.decisions.update_or_create(organization=retailer, defaults=made)[0]

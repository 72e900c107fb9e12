"""Stored recalls and notices, in the form that a decision needs."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time
from typing import Any

from resolver.decisions.bans import RECALLED, Ban, NoticeEntry, NoticeText, RecallText
from resolver.decisions.families import family_of
from resolver.decisions.lots.scope import ALL, Scope
from resolver.models import Notice, NoticeDecision, Recall, RecallStatus

# For people to read.
MOST_LOTS_TOLD = 300
LONGEST_TEXT_TOLD = 1000


@dataclass
class FamilyRecalls:
    # By GTIN.
    public: dict[str, list[Ban]] = field(default_factory=dict)
    # By the hex id of the retailer.
    private: dict[str, list[Ban]] = field(default_factory=dict)
    notices: list[NoticeEntry] = field(default_factory=list)


def of_families(families: Collection[str]) -> dict[str, FamilyRecalls]:
    found = {family: FamilyRecalls() for family in families}
    for recall in Recall.objects.filter(family__in=families, status=RecallStatus.ONGOING):
        family = found[recall.family]
        if recall.private and recall.organization_id:
            family.private.setdefault(recall.organization_id.hex, []).append(_ban(recall))
        else:
            family.public.setdefault(recall.gtin, []).append(_ban(recall))
    for entry in _notice_entries(families):
        found[family_of(entry.gtin)].notices.append(entry)
    return found


def _ban(recall: Recall) -> Ban:
    text = RecallText(
        recall.id,
        recall.title,
        recall.description,
        recall.hazard,
        recall.remedy,
        recall.public_url,
        recall.recall_date,
        recall.expiry_from,
        recall.expiry_to,
        recall.match,
        recall.lots[:MOST_LOTS_TOLD],
        recall.lots_in(recall.meaning())[:MOST_LOTS_TOLD],
        len(recall.lots),
    )
    return Ban(RECALLED, recall.scope(), text, gtin=recall.gtin, glns=frozenset(recall.glns))


def _notice_entries(families: Collection[str]) -> Iterator[NoticeEntry]:
    notices = list(Notice.objects.active().filter(families__overlap=list(families)))
    settled = defaultdict(set)
    for decision in NoticeDecision.objects.filter(notice__in=notices):
        settled[decision.notice_id].add(decision.organization_id.hex)
    for notice in notices:
        lapses_at, by_gtin = datetime.combine(notice.lapses_on, time.min, UTC).timestamp(), defaultdict(list)
        for product in notice.products:
            if product["gtin"] and family_of(product["gtin"]) in families:
                by_gtin[product["gtin"]].append(product)
        for gtin, products in by_gtin.items():
            scopes = tuple(map(_scope, products))
            yield NoticeEntry(_text(notice, products), gtin, scopes, lapses_at, settled[notice.id])


def _scope(product: dict[str, Any]) -> Scope:
    first, last = (day and date.fromisoformat(day) for day in (product["expiry_from"], product["expiry_to"]))
    return Scope.of(product["lots"], first, last, ALL)


def _text(notice: Notice, products: list[dict[str, Any]]) -> NoticeText:
    lots = "; ".join(dict.fromkeys(product["wording"] for product in products if product["wording"]))
    return NoticeText(
        notice.id,
        notice.get_source_display(),
        notice.reference,
        notice.title,
        _shortened(notice.hazard),
        _shortened(lots or notice.codes),
        notice.url,
        notice.published_on,
    )


def _shortened(text: str) -> str:
    return text if len(text) <= LONGEST_TEXT_TOLD else f"{text[:LONGEST_TEXT_TOLD]}… (the notice has more)"

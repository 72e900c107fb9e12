"""Keeps the latest version of each notice."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db import transaction
from pydantic_core import to_jsonable_python

from closient.lib.chunks import chunks
from resolver.decisions.families import family_of
from resolver.goods import feed
from resolver.goods.notices.drafts import LIFETIME, MAX_PRODUCTS, MAX_TITLE_LENGTH, Draft, Record
from resolver.models import Notice, NoticeDecision
from resolver.units import bans

STORED_AT_ONCE = 500
MOST_FAULTS_NAMED = 20


@dataclass
class Tally:
    new: int = 0
    changed: int = 0
    unchanged: int = 0
    without_barcode: int = 0
    unreadable: int = 0
    faults: list[str] = field(default_factory=list)

    @property
    def total(self) -> int:
        return self.new + self.changed + self.unchanged

    def __str__(self) -> str:
        return (
            f"{self.total} notices: {self.new} new, {self.changed} changed, {self.unchanged} unchanged. "
            f"{self.without_barcode} named no barcode."
        )


def store(source: str, read: Callable[[Record], Draft], records: Iterable[Record], tally: Tally) -> None:
    """In parts, each of which is stored whole. A record that cannot be read is named in the tally."""
    for some in chunks(records, STORED_AT_ONCE):
        drafts = []
        for number, record in enumerate(some, tally.total + tally.unreadable + 1):
            try:
                drafts.append(_checked(read, record))
            except ValueError as error:
                tally.unreadable += 1
                tally.faults += [f"Record {number}: {error}."] * (len(tally.faults) < MOST_FAULTS_NAMED)
        _store(source, drafts, tally)


def _checked(read: Callable[[Record], Draft], record: Record) -> Draft:
    if not isinstance(record, dict):
        raise ValueError("it is no object")
    draft = read(record)
    if len(draft.products) > MAX_PRODUCTS or len(draft.reference) > MAX_TITLE_LENGTH:
        raise ValueError(f"it has more than {MAX_PRODUCTS:,} products, or an overlong number")
    return draft


@transaction.atomic
def _store(source: str, drafts: list[Draft], tally: Tally) -> None:
    # Two imports take turns from here.
    now = feed.next_moment(Notice)
    rows = Notice.objects.filter(source=source, reference__in=[draft.reference for draft in drafts])
    held = {notice.reference: notice for notice in rows}
    written, widened, families = {}, [], set[str]()
    for draft in drafts:
        values, old = _values(draft), held.get(draft.reference)
        tally.without_barcode += not values["families"]
        if old and (
            old.version > draft.version or all(getattr(old, name) == values[name] for name in values)
        ):
            tally.unchanged += 1
            continue
        new = Notice(source=source, updated_at=now, **values)
        held[draft.reference] = written[draft.reference] = new
        families.update(family for one in (old, new) if one and one.is_active for family in one.families)
        if old:
            new.id = old.id
            widened += [old.id] if _covered(new) - _covered(old) else []
        tally.changed, tally.new = tally.changed + bool(old), tally.new + (not old)
    if written:
        changing = [*values, "updated_at"]
        Notice.objects.bulk_create(
            written.values(), update_conflicts=True, unique_fields=["id"], update_fields=changing
        )
        # What a retailer settled was about other packs.
        NoticeDecision.objects.filter(notice__in=widened).delete()
        bans.renew_stamps(families)


def _values(draft: Draft) -> dict[str, Any]:
    values = draft._asdict()
    del values["ends_on"]
    return values | {
        "lapses_on": min(draft.published_on + LIFETIME, draft.ends_on or date.max),
        "products": to_jsonable_python([product._asdict() for product in draft.products]),
        "families": sorted({family_of(product.gtin) for product in draft.products if product.gtin}),
    }


def _covered(notice: Notice) -> set[str]:
    """Where a source gives its lots only as text, any change to that text may add some."""
    return {f"{one['gtin']} {one['wording'] or notice.codes}" for one in notice.products}

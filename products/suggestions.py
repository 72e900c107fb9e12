"""What other organizations say of a trusted owner's product. Only the owner lets it into the record."""

import uuid
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

import orjson

from closient.lib.web.errors import NotFound
from orgs.models import Organization
from products import catalog
from products.fields import GROUPS, Values, is_filled
from products.models import Contribution, Product
from products.provenance import is_organization
from products.records import Record


class Suggestion(NamedTuple):
    """One field, or the few that go together. The id changes with the value, so nobody accepts one unseen."""

    id: uuid.UUID
    organization_id: uuid.UUID
    field: str
    values: Values
    current: Values
    updated_at: datetime


def of(product: Product, owner: Organization) -> list[Suggestion]:
    """Those that are still open, the latest first."""
    catalog.require_trusted_owner(product, owner)
    others = product.contributions.exclude(voice=owner.id.hex).order_by("-updated_at", "voice")
    return [each for row in others if is_organization(row.voice) for each in _in(row, product)]


def _in(row: Contribution, product: Product) -> Iterator[Suggestion]:
    for group in dict.fromkeys(group for name, group in GROUPS.items() if name in row.values):
        values = {name: row.values[name] for name in group}
        current = {name: getattr(product, name) for name in group}
        if any(map(is_filled, values.values())) and values not in (current, row.refused.get(group[0])):
            name = uuid.uuid5(product.id, row.voice + orjson.dumps(values).decode())
            yield Suggestion(name, uuid.UUID(row.voice), group[0], values, current, row.updated_at)


def accept(record: Record, owner: Organization, suggestion_id: uuid.UUID) -> None:
    """The values become the owner's own."""
    catalog.describe(record, owner, _find(record, owner, suggestion_id).values)


def refuse(record: Record, owner: Organization, suggestion_id: uuid.UUID) -> None:
    """The values are struck out, so that they do not return if the claim ends."""
    suggestion = _find(record, owner, suggestion_id)
    voice = suggestion.organization_id.hex
    row = record.product.contributions.get(voice=voice)
    row.refused[suggestion.field] = suggestion.values
    row.save(update_fields=["refused"])
    record.set_voice(
        voice, {name: said for name, said in row.values.items() if name not in suggestion.values}
    )


def _find(record: Record, owner: Organization, suggestion_id: uuid.UUID) -> Suggestion:
    for suggestion in of(record.product, owner):
        if suggestion.id == suggestion_id:
            return suggestion
    raise NotFound("No open suggestion has this id. It was decided, changed or withdrawn.")

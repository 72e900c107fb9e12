"""Opening, changing and terminating a recall. Where there is no organization, staff are acting."""

import json
from collections.abc import Mapping
from functools import partial
from typing import Any

from django.db import transaction
from pydantic_core import to_jsonable_python

from closient.gs1 import Gtin
from closient.lib.web.errors import Conflict, Forbidden, Invalid
from orgs.models import Organization
from products import catalog
from products.models import Product
from resolver.cases.webhooks import outbox
from resolver.goods.recalls import feed, fields, schemas
from resolver.models import Recall, RecallStatus
from resolver.units import bans

MAX_ONGOING = 1000


@transaction.atomic
def open_recall(
    gtin: str, organization: Organization | None, actor: str, values: Mapping[str, Any]
) -> Recall:
    recall = Recall(gtin=str(Gtin.parse(gtin)), organization=organization)
    if organization:
        catalog.require_trusted_owner(catalog.find(recall.gtin, lock=True), organization)
    stated = fields.checked(values)
    bans.renew_stamp(recall.gtin)
    if Recall.objects.filter(gtin=recall.gtin, status=RecallStatus.ONGOING).count() >= MAX_ONGOING:
        raise Conflict(f"A GTIN has at most {MAX_ONGOING:,} ongoing recalls. Add the lots to one of them.")
    _write(recall, stated, "opened", actor, "")
    _announce("recall.opened", recall)
    return recall


@transaction.atomic
def change(
    recall: Recall,
    actor: str,
    changes: Mapping[str, Any],
    note: str = "",
    *,
    organization: Organization | None = None,
) -> Recall:
    """`changes` may set `status`. Returns the recall as it now is, and leaves the argument alone."""
    if organization:
        _require_control(recall, organization)
    # Read again once the GTIN's other writers are done.
    bans.renew_stamp(recall.gtin)
    recall = Recall.objects.get(pk=recall.pk)
    wanted = _wanted(recall, changes)
    is_changed = bool(_differences(recall, wanted))
    if recall.status == RecallStatus.TERMINATED:
        if is_changed or (note and "status" not in changes):
            raise Conflict("This recall is terminated, and that is final. Open a new one.")
    elif wanted["status"] == RecallStatus.TERMINATED:
        _write(recall, wanted, "terminated", actor, note)
        _announce("recall.closed", recall)
    elif is_changed:
        _write(recall, wanted, "changed", actor, note)
    elif note:
        recall.events.create(kind="noted", actor=actor, note=note)
    return recall


def _require_control(recall: Recall, organization: Organization) -> None:
    if not Product.objects.filter(gtin=recall.gtin).exists():
        raise Forbidden(f"Only its owner may do this, and {recall.gtin} is not in the catalog.")
    catalog.require_trusted_owner(catalog.find(recall.gtin, lock=True), organization)
    if recall.organization_id is None:
        raise Forbidden("Staff opened this recall, so only staff may change it.")


def _wanted(recall: Recall, changes: Mapping[str, Any]) -> dict[str, Any]:
    values = {name: getattr(recall, name) for name in fields.Notice.model_fields} | dict(changes)
    status = values.pop("status", recall.status)
    if status not in RecallStatus.values:
        raise Invalid("status", "Expected ONGOING or TERMINATED.")
    return fields.checked(values) | {"status": status}


def _write(recall: Recall, values: Mapping[str, Any], kind: str, actor: str, note: str) -> None:
    differences = _differences(recall, values)
    for name, value in values.items():
        setattr(recall, name, value)
    recall.updated_at = feed.next_moment()
    if recall.status == RecallStatus.TERMINATED:
        recall.terminated_at = recall.updated_at
    recall.save()
    recall.events.create(at=recall.updated_at, kind=kind, actor=actor, note=note, changes=differences)


def _differences(recall: Recall, values: Mapping[str, Any]) -> dict[str, Any]:
    found = {
        name: {"old": to_jsonable_python(getattr(recall, name)), "new": to_jsonable_python(value)}
        for name, value in values.items()
        if getattr(recall, name) != value
    }
    # Thousands of lots twice over would hide the one that changed.
    if "lots" in found:
        old, new = recall.lots, values["lots"]
        found["lots"] = {"removed": _without(old, new), "added": _without(new, old)}
    return found


def _without(entries: list[fields.LotEntry], others: list[fields.LotEntry]) -> list[fields.LotEntry]:
    as_text = partial(json.dumps, sort_keys=True)
    excluded = set(map(as_text, others))
    return [entry for entry in entries if as_text(entry) not in excluded]


def _announce(event: str, recall: Recall) -> None:
    outbox.queue_for_retailers(
        event, schemas.shown(recall), also=catalog.trusted_owners([recall.gtin]).get(recall.gtin)
    )

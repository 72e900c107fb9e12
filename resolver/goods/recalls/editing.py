"""Opening, changing and terminating a recall. Where there is no organization, staff are acting."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction

from closient.gs1 import Gtin
from closient.lib.web.errors import Conflict, Forbidden, Invalid
from orgs.models import Organization
from products import catalog
from products.models import Product
from resolver.cases.webhooks import outbox
from resolver.decisions.families import family_of
from resolver.goods import feed
from resolver.goods.recalls import fields, history, schemas
from resolver.models import Recall, RecallStatus
from resolver.units import bans

MAX_ONGOING = 1000


@transaction.atomic
def open_recall(
    gtin: str,
    organization: Organization | None,
    actor: str,
    values: Mapping[str, Any],
    *,
    private: bool = False,
) -> Recall:
    """A private one is a retailer's own withdrawal, of anyone's GTIN."""
    gtin = str(Gtin.parse(gtin))
    recall = Recall(gtin=gtin, family=family_of(gtin), organization=organization, private=private)
    if private and not (organization and organization.is_retailer):
        raise Forbidden("Only a retailer opens a private withdrawal.")
    if organization and not private:
        catalog.require_trusted_owner(catalog.find(gtin, lock=True), organization)
    stated = _checked(recall, values)
    bans.renew_stamp(gtin)
    ongoing = Recall.objects.filter(gtin=gtin, status=RecallStatus.ONGOING, private=private)
    if (ongoing.filter(organization=organization) if private else ongoing).count() >= MAX_ONGOING:
        raise Conflict(f"A GTIN has at most {MAX_ONGOING:,} ongoing recalls. Add the lots to one of them.")
    twins = history.twins(gtin, recall.organization_id if private else None, stated, None)
    _write(recall, stated, "opened", actor, " ".join(twins))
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
    if organization and not (recall.private and recall.organization_id == organization.id):
        _require_control(recall, organization)
    # Read again once the GTIN's other writers are done.
    bans.renew_stamp(recall.gtin)
    recall = Recall.objects.get(pk=recall.pk)
    wanted = _wanted(recall, changes)
    is_changed = bool(history.differences(recall, wanted))
    if recall.status == RecallStatus.TERMINATED:
        if is_changed or (note and "status" not in changes):
            raise Conflict("This recall is terminated, and that is final. Open a new one.")
    elif wanted["status"] == RecallStatus.TERMINATED:
        _write(recall, wanted, "terminated", actor, note)
        _announce("recall.closed", recall)
    elif is_changed:
        _write(recall, wanted, "changed", actor, note)
        _announce("recall.updated", recall)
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
    values = {name: getattr(recall, name) for name in fields.RecallFields.model_fields} | dict(changes)
    if values.pop("private", recall.private) not in (None, recall.private):
        raise Invalid("private", "A recall cannot become private or public. Open a new one.")
    status = values.pop("status", recall.status)
    if status not in RecallStatus.values:
        raise Invalid("status", "Expected ONGOING or TERMINATED.")
    if values["lots"] == recall.lots:
        # Wording that an earlier release took must not keep a recall from being changed or ended.
        return _checked(recall, values | {"lots": []}) | {"lots": recall.lots, "status": status}
    return _checked(recall, values) | {"status": status}


def _checked(recall: Recall, values: Mapping[str, Any]) -> dict[str, Any]:
    stated = fields.checked(values)
    if stated["glns"] and not recall.private:
        raise Invalid("glns", "Only a private withdrawal can be limited to some shops.")
    return stated


def _write(recall: Recall, values: Mapping[str, Any], kind: str, actor: str, note: str) -> None:
    differences = history.differences(recall, values)
    for name, value in values.items():
        setattr(recall, name, value)
    recall.updated_at = feed.next_moment(Recall)
    if recall.status == RecallStatus.TERMINATED:
        recall.terminated_at = recall.updated_at
    recall.save()
    recall.events.create(at=recall.updated_at, kind=kind, actor=actor, note=note, changes=differences)


def _announce(event: str, recall: Recall) -> None:
    if recall.private:
        outbox.queue([(recall.organization_id, event, schemas.shown(recall))])
    else:
        owner = catalog.trusted_owners([recall.gtin]).get(recall.gtin)
        outbox.queue_for_retailers(event, schemas.shown(recall), also=owner)

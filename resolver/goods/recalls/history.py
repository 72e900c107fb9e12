"""A change to a recall, and its overlap with other recalls, in words."""

import json
from collections.abc import Mapping
from functools import partial
from typing import Any
from uuid import UUID

from django.db.models import Q
from django.utils.text import Truncator
from pydantic_core import to_jsonable_python

from resolver.decisions.lots.meaning import Meaning
from resolver.decisions.lots.ranges import LotEntry
from resolver.goods.recalls import lines
from resolver.models import Recall, RecallStatus

MOST_TWINS = 5
_LONGEST_LIST = 2000
_LABELS = {"expiry_from": "first expiry", "expiry_to": "last expiry", "glns": "shops", "public_url": "notice"}


def differences(recall: Recall, values: Mapping[str, Any]) -> dict[str, Any]:
    """As the audit trail stores them."""
    found = {
        name: {"old": to_jsonable_python(getattr(recall, name)), "new": to_jsonable_python(value)}
        for name, value in values.items()
        if getattr(recall, name) != value
    }
    # Record only the lots that were added and removed, since two long lists would hide the change.
    if "lots" in found:
        old, new = recall.lots, values["lots"]
        found["lots"] = {"removed": _without(old, new), "added": _without(new, old)}
    return found


def _without(entries: list[LotEntry], others: list[LotEntry]) -> list[LotEntry]:
    as_text = partial(json.dumps, sort_keys=True)
    excluded = set(map(as_text, others))
    return [entry for entry in entries if as_text(entry) not in excluded]


def in_words(changes: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """A line for each of the `differences`."""
    lots = [f"Lots {how}: {_listed(which)}" for how, which in changes.get("lots", {}).items() if which]
    return sorted(lots, reverse=True) + [
        f"{_label(name)}: {_plain(one['old'])} → {_plain(one['new'])}"
        for name, one in changes.items()
        if name != "lots"
    ]


def _label(field: str) -> str:
    return _LABELS.get(field, field.replace("_", " ")).capitalize()


def _listed(entries: list[LotEntry]) -> str:
    return Truncator(", ".join(lines.write(entries).splitlines())).chars(_LONGEST_LIST)


def _plain(value: object) -> str:
    return (", ".join(value) if isinstance(value, list) else str(value or "")) or "blank"


def twins(gtin: str, retailer: UUID | None, stated: Mapping[str, Any], apart_from: UUID | None) -> list[str]:
    """A sentence for each ongoing recall that covers the same packs, or names some of the same lots.

    With a `retailer`, they are its own withdrawals.
    """
    ongoing = Recall.objects.filter(gtin=gtin, status=RecallStatus.ONGOING, private=bool(retailer))
    others = (ongoing.filter(organization=retailer) if retailer else ongoing).filter(~Q(pk=apart_from))
    lots, found = _entries(stated["lots"]), []
    for other in others.only("title", "created_at", "lots", "expiry_from", "expiry_to", "glns"):
        theirs = _entries(other.lots)
        name = f"“{other.title}”, which was opened on {other.created_at:%Y-%m-%d} and is ongoing,"
        is_same = all(
            getattr(other, field) == stated[field] for field in ("expiry_from", "expiry_to", "glns")
        )
        if is_same and theirs.keys() == lots.keys():
            found.append(f"{name} covers the same packs.")
        elif shared := [entry for key, entry in lots.items() if key in theirs]:
            found.append(f"{name} also names {_listed(shared)}.")
    return found[:MOST_TWINS]


def _entries(lots: list[LotEntry]) -> dict[str, LotEntry]:
    """What they are read as, under a key that ignores letter case."""
    meaning = Meaning.of(lots)
    read = [] if meaning.is_every_lot else meaning.lots
    return {json.dumps(entry, sort_keys=True).upper(): entry for entry in read}

"""Registering serials, and minting new ones."""

import re
import secrets
import string
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from math import ceil, log2
from typing import NamedTuple
from uuid import UUID

from django.db.models import Q
from django.db.models.functions import Length

from closient.gs1 import MAX_VALUE_LENGTH
from closient.lib.chunks import chunks
from closient.lib.db import sql
from closient.lib.web.errors import Invalid
from resolver.decisions.keys import GTIN_LENGTH, UnitKey
from resolver.decisions.policy import CHARSETS, Policy
from resolver.goods.registry import lot_expiries
from resolver.goods.registry.registries import policy_of
from resolver.models import Registry

RANDOM_BITS = 58
MINTED_AT_ONCE = 10_000
# A guess must hit an issued serial less often than this, as for Europe's medicines.
GUESSING_ODDS = 10_000
# Without 0, 1, I and O, which people confuse, and Y and Z, which keyboard layouts swap.
_READABLE = "23456789ABCDEFGHJKLMNPQRSTUVWX"

# By hand, because building a million model instances takes longer than storing them.
_REGISTER = """
    WITH written AS (
        INSERT INTO resolver_serial AS held (
            key, organization_id, is_issued, lot, expiry, best_before, blocked_reason, commissioning, run_id)
        SELECT %(gtin)s || serial, %(owner)s, true, lot, expiry, best_before, '', commissioning, %(run)s::uuid
        FROM json_to_recordset(%(serials)s) AS new (
            serial text, lot text, expiry date, best_before date, commissioning bigint)
        ON CONFLICT (key, organization_id) DO UPDATE SET
            is_issued = true,
            commissioning = excluded.commissioning,
            lot = coalesce(nullif(excluded.lot, ''), held.lot),
            expiry = coalesce(excluded.expiry, held.expiry),
            best_before = coalesce(excluded.best_before, held.best_before)
        WHERE NOT held.is_issued OR excluded.lot NOT IN ('', held.lot)
            OR coalesce(excluded.expiry, held.expiry) IS DISTINCT FROM held.expiry
            OR coalesce(excluded.best_before, held.best_before) IS DISTINCT FROM held.best_before
        RETURNING xmax = 0 AS is_new, lot, expiry
    )
    SELECT is_new, lot, expiry, count(*) FROM written GROUP BY 1, 2, 3
"""
_REGISTERED = """
    SELECT key, lot, expiry, best_before FROM resolver_serial
    WHERE organization_id = %(owner)s AND is_issued AND key = ANY(%(keys)s) ORDER BY key
"""
_TAKEN = "SELECT key FROM resolver_serial WHERE key = ANY(%(keys)s)"


class Issued(NamedTuple):
    serial: str
    lot: str = ""
    expiry: date | None = None
    best_before: date | None = None


class Move(NamedTuple):
    """A registered serial gets another lot or date."""

    serial: str
    field: str
    old: object
    new: object

    def __str__(self) -> str:
        return f"The {self.field.replace('_', '-')} of {self.serial} changes from {self.old} to {self.new}."


def moves_between(old: Issued, new: Issued) -> list[Move]:
    """A value that was blank, or is left blank, is no move."""
    values = zip(Issued._fields, old, new, strict=True)
    return [Move(old.serial, field, was, now) for field, was, now in values if was and now and was != now]


def moves(registry: Registry, serials: Iterable[Issued]) -> Iterator[Move]:
    """What registering these would move."""
    for some in chunks(serials, MINTED_AT_ONCE) if registry.has_serials else ():
        wanted = {registry.gtin + item.serial: item for item in some}
        rows = sql.rows(_REGISTERED, owner=registry.organization_id, keys=sql.array(wanted))
        for key, *held in rows:
            yield from moves_between(Issued(wanted[key].serial, *held), wanted[key])


def count_breaking(registry: Registry, policy: Policy) -> int:
    """The registered serials that do not fit this format."""
    allowed = f"[{re.escape(''.join(sorted(CHARSETS[policy.charset])))}]*" if policy.charset else ".*"
    lengths = (GTIN_LENGTH + (policy.min_length or 0), GTIN_LENGTH + (policy.max_length or MAX_VALUE_LENGTH))
    issued = registry.serials().filter(is_issued=True).alias(length=Length("key"))
    pattern = f"^{registry.gtin}{re.escape(policy.prefix)}{allowed}$"
    return issued.exclude(Q(length__range=lengths, key__regex=pattern)).count()


def check_format(policy: Policy, serial: str) -> None:
    """Refuse a serial that breaks the policy, since every scan of it would raise an alarm."""
    if fault := policy.fault_in(serial):
        raise ValueError(f"{serial!r} breaks this product's serial policy: {fault}.")


def register(
    registry: Registry,
    serials: Iterable[Issued],
    commissionings: Mapping[str, int] | None = None,
    run: UUID | None = None,
) -> Counter[str]:
    """Count each as created, updated or skipped. A blank lot or expiry keeps the stored one.

    `commissionings` gives, by serial, the id of the EPCIS event that registers it.
    """
    rows, total = dict[str, dict[str, object]](), 0
    for serial, lot, expiry, best_before in serials:
        total += 1
        row: dict[str, object] = {"serial": serial, "lot": lot, "expiry": expiry}
        if best_before:
            row["best_before"] = best_before
        if serial in rows:
            row = rows[serial] | {name: value for name, value in row.items() if value}
        rows[serial] = row
    for serial, event in (commissionings or {}).items():
        rows[serial]["commissioning"] = event
    listed = sql.json([rows[serial] for serial in sorted(rows)])
    written = sql.rows(_REGISTER, gtin=registry.gtin, owner=registry.organization_id, serials=listed, run=run)
    created = sum(count for is_new, _, _, count in written if is_new)
    updated = sum(count for is_new, _, _, count in written if not is_new)
    if updated:
        lot_expiries.count_again(registry)
    else:
        lot_expiries.add(registry, ((lot, expiry) for _, lot, expiry, _ in written))
    registry.has_serials |= total > 0
    return Counter(created=created, updated=updated, skipped=total - created - updated)


def unregister(registry: Registry, serials: Sequence[str]) -> None:
    """Take the serials out of the registry. Their blocks and exemptions stay."""
    rows = registry.serials().filter(key__in=[registry.gtin + serial for serial in serials])
    rows.filter(blocked_reason="", is_exempt=False).delete()
    rows.update(is_issued=False, lot="", expiry=None, best_before=None, commissioning=None)
    lot_expiries.count_again(registry)
    registry.has_serials = registry.serials().filter(is_issued=True).exists()


def generate(
    registry: Registry, count: int, lot: str, expiry: date | None, run: UUID | None = None
) -> Iterator[list[str]]:
    """Mints and registers them in parts, so that memory does not grow with the count."""
    policy = policy_of(registry)
    alphabet, length = _pattern(policy, registry.serials().count() + count)
    while count:
        drawn = {policy.prefix + _random_text(alphabet, length) for _ in range(min(count, MINTED_AT_ONCE))}
        taken = sql.rows(_TAKEN, keys=sql.array(registry.gtin + serial for serial in drawn))
        fresh = sorted(drawn - {UnitKey(key).serial for (key,) in taken})
        register(registry, (Issued(serial, lot, expiry) for serial in fresh), run=run)
        count -= len(fresh)
        yield fresh


def _pattern(policy: Policy, issued: int) -> tuple[str, int]:
    allowed = CHARSETS[policy.charset or "gs1"]
    room = (policy.max_length or MAX_VALUE_LENGTH) - len(policy.prefix)
    widest = "".join(c for c in string.digits + string.ascii_letters if c in allowed)
    for alphabet in (_READABLE, widest):
        wanted = max(ceil(RANDOM_BITS / log2(len(alphabet))), (policy.min_length or 0) - len(policy.prefix))
        length = min(room, wanted)
        if allowed.issuperset(alphabet) and len(alphabet) ** length >= issued * GUESSING_ODDS:
            return alphabet, length
    raise Invalid(
        "count",
        f"The serial policy leaves {room} characters free, too few for {issued:,} serials to be "
        "unguessable. Raise max_length, shorten the prefix or widen the charset.",
    )


def _random_text(alphabet: str, length: int) -> str:
    number, characters = secrets.randbelow(len(alphabet) ** length), []
    for _ in range(length):
        number, digit = divmod(number, len(alphabet))
        characters.append(alphabet[digit])
    return "".join(characters)

"""An organization's own file: each row is created, updated, skipped or refused, in one transaction."""

from collections import Counter
from typing import IO

from closient.lib.tables import NO_OPTIONS, PREVIEW_ROWS, Fault, Options, Row, open_upload, report
from closient.lib.tables.reports import ImportReport as ImportReport
from closient.lib.tables.reports import RowError as RowError
from closient.lib.web import metadata
from closient.lib.web.errors import Forbidden, Invalid, Problem, TooLarge
from orgs.callers import Caller
from orgs.models import Role
from products import catalog, claims, fields, records
from products.imports.columns import COLUMNS, HELPERS, REQUIRED
from products.imports.entries import Entry, EntryReader
from products.records import Record

MAX_ROWS = 10_000
# Variants inherit their product's description, so the text can outgrow the file.
MAX_DESCRIPTION_CHARACTERS = 50_000_000


def import_upload(
    file: IO[bytes], caller: Caller, dry_run: bool, options: Options = NO_OPTIONS
) -> dict[str, object]:
    table, rows = open_upload(file, COLUMNS, REQUIRED, MAX_ROWS, options, HELPERS)
    reader = EntryReader(table.headings)
    entries = _read(reader, rows)

    def apply(found: dict[str, Record]) -> list[str | Fault]:
        accepted: dict[str, Entry] = {}
        outcomes = [_outcome(entry, found, accepted, caller) for entry in entries]
        if dry_run:
            for record in found.values():
                record.is_changed = False
        return outcomes

    outcomes = records.edit({entry.gtin for entry in entries if entry.gtin and not entry.faults}, apply)
    counts = Counter(outcome for outcome in outcomes if isinstance(outcome, str))
    faults = [outcome for outcome in outcomes if isinstance(outcome, Fault)]
    preview = [entry.as_read() for entry in entries[:PREVIEW_ROWS]]
    return report(
        table,
        counts,
        faults,
        preview,
        dry_run,
        [*reader.notes, *(note for entry in entries for note in entry.notes)],
    )


def _read(reader: EntryReader, rows: list[Row]) -> list[Entry]:
    entries, characters = [], 0
    for entry in reader.read(rows):
        entries.append(entry)
        characters += len(entry.values.get("description", ""))
        if characters > MAX_DESCRIPTION_CHARACTERS:
            raise TooLarge(
                f"Descriptions, counted for each variant, pass {MAX_DESCRIPTION_CHARACTERS:,} characters. "
                "Split the file."
            )
    return entries


def _outcome(
    entry: Entry, found: dict[str, Record], accepted: dict[str, Entry], caller: Caller
) -> str | Fault:
    if entry.faults:
        first, *others = entry.faults
        return first._replace(
            message=" ".join([first.message, *(f"Also {f.column}: {f.message}" for f in others)])
        )
    if not entry.gtin:
        return "skipped"
    if earlier := accepted.get(entry.gtin):
        if entry.values.items() <= earlier.values.items():
            return "skipped"
        message = f"Duplicate GTIN: line {earlier.line} has {entry.gtin} with other values, and was used."
        return Fault(entry.line, "gtin", message)
    try:
        outcome = _apply(found[entry.gtin], entry.values, caller)
    except Invalid as refusal:
        return Fault(entry.line, refusal.field, refusal.message)
    except Problem as refusal:
        return Fault(entry.line, "gtin", refusal.detail)
    accepted[entry.gtin] = entry
    return outcome


def _apply(record: Record, values: fields.Values, caller: Caller) -> str:
    product, held = record.product, vars(record.product)
    if product.owner_id == caller.organization.id:
        if all(held[name] == value and not record.is_from_the_crowd(name) for name, value in values.items()):
            return "skipped"
        catalog.describe(record, caller.organization, values)
        return "updated" if record.is_changed else "skipped"
    if not (record.is_new or product.owner_id or caller.has_role(Role.MANAGER)):
        raise Forbidden(f"{product.gtin} exists and is unclaimed, and claiming it needs a manager key.")
    # Whatever can refuse the values runs before the claim, so that a refused row claims nothing.
    fields.complete({name: value for name, value in values.items() if name != "metadata"}, held)
    metadata.merged({}, values.get("metadata"))
    claims.take(record, caller.organization, caller.actor)
    catalog.describe(record, caller.organization, values)
    return "created" if record.is_new else "updated"

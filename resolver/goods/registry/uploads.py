"""A trusted owner's table of serials: the good rows go in together, and the bad ones are listed."""

from collections.abc import Iterator
from typing import IO, Any

from closient.lib.tables import NO_OPTIONS, Fault, Options, Row, open_upload, report
from orgs.models import Organization
from resolver.goods.registry import issuing, registries, tables

MAX_UPLOAD_ROWS = 100_000
MAX_ERRORS_LISTED = 1000


def import_upload(
    file: IO[bytes], gtin: str, owner: Organization, dry_run: bool, options: Options = NO_OPTIONS
) -> dict[str, Any]:
    policy = registries.policy_of(registries.find(gtin, owner))
    table, rows = open_upload(file, tables.COLUMNS, tables.REQUIRED, MAX_UPLOAD_ROWS, options)
    reader = tables.SerialReader(table, lambda: rows, gtin, lambda _: policy)
    entries = list(reader)
    doubts = reader.notes(table)
    faults = [entry for entry in entries if isinstance(entry, Fault)]
    issued = [entry[1] for entry in entries if not isinstance(entry, Fault)]
    with registries.importing(gtin, owner, [item.serial for item in issued], dry_run) as registry:
        moves = list(issuing.moves(registry, issued))
        counts = issuing.register(registry, issued)
    lines = {e[1].serial: row.line for row, e in zip(rows, entries, strict=True) if not isinstance(e, Fault)}
    notes = [
        *doubts,
        *_conflicts(rows, entries),
        *(Fault(lines[one.serial], one.field, str(one)) for one in moves),
    ]
    return report(table, counts, faults, reader.preview(), dry_run, notes, MAX_ERRORS_LISTED)


def _conflicts(rows: list[Row], entries: list[tuple[str, issuing.Issued] | Fault]) -> Iterator[Fault]:
    earlier: dict[str, tuple[int, issuing.Issued]] = {}
    for row, entry in zip(rows, entries, strict=True):
        if not isinstance(entry, Fault):
            line, first = earlier.setdefault(entry[1].serial, (row.line, entry[1]))
            for field, old, new in zip(first._fields, first, entry[1], strict=True):
                if old and new and old != new:
                    yield Fault(
                        row.line, field, f"Line {line} gives this serial {old}, which {new} replaced."
                    )

"""The answer to an uploaded table."""

from collections.abc import Mapping, Sequence
from typing import Any

from ninja import Field, Schema

from closient.lib.tables.limits import MAX_LISTED
from closient.lib.tables.reader import Fault, Table

PREVIEW_ROWS = 5


class RowError(Schema):
    line: int
    column: str
    message: str


class ImportReport(Schema):
    """created + updated + skipped + error_count = total_rows."""

    total_rows: int
    created: int
    updated: int
    skipped: int
    error_count: int
    errors: list[RowError]
    dry_run: bool
    columns: dict[str, str] = Field(description="Each heading that was used, as written, and its field.")
    ignored_columns: list[str] = Field(description="The other headings.")
    notes: list[RowError] = Field(
        description="What was not read, or is in doubt, in rows that were not refused. The first 1,000."
    )
    unheaded_columns: list[str] = Field(
        description="Columns with values and no heading, named for `columns`."
    )
    sheet: str = Field(description="The sheet that was read. It is empty for a text file.")
    other_sheets: list[str] = Field(description="Those that hold anything, and were not read.")
    preview: list[dict[str, Any]] = Field(description="The first five rows as read, by field.")


def report(
    table: Table,
    counts: Mapping[str, int],
    faults: Sequence[Fault],
    preview: Sequence[Mapping[str, object]],
    dry_run: bool,
    notes: Sequence[Fault] = (),
    max_errors: int | None = None,
) -> dict[str, Any]:
    """An ImportReport, once the table has been read. `counts` are the rows created, updated and skipped."""
    outcomes = {name: counts.get(name, 0) for name in ("created", "updated", "skipped")}
    outcomes["skipped"] += table.summary_count
    return {
        "total_rows": sum(outcomes.values()) + len(faults),
        **outcomes,
        "error_count": len(faults),
        "errors": [fault._asdict() for fault in faults[:max_errors]],
        "dry_run": dry_run,
        "columns": table.columns,
        "ignored_columns": table.ignored_columns,
        "notes": [note._asdict() for note in _listed(table.notes, notes)],
        "unheaded_columns": [column.name for column in table.unread_columns if not column.has_heading],
        "sheet": table.sheet,
        "other_sheets": list(table.other_sheets),
        "preview": list(preview[:PREVIEW_ROWS]),
    }


def _listed(of_the_table: Sequence[Fault], of_rows: Sequence[Fault]) -> list[Fault]:
    """Past the limit, the last says how many are missing."""
    notes = [*of_the_table, *of_rows]
    if len(notes) <= MAX_LISTED:
        return sorted(notes)
    kept, left_out = notes[: MAX_LISTED - 1], notes[MAX_LISTED - 1 :]
    return [*sorted(kept), Fault(left_out[0].line, "", f"{len(left_out):,} more notes are not listed.")]

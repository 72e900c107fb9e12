"""A public data set as one voice on unclaimed products, a batch to a transaction."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial

from closient.lib.chunks import chunks
from closient.lib.tables import Row
from closient.lib.web.errors import Invalid
from products import records
from products.imports.entries import Entry, EntryReader
from products.imports.markup import unescaped
from products.records import Record

BATCH_ROWS = 500
_TEXTS = ("product_name", "brand", "manufacturer", "ingredients")


def load(
    rows: Iterable[Row], reader: EntryReader, source: str, dry_run: bool = False
) -> Iterator[tuple[Counter[str], list[Entry]]]:
    """After each batch is committed: how many rows had each outcome, and the rows with their faults."""
    for some in chunks(rows, BATCH_ROWS):
        batch = list(reader.read(some))
        for entry in batch:
            if entry.values.pop("metadata", None):
                reader.notes.add(entry.line, "metadata", "Metadata is an owner's own, so it was not loaded.")
            for name in _TEXTS:
                if "&" in entry.values.get(name, ""):
                    entry.values[name] = unescaped(entry.values[name])
        yield _store(batch, source, dry_run), batch


def _store(batch: list[Entry], source: str, dry_run: bool) -> Counter[str]:
    return records.edit(
        {entry.gtin for entry in batch if entry.gtin}, partial(_apply, batch, source, dry_run)
    )


def _apply(batch: list[Entry], source: str, dry_run: bool, found: dict[str, Record]) -> Counter[str]:
    before = {gtin: record.voices.get(source) for gtin, record in found.items()}
    counts: Counter[str] = Counter()
    for entry in batch:
        if entry.gtin:
            _say(found[entry.gtin], source, entry)
        else:
            counts["refused" if entry.faults else "skipped"] += 1
    for gtin, record in found.items():
        # Two rows of one GTIN may change it and change it back.
        record.is_changed = record.voices[source] != before[gtin]
        counts["created" if record.is_new else "updated" if record.is_changed else "skipped"] += 1
        record.is_changed &= not dry_run
    counts["skipped"] += len(batch) - counts.total()
    return counts


def _say(record: Record, source: str, entry: Entry) -> None:
    """A bad value is left out, and the product is kept."""
    try:
        record.say(source, entry.values)
    except Invalid as refusal:
        entry.refuse(refusal.field, refusal.message)
        _say(record, source, entry)

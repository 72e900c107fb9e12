"""`closient import_epcis` beside `import_serials`: `python -m benchmarks.epcis [SERIALS...]`.

Every file holds the same simulated serials, and goes into an empty database. Each lot of 5,000 is one
commissioning event, except in the last file, which has an event for each serial.
"""

import csv
import json
import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby
from pathlib import Path

from benchmarks.measuring import Cost, run_import
from benchmarks.serials import GTIN, claim_product, write_serials
from closient.lib.chunks import chunks
from tests.processes import Server

TIME = "2026-01-05T08:00:00Z"


def lots(table: Path) -> Iterator[tuple[str, str, list[str]]]:
    with table.open() as file:
        for (lot, expiry), rows in groupby(csv.DictReader(file), lambda row: (row["lot"], row["expiry"])):
            yield lot, expiry, [f"urn:epc:id:sgtin:{GTIN[1:8]}.0{GTIN[8:13]}.{row['serial']}" for row in rows]


def as_xml(table: Path, per_event: int = 5000) -> Iterator[str]:
    yield '<epcis:EPCISDocument xmlns:epcis="urn:epcglobal:epcis:xsd:1" xmlns:cbvmda="urn:epcglobal:cbv:mda">'
    yield "<EPCISBody><EventList>"
    parts = ((lot, expiry, some) for lot, expiry, epcs in lots(table) for some in chunks(epcs, per_event))
    for lot, expiry, epcs in parts:
        yield f"<ObjectEvent><eventTime>{TIME}</eventTime><epcList>\n"
        yield from (f"  <epc>{epc}</epc>\n" for epc in epcs)
        yield "</epcList><action>ADD</action><bizStep>urn:epcglobal:cbv:bizstep:commissioning</bizStep>"
        yield f"<extension><ilmd><cbvmda:lotNumber>{lot}</cbvmda:lotNumber>"
        yield f"<cbvmda:itemExpirationDate>{expiry}</cbvmda:itemExpirationDate></ilmd></extension>"
        yield "</ObjectEvent>\n"
    yield "</EventList></EPCISBody></epcis:EPCISDocument>"


def as_json(table: Path) -> Iterator[str]:
    yield '{"type": "EPCISDocument", "schemaVersion": "2.0", "epcisBody": {"eventList": ['
    for number, (lot, expiry, epcs) in enumerate(lots(table)):
        ilmd = {"cbvmda:lotNumber": lot, "cbvmda:itemExpirationDate": expiry}
        event = {"type": "ObjectEvent", "eventTime": TIME, "action": "ADD", "bizStep": "commissioning"}
        yield "," * bool(number) + json.dumps(event | {"epcList": epcs, "ilmd": ilmd}, indent=1)
    yield "]}}"


WRITERS: dict[str, Callable[[Path], Iterator[str]]] = {
    "XML": as_xml,
    "JSON": as_json,
    "XML with an event each": partial(as_xml, per_event=1),
}


def measure(count: int, syntax: str) -> Cost:
    with Server() as server:
        table, document = server.folder / "serials.csv", server.folder / "document"
        write_serials(table, count)
        brand = claim_product(server)
        if syntax == "CSV":
            return run_import(server, "import_serials", str(table), creates=count)
        with document.open("w") as file:
            file.writelines(WRITERS[syntax](table))
        command = ("import_epcis", str(document), "--organization", brand)
        return run_import(server, *command, creates=count, verb="registered")


if __name__ == "__main__":
    for serials in map(int, sys.argv[1:] or (100_000, 1_000_000)):
        for name in ("CSV", *WRITERS):
            cost = measure(serials, name)
            print(
                f"{serials:,} serials as {name}: {cost.seconds:.1f} s, {cost.cpu_seconds:.1f} s of the "
                f"command's CPU time, peak memory {cost.peak_mb:.0f} MB",
                flush=True,
            )

"""Cases, and one case's evidence, as spreadsheets."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import chain

from django.db.models import QuerySet
from django.http import StreamingHttpResponse

from closient.lib.tables import csv_download
from closient.lib.web.ids import short
from resolver.cases import timeline
from resolver.decisions.keys import UnitKey
from resolver.models import Case, Serial

COLUMNS = ("id", "gtin", "serial", "status", "types", "anomalies", "cause", "opened_at", "closed_at")
_STORED = ("id", "key", *COLUMNS[3:])
EVIDENCE = ("at", "kind", "actor", "gln", "lat", "lon", "country", "lot", "expiry", "cause", "note")
_PAGE = 2000


def download(cases: QuerySet[Case]) -> StreamingHttpResponse:
    return csv_download("cases.csv", COLUMNS, _rows(cases))


def _rows(cases: QuerySet[Case]) -> Iterator[Sequence[object]]:
    """The ids come first, so that a case that reopens meanwhile is neither missed nor written twice."""
    ids = list(cases.values_list("pk", flat=True))
    for start in range(0, len(ids), _PAGE):
        page = Case.objects.filter(pk__in=ids[start : start + _PAGE]).values_list(*_STORED)
        for pk, key, status, types, anomalies, cause, *times in page:
            told = " ".join(anomaly["description"] for anomaly in anomalies)
            yield [
                short(pk),
                UnitKey(key).gtin,
                UnitKey(key).serial,
                status,
                " ".join(types),
                told,
                cause,
                *map(_time, times),
            ]


def evidence(case: Case) -> StreamingHttpResponse:
    return csv_download(f"case-{short(case.id)}.csv", ("gtin", "serial", *EVIDENCE), _evidence_rows(case))


def _evidence_rows(case: Case) -> Iterator[Sequence[object]]:
    findings = ({"kind": "finding", "note": f"{one['type']}: {one['description']}"} for one in case.anomalies)
    registered = [{"kind": "registry", "note": in_the_registry(case)}] if case.serial else []
    entries: Iterator[timeline.Entry] = chain(registered, findings, timeline.whole(case))
    for entry in entries:
        yield [case.gtin, case.serial, _time(entry.get("at")), *map(entry.get, EVIDENCE[1:])]


def in_the_registry(case: Case) -> str:
    """What the case's owner has on record for the serial."""
    serial = Serial.objects.filter(key=case.key, organization=case.organization_id, is_issued=True).first()
    if serial is None:
        return "The brand has not registered this serial."
    facts: dict[str, object] = {"lot": serial.lot, "expiry": serial.expiry}
    if serial.run:
        facts["print run"] = f"{serial.run.number}, made on {serial.run.created_at:%Y-%m-%d}"
        facts |= {"markets": " ".join(serial.run.markets), "consignee": serial.run.consignee}
    told = "; ".join(f"{name} {value}" for name, value in facts.items() if value)
    return f"The brand registered this serial{f': {told}' if told else ''}."


def _time(moment: datetime | None) -> str:
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}" if moment else ""

"""Cases as a spreadsheet."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from django.db.models import QuerySet
from django.http import StreamingHttpResponse

from closient.lib.tables import csv_download
from closient.lib.web.ids import short
from resolver.decisions.keys import UnitKey
from resolver.models import Case

COLUMNS = ("id", "gtin", "serial", "status", "types", "anomalies", "cause", "opened_at", "closed_at")
_STORED = ("id", "key", *COLUMNS[3:])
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


def _time(moment: datetime | None) -> str:
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}" if moment else ""

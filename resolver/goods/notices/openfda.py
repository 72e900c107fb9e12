"""openFDA's enforcement reports on food and drugs."""

import hashlib
from collections.abc import Iterator
from datetime import date

import httpx

from resolver.goods.notices import barcodes
from resolver.goods.notices.drafts import Draft, Product, Record, SourceError, as_title, day_of, text_of
from resolver.goods.notices.fetching import Api
from resolver.models import Severity

ADDRESSES = ["https://api.fda.gov/food/enforcement.json", "https://api.fda.gov/drug/enforcement.json"]
CREDIT = (
    "Data provided by the U.S. Food and Drug Administration (https://open.fda.gov), which does not endorse "
    "this service. It is unvalidated, and not for public alerts."
)
# The first two are needed.
FIELDS = """recall_number report_date event_id status termination_date classification recalling_firm
    product_description reason_for_recall code_info more_code_info"""

_PAGE, _MOST_SKIPPED = 1000, 25_000
# "Completed" is the firm's word that it has got back what it can. Only "Terminated" is the FDA's.
_STAGES = ["ongoing", "completed", "terminated"]
_SEVERITIES = {"class i": Severity.CLASS_I, "class ii": Severity.CLASS_II, "class iii": Severity.CLASS_III}


def draft(record: Record) -> Draft:
    reported = day_of(record, "report_date", is_day_first=False)
    description, codes = (
        text_of(record, "product_description"),
        text_of(record, "code_info", "more_code_info"),
    )
    if reported is None or not description:
        raise ValueError("it has no report_date or no product_description")
    status, hazard = text_of(record, "status").lower(), text_of(record, "reason_for_recall")
    gtins = [
        *barcodes.find(description, lists_lots=False),
        *barcodes.find(codes, lists_lots=True, beside=description),
    ]
    return Draft(
        reference=_reference(record, description),
        version=f"{reported} {_STAGES.index(status) if status in _STAGES else 0}",
        title=as_title(description),
        firm=text_of(record, "recalling_firm"),
        description=description,
        hazard=hazard,
        remedy="",
        codes=codes,
        url="",
        severity=_SEVERITIES.get(text_of(record, "classification").lower(), Severity.UNKNOWN),
        published_on=reported,
        ends_on=reported if status == "terminated" else None,
        products=[Product(gtin) for gtin in dict.fromkeys(gtins)],
    )


def _reference(record: Record, description: str) -> str:
    """A few reports have no number yet."""
    number = text_of(record, "recall_number").upper()
    if number not in ("", "N/A"):
        return number
    return f"event {text_of(record, 'event_id')}, {hashlib.sha256(description.encode()).hexdigest()[:8]}"


def fetch(api: Api, address: httpx.URL, since: date | None) -> Iterator[list[Record]]:
    """A first call with no `skip` gets a `Link` to each next page, which has no limit as `skip` does."""
    search = {"search": f"report_date:[{since:%Y%m%d} TO 99991231]"} if since else {}
    first = address.copy_merge_params({**search, "sort": "report_date:asc", "limit": _PAGE})
    url, fetched = first, 0
    while True:
        reply = api.get(url, none_found="NOT_FOUND")
        yield reply.records
        fetched += len(reply.records)
        if reply.following and reply.records:
            url = reply.following
        elif not reply.records or fetched >= reply.number_at("meta", "results", "total"):
            return
        elif fetched <= _MOST_SKIPPED:
            url = first.copy_merge_params({"skip": fetched})
        else:
            raise SourceError(f"The API gave no link to its reports after the first {fetched:,}.")

from typing import Any

from django.http import StreamingHttpResponse
from ninja import File, Form, Query, Router, UploadedFile

from closient.lib.tables import CSV_REPLY, ImportReport, UploadParams, csv_download, upload_options
from closient.lib.tables.uploads import require_one_file as require_one_file
from orgs.auth import KeyedRequest, editor_key
from products.imports.columns import EXPORTED
from products.imports.export import exported_rows
from products.imports.upload import import_upload

router = Router()


@router.post("/import/csv", auth=editor_key, response=ImportReport)
def import_products(
    request: KeyedRequest, file: File[UploadedFile], query: Query[UploadParams], form: Form[UploadParams]
) -> Any:
    """Create or update your products from a CSV, TSV or xlsx file of up to 10 MiB and 10,000 rows.

    `dry_run`, `columns` and `encoding` go in the query or the form.
    """
    options, dry_run = upload_options(request, query, form)
    return import_upload(file, request.auth, dry_run, options)


@router.get("/import/template", openapi_extra=CSV_REPLY, summary="Download the import template")
def import_template(request: KeyedRequest) -> StreamingHttpResponse:
    """The header row, with every column that can be imported."""
    return csv_download("products-template.csv", EXPORTED, [])


@router.get("/export/csv", openapi_extra=CSV_REPLY)
def export_products(request: KeyedRequest) -> StreamingHttpResponse:
    """Your products, as a file that is safe in a spreadsheet and imports back unchanged."""
    return csv_download("products.csv", EXPORTED, exported_rows(request.auth.organization))

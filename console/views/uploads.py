"""Uploading a file: see how it was read, correct it, and only then confirm."""

import io
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import orjson
from django import forms
from django.http import HttpResponse, HttpResponseRedirect

from closient.lib.tables import Options, TableError
from closient.lib.tables.uploads import MAX_UPLOAD_BYTES, Unreadable
from closient.lib.web.errors import Invalid, TooLarge
from closient.lib.web.ids import find, short
from closient.lib.web.stale_pages import Facts, Seen
from console.access import FORM, allow
from console.forms import Form, handle
from console.models import Upload
from console.pages import ConsoleRequest, page, url
from console.views.serials import trusted
from console.wording import for_people
from orgs.callers import Caller
from orgs.models import Role
from products.imports import columns as product_columns
from products.imports import upload as products
from resolver.goods.registry import tables as serial_columns
from resolver.goods.registry import uploads as serials
from resolver.scans.shops import directory
from resolver.scans.shops import tables as shops

MOST_WAITING = 5
MOST_COLUMNS_SHOWN = 100
ENCODINGS = {
    "": "Work it out",
    "utf-8": "UTF-8",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp932": "Japanese",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp949": "Korean",
}


class Kind(NamedTuple):
    title: str
    advice: str
    # The first is the one that a file must have.
    fields: Sequence[str]
    run: Callable[[Upload, Caller, bool, Options], dict[str, Any]]


def _file(upload: Upload) -> io.BytesIO:
    return io.BytesIO(upload.content)


KINDS = {
    "products": Kind(
        "Import products",
        "A row for each product, with its barcode number. An export from your web shop will do.",
        product_columns.EXPORTED,
        lambda upload, caller, *how: products.import_upload(_file(upload), caller, *how),
    ),
    "serials": Kind(
        "Import serials",
        "A row for each serial, with its lot and expiry if you have them.",
        list(serial_columns.COLUMNS),
        lambda upload, caller, *how: serials.import_upload(
            _file(upload), upload.gtin, caller.organization, *how
        ),
    ),
    "shops": Kind(
        "Import shops",
        "A row for each shop, with its GLN, and perhaps its name, latitude, longitude and time zone.",
        list(shops.COLUMNS),
        lambda upload, caller, *how: shops.import_upload(_file(upload), caller.organization, *how),
    ),
}


class FileForm(Form):
    file = forms.FileField(
        help_text=f"Up to {MAX_UPLOAD_BYTES >> 20} MiB. Nothing changes until you confirm."
    )


def keep(request: ConsoleRequest, form: FileForm, kind: str, gtin: str = "") -> Upload:
    """Store the file for a day. Only the person who sent it can open it."""
    file = form.cleaned_data["file"]
    if file.size > MAX_UPLOAD_BYTES:
        raise TooLarge(f"An upload holds at most {MAX_UPLOAD_BYTES >> 20} MiB. Split the file.")
    own = Upload.objects.filter(member=request.member)
    own.filter(pk__in=own.order_by("-created_at").values("pk")[MOST_WAITING - 1 :]).delete()
    return Upload.objects.create(
        member=request.member, kind=kind, gtin=gtin, name=file.name, content=file.read()
    )


@allow(Role.EDITOR, FORM)
def new_upload(request: ConsoleRequest, kind: str, gtin: str = "") -> HttpResponse:
    if kind == "shops":
        directory.require_retailer(request.auth.organization)
    product = trusted(request, gtin) if gtin else None

    def store(form: FileForm) -> HttpResponse:
        return HttpResponseRedirect(url(request, "upload", short(keep(request, form, kind, gtin).pk)))

    words: dict[str, Any] = {
        "title": KINDS[kind].title,
        "intro": f"An Excel or CSV file. {KINDS[kind].advice}",
    }
    back = _page_of(request, kind, gtin)
    return handle(
        request, FileForm, store, None, "form", product=product, button="Read the file", back=back, **words
    )


@allow(Role.EDITOR, FORM)
def upload(request: ConsoleRequest, upload_id: str) -> HttpResponse:
    """The corrections are in the query, so that what is confirmed is what was shown."""
    held = find(Upload.objects.filter(member=request.member, kind__in=KINDS), upload_id, "upload")
    kind = KINDS[held.kind]
    context: dict[str, Any] = {"upload": held, "kind": kind, "back": _page_of(request, held.kind, held.gtin)}
    if held.result:
        return page(request, "upload", report=held.result, **context)
    chosen = dict(zip(request.GET.getlist("heading"), request.GET.getlist("field"), strict=False))
    chosen = {heading: field for heading, field in chosen.items() if heading and field != "auto"}
    encoding = request.GET.get("encoding", "")
    sheet = request.GET.get("sheet", "")
    # Another sheet has other columns.
    if sheet != request.GET.get("sheet_shown", sheet):
        return HttpResponseRedirect(url(request, "upload", upload_id, query={"sheet": sheet}))
    context |= {"encodings": ENCODINGS, "encoding": encoding, "sheet": sheet}
    context["another"] = _page_of(request, f"import_{held.kind}", held.gtin)
    # If the corrections are refused, they are shown again as they were sent.
    sent = request.GET.getlist("heading")
    context["columns"] = [(heading, "", chosen.get(heading, "auto")) for heading in sent if len(sent) > 1]
    try:
        options = Options.parse(orjson.dumps(chosen).decode(), encoding, sheet)
        report = kind.run(held, request.auth, True, options)
        seen = Seen({None: _outcome(report)})
        changes = seen.changes(request)
        if request.method == "POST" and not changes:
            result = kind.run(held, request.auth, False, options)
            Upload.objects.filter(pk=held.pk, result__isnull=True).update(result=result, content=b"")
            return HttpResponseRedirect(request.path)
    except TableError as error:
        return page(request, "upload", status=422, fault=for_people(str(error)), **context)
    except Invalid as refusal:
        sheets = refusal.sheets if isinstance(refusal, Unreadable) else []
        return page(
            request, "upload", status=422, fault=for_people(refusal.message), sheets=sheets, **context
        )
    context |= {"sheet": report["sheet"], "sheets": [report["sheet"], *report["other_sheets"]]}
    unused = [*report["unheaded_columns"], *report["ignored_columns"]]
    meanings = [*report["columns"].items(), *((heading, "") for heading in unused)]
    context["columns"] = [
        (heading, field, chosen.get(heading, "auto")) for heading, field in meanings[:MOST_COLUMNS_SHOWN]
    ]
    shown = list(dict.fromkeys(name for row in report["preview"] for name in row))
    preview = [[row.get(name) for name in shown] for row in report["preview"]]
    context |= {"seen": seen, "changes": changes, "shown": shown, "preview": preview}
    return page(request, "upload", status=409 if changes else 200, report=report, **context)


def _outcome(report: dict[str, Any]) -> Facts:
    counts = {f"The number of rows {name}": report[name] for name in ("created", "updated", "skipped")}
    return counts | {"Notes": [note["message"] for note in report["notes"]]}


def _page_of(request: ConsoleRequest, name: str, gtin: str) -> str:
    return url(request, name, gtin) if gtin else url(request, name)

from django.urls import URLPattern, URLResolver, include, path, register_converter
from django.urls.converters import StringConverter

from console.views import (
    accounts,
    cases,
    certificates,
    emails,
    epcis,
    home,
    joining,
    keys,
    labels,
    links,
    look_up,
    notices,
    people,
    print_runs,
    products,
    recalls,
    scans,
    serials,
    shops,
    till,
    uploads,
    webhooks,
)


class Digits(StringConverter):
    regex = "[0-9]{13,14}"


class ShortId(StringConverter):
    regex = "[0-9A-Za-z]{22}"


register_converter(Digits, "digits")
register_converter(ShortId, "id")

app_name = "console"

_of_a_product = [
    path("", products.product, name="product"),
    path("edit/", products.describe, name="describe"),
    path("allergens/", products.declare, name="declare"),
    path("give-up/", products.give_up, name="give_up"),
    path("preview/", products.preview, name="preview"),
    path("suggestions/<uuid:suggestion_id>/", products.suggestion, name="suggestion"),
    path("certificates/new/", certificates.new_certificate, name="new_certificate"),
    path("certificates/<id:certificate_id>/", certificates.certificate, name="certificate"),
    path("links/new/", links.new_link, name="new_link"),
    path("links/<id:link_id>/", links.link, name="link"),
    path("serials/", serials.serials, name="serials"),
    path("serials/mint/", print_runs.new_run, name="mint"),
    path("serials/register/", serials.register, name="register"),
    path("serials/import/", uploads.new_upload, {"kind": "serials"}, name="import_serials"),
    path("serials/change/", serials.change, name="change_serials"),
    path("serials/format/", serials.policy, name="policy"),
    path("labels/", labels.labels, name="labels"),
    path("labels/sheet/", labels.sheet, name="sheet"),
    path("labels/one/", labels.label, name="label"),
    path("recall/", recalls.new_recall, name="new_recall"),
]

_of_an_organization: list[URLPattern | URLResolver] = [
    path("", home.home, name="home"),
    path("products/", products.products, name="products"),
    path("products/new/", products.new_product, name="new_product"),
    path("products/import/", uploads.new_upload, {"kind": "products"}, name="import_products"),
    path("products/export/", products.export, name="export_products"),
    path("products/<digits:gtin>/", include(_of_a_product)),
    path("print-runs/<id:run_id>/", print_runs.print_run, name="print_run"),
    path("print-runs/<id:run_id>/sheet/", print_runs.sheet, name="run_sheet"),
    path("print-runs/<id:run_id>/export/", print_runs.table, name="export_run"),
    path("print-runs/<id:run_id>/cancel/", print_runs.cancel, name="cancel_run"),
    path("uploads/<id:upload_id>/", uploads.upload, name="upload"),
    path("epcis/", epcis.jobs, name="captures"),
    path("epcis/new/", epcis.new_file, name="new_capture"),
    path("epcis/<id:upload_id>/", epcis.file, name="capture"),
    path("cases/", cases.cases, name="cases"),
    path("cases/export/", cases.download, name="export_cases"),
    path("cases/decide/", cases.decide, name="decide"),
    path("cases/new/", cases.new_case, name="new_case"),
    path("cases/<id:case_id>/", cases.case, name="case"),
    path("cases/<id:case_id>/evidence/", cases.evidence, name="evidence"),
    path("cases/<id:case_id>/export/", cases.export_evidence, name="export_evidence"),
    path("recalls/", recalls.recalls, name="recalls"),
    path("recalls/withdraw/", recalls.new_withdrawal, name="new_withdrawal"),
    path("recalls/<id:recall_id>/report/", recalls.export_report, name="export_report"),
    path("recalls/<id:recall_id>/", recalls.recall, name="recall"),
    path("recalls/<id:recall_id>/edit/", recalls.change, name="change_recall"),
    path("recalls/<id:recall_id>/end/", recalls.end, name="end_recall"),
    path("notices/", notices.notices, name="notices"),
    path("notices/<id:notice_id>/", notices.notice, name="notice"),
    path("notices/<id:notice_id>/adopt/", notices.adopt, name="adopt"),
    path("notices/<id:notice_id>/dismiss/", notices.dismiss, name="dismiss_notice"),
    path("notices/<id:notice_id>/reopen/", notices.reopen, name="reopen_notice"),
    path("look-up/", look_up.look_up, name="look_up"),
    path("shops/", shops.shops, name="shops"),
    path("shops/import/", uploads.new_upload, {"kind": "shops"}, name="import_shops"),
    path("shops/new/", shops.new_shop, name="new_shop"),
    path("shops/<digits:gln>/", shops.shop, name="shop"),
    path("shops/<digits:gln>/scan/", till.till, name="till"),
    path("shops/<digits:gln>/scan/queue/", till.queue, name="till_queue"),
    path("scans/", scans.scans, name="scans"),
    path("scans/retract/", scans.retract, name="retract"),
    path("people/", people.people, name="people"),
    path("people/<id:member_id>/", people.person, name="person"),
    path("invitations/<id:invitation_id>/withdraw/", people.withdraw, name="withdraw"),
    path("keys/", keys.keys, name="keys"),
    path("keys/new/", keys.new_key, name="new_key"),
    path("keys/<id:key_id>/", keys.key, name="key"),
    path("webhooks/", webhooks.webhooks, name="webhooks"),
    path("webhooks/<id:webhook_id>/", webhooks.webhook, name="webhook"),
    path("email/", emails.choose, name="emails"),
    path("leave/", people.leave, name="leave"),
]

urlpatterns = [
    path("", accounts.start, name="start"),
    path("login/", accounts.sign_in, name="login"),
    path("logout/", accounts.sign_out, name="logout"),
    path("password/", accounts.change_password, name="password"),
    path("password/forgotten/", accounts.ask_for_reset, name="forgotten"),
    path("password/reset/<uidb64>/<token>/", accounts.reset, name="reset"),
    path("invitation/<token>/", joining.invitation, name="invitation"),
    path("unsubscribe/<token>/", emails.unsubscribe, name="unsubscribe"),
    path("<id:org>/", include(_of_an_organization)),
    path("<path:rest>/", accounts.missing, name="missing"),
]

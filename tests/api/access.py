"""Who may call each route. A new route needs a line here."""

from typing import NamedTuple

from tests.things import GTIN

OK = "2xx"


class Rule(NamedTuple):
    """The answer to each caller, about the owner's own objects.

    The first three keys are the owner's, which is a retailer. The outsider is a manager, and no retailer.
    """

    no_key: int | str
    readonly: int | str
    editor: int | str
    manager: int | str
    outsider: int | str


def everyone(status):
    return Rule(*[status] * len(Rule._fields))


ANY_KEY = Rule(401, OK, OK, OK, OK)
ANY_EDITOR = Rule(401, 403, OK, OK, OK)
ANY_MANAGER = Rule(401, 403, 403, OK, OK)
OWNERS_KEY = Rule(401, OK, OK, OK, 403)
OWNERS_EDITOR = Rule(401, 403, OK, OK, 403)
OWNERS_MANAGER = Rule(401, 403, 403, OK, 403)
PRIVATE_TO_KEYS = Rule(401, OK, OK, OK, 404)
PRIVATE_TO_EDITORS = Rule(401, 403, OK, OK, 404)
PRIVATE_TO_MANAGERS = Rule(401, 403, 403, OK, 404)

_OPERATIONS = {
    everyone(OK): "verify_unit verify_code report_claim describe_capture authenticate",
    ANY_KEY: """
        get_stats check_pack whoami
        list_products get_product list_ingredients get_allergens
        import_template export_products get_label
        list_product_certifications list_expiring list_certifications get_certification
        list_certification_bodies get_certification_body list_cases export_cases
        list_recalls list_lot_recalls poll_recalls get_recall list_captures list_notices get_notice
        list_print_runs
    """,
    ANY_EDITOR: "create_product import_products capture_document capture_event",
    ANY_MANAGER: "list_keys create_key list_webhooks create_webhook",
    OWNERS_KEY: """
        list_suggestions list_scans list_shops get_shop get_serial_policy list_serials list_links
        get_label_sheet get_recall_report export_recall_report
    """,
    OWNERS_EDITOR: """
        update_product attach_certificate update_certificate remove_certificate put_serial_policy
        register_serials import_serials generate_serials block_serials unblock_serials
        create_link update_link delete_link record_scans
        exempt_serials unexempt_serials create_recall update_recall put_shop delete_shop import_shops
        accept_suggestion refuse_suggestion dismiss_notice reopen_notice adopt_notice
        create_print_run create_case
    """,
    OWNERS_MANAGER: "unclaim_product delete_product retract_scans",
    PRIVATE_TO_KEYS: "get_case get_capture get_print_run export_evidence",
    PRIVATE_TO_EDITORS: """
        confirm_case dismiss_case reopen_case decide_cases
        export_print_run get_print_run_sheet cancel_print_run
    """,
    PRIVATE_TO_MANAGERS: "get_key update_key revoke_key delete_webhook test_webhook list_deliveries",
    Rule(401, 403, 403, OK, 409): "claim_product",
    Rule(401, 403, 409, 409, OK): "contribute",
}
OPERATIONS = {name: rule for rule, names in _OPERATIONS.items() for name in names.split()}

# Every other URL pattern outside the admin, by its view: an address to GET, and the rule.
PAGES = {
    "resolver.scans.api.verify_unit": ("/resolver/api/v1/verify/01/{gtin}/21/{serial}", everyone(OK)),
    "resolver.scans.api.verify_code": ("/resolver/api/v1/verify?code=(01){gtin}(21){serial}", everyone(OK)),
    "resolver.scans.api.check_pack": ("/resolver/api/v1/check?code={gtin}", ANY_KEY),
    "resolver.public.links.views.resolve": (f"/01/{GTIN}", everyone(307)),
    "resolver.public.links.views.describe": ("/.well-known/gs1resolver", everyone(OK)),
    "resolver.public.pages.home.home": ("/", everyone(OK)),
    "resolver.public.pages.views.product_page": ("/p/01/{gtin}/21/{serial}", everyone(OK)),
    "resolver.public.pages.views.scan": ("/scan?code={gtin}", everyone(303)),
    "resolver.public.pages.views.nothing_here": ("/nothing", everyone(404)),
    "closient.lib.web.routing.no_such_route": ("/resolver/api/nothing", everyone(404)),
    "certifications.logos.serve": ("/certifications/logos/{digest}.png", everyone(OK)),
    "closient.demo.codes.codes_page": ("/demo", everyone(404)),
    "closient.lib.web.health.healthz": ("/healthz", everyone(OK)),
    "closient.lib.web.metrics.view": ("/metrics", everyone(401)),
    "ninja.openapi.views.openapi_json": ("/openapi.json", everyone(OK)),
    "ninja.openapi.views.openapi_view": ("/docs", everyone(OK)),
    # The home page has this address first.
    "ninja.openapi.views.default_home": ("/", everyone(OK)),
}

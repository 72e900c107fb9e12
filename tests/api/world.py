"""What the walk and the fuzzer share. No worker runs in either, so nothing is ever sent to a URL."""

import contextlib

from django.db import transaction

from tests.things import GTIN, gln, with_check_digit

PRIVATE = "OWNERSEYESONLY"
SERIAL, LOT = "CLONED1", "LOT1"
URL = "https://brand.invalid"
NEW_GTIN = with_check_digit("952110100001")

# A request that each operation accepts, where an empty one would not do.
QUERIES = {
    "verify_code": {"code": f"(01){GTIN}(21){SERIAL}"},
    "check_pack": {"code": GTIN},
    "get_label_sheet": {"lot": LOT},
}
UPLOADS = {
    "import_products": f"gtin,name\n{GTIN},Renamed\n",
    "import_serials": "serial\nNEW1\n",
    "import_shops": f"gln\n{gln(2)}\n",
}
BODIES = {
    "capture_document": {"epcisBody": {"eventList": []}},
    "capture_event": {"type": "ObjectEvent", "bizStep": "inspecting"},
    "record_scans": {"scans": [{"gtin": GTIN, "serial": SERIAL}]},
    "retract_scans": {"event_ids": ["1"]},
    "exempt_serials": {"serials": [SERIAL]},
    "unexempt_serials": {"serials": [SERIAL]},
    "update_key": {"role": "manager"},
    "create_product": {"gtin": NEW_GTIN},
    "update_product": {"product_name": "Renamed"},
    "contribute": {"product_name": "Renamed"},
    "report_claim": {
        "reporter_email": "legal@brand.invalid",
        "reporter_relationship": "legal",
        "reason": "This product is ours.",
    },
    "attach_certificate": {"code": "USDA_ORGANIC"},
    "update_certificate": {"scope": "Everything"},
    "put_serial_policy": {"max_shoppers": 30},
    "register_serials": {"serials": [{"serial": "NEW1"}]},
    "generate_serials": {"count": 2},
    "block_serials": {"lot": LOT, "reason": "stolen"},
    "unblock_serials": {"lot": LOT},
    "create_print_run": {"count": 2},
    "create_case": {"gtin": GTIN, "serial": "NEW1"},
    "authenticate": {"gtin": GTIN, "serial": SERIAL, "hidden_code": "ACDE"},
    "create_link": {"link_type": "gs1:pip", "href": URL, "title": "About"},
    "update_link": {"title": "Renamed"},
    "dismiss_case": {"cause": "other"},
    "create_recall": {"title": "Glass"},
    "update_recall": {"title": "Renamed"},
    "put_shop": {"name": "Renamed"},
    "create_webhook": {"url": URL},
}


def body_of(name, ids):
    if name == "decide_cases":
        return {"ids": [ids["case_id"]], "decision": "dismiss", "cause": "other"}
    return BODIES.get(name)


@contextlib.contextmanager
def undone():
    """Roll a call back, so that the next finds the same keys, claims and limits."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)

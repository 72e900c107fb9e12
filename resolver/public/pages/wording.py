"""What the shopper's pages say that is in no template. `make translations` collects it."""

import gettext

import pycountry
from django.utils.translation import get_language, gettext_noop

from closient.gs1.errors import Gs1Error, NoProductCode, WrongNumber, WrongScannerSetting
from closient.lib.web.errors import Problem

ALLERGENS = {
    "gluten": gettext_noop("Cereals containing gluten"),
    "wheat": gettext_noop("Wheat"),
    "crustaceans": gettext_noop("Crustaceans"),
    "eggs": gettext_noop("Eggs"),
    "fish": gettext_noop("Fish"),
    "peanuts": gettext_noop("Peanuts"),
    "soybeans": gettext_noop("Soybeans"),
    "milk": gettext_noop("Milk"),
    "nuts": gettext_noop("Tree nuts"),
    "celery": gettext_noop("Celery"),
    "mustard": gettext_noop("Mustard"),
    "sesame": gettext_noop("Sesame"),
    "sulphites": gettext_noop("Sulphites"),
    "lupin": gettext_noop("Lupin"),
    "molluscs": gettext_noop("Molluscs"),
}

_CODE_FAULTS = {
    WrongNumber: gettext_noop("The number has a wrong, missing or extra digit. Scan or type it again."),
    WrongScannerSetting: gettext_noop(
        "The scanner has garbled the code. Check its keyboard layout and its separator setting."
    ),
    NoProductCode: gettext_noop(
        "This is not a product code. Look for the barcode or square code on the pack."
    ),
    Gs1Error: gettext_noop("The code is incomplete or damaged. Scan or type it again."),
}
_BY_STATUS = {
    404: gettext_noop("We know no product or page at this address."),
    422: gettext_noop("The report is empty or too long."),
    429: gettext_noop("Too many requests have come from your connection. Try again within the hour."),
    503: gettext_noop("The service is not available just now. Try again in a moment."),
}


def explanation(problem: Problem) -> str:
    """A problem's own detail is in English. This says the gist of it, and can be translated."""
    for kind, text in _CODE_FAULTS.items():
        if isinstance(problem.__cause__, kind):
            return text
    return _BY_STATUS.get(problem.status) or gettext_noop("Go back and try again.")


def country(code: str) -> str:
    """In the active language."""
    found = pycountry.countries.get(alpha_2=code) if code else None
    if found is None:
        return ""
    names = gettext.translation("iso3166-1", pycountry.LOCALES_DIR, [get_language() or "en"], fallback=True)
    return names.gettext(getattr(found, "common_name", found.name))

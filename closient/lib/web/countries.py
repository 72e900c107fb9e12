"""ISO 3166-1 alpha-2 country codes."""

import pycountry


def country_code(text: str) -> str:
    """The code in capitals."""
    if not (text.isascii() and pycountry.countries.get(alpha_2=text)):
        raise ValueError(f"Expected an ISO 3166-1 alpha-2 country code such as US or GB, not {text[:20]!r}.")
    return text.upper()

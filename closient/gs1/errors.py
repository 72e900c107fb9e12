"""The one error that this package raises, and how input is shown in it."""

_SHOWN = 60


class Gs1Error(ValueError):
    """Input that is not a usable GS1 code. The message is written for the user."""


def quoted(text: str) -> str:
    """The text in quotes, shortened, with anything unprintable escaped so that it is safe to log."""
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[:_SHOWN])
    return f"'{shown}...'" if len(text) > _SHOWN else f"'{shown}'"

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

Row = TypeVar("Row")


def once(field: Callable[[Any, Row], str]) -> Callable[[Any, Row], str]:
    """Keep a computed field's text on its row, because the theme asks for it five times a page."""

    @wraps(field)
    def remembered(pages: Any, row: Row) -> str:
        texts: dict[str, str] = vars(row).setdefault("_admin_texts", {})
        if field.__name__ not in texts:
            texts[field.__name__] = field(pages, row)
        return texts[field.__name__]

    return remembered

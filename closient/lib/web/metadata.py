"""An owner's own flat key-value notes on an object."""

from typing import Annotated

from pydantic import Field, StringConstraints

from closient.lib.web.errors import Invalid

MAX_KEYS, MAX_KEY_LENGTH, MAX_VALUE_LENGTH = 50, 40, 500

MetadataChanges = Annotated[
    dict[
        Annotated[str, StringConstraints(min_length=1, max_length=MAX_KEY_LENGTH)],
        Annotated[str, StringConstraints(max_length=MAX_VALUE_LENGTH)],
    ]
    | None,
    Field(description="Merged into what is stored. An empty string deletes a key; `{}` or null clears all."),
]


def merged(stored: dict[str, str], changes: dict[str, str] | None) -> dict[str, str]:
    result = {key: value for key, value in (stored | changes).items() if value} if changes else {}
    if len(result) > MAX_KEYS:
        raise Invalid(
            "metadata", f"Metadata holds at most {MAX_KEYS} keys, and this would make {len(result)}."
        )
    return result

"""The API's refusals are written for programmers. These are the console's words for them."""

import re
from collections.abc import Mapping

_PHRASES = {
    r"^String should have (at \w+ \d+ characters?)$": r"Use \1.",
    r"^String should match pattern .*": "This is not written as expected.",
    r"^Input should be greater than or equal to (\S+)$": r"The least is \1.",
    r"^Input should be less than or equal to (\S+)$": r"The most is \1.",
    r"^List should have at least 1 item.*": "Give at least one.",
    r"^List should have at most (\d+) items, not (\d+)$": r"Give at most \1, not \2.",
    r"^Send either ": "Give either ",
    r" with PATCH\.$": " on the product’s page.",
    r"map (?:it|'[^']*') in `columns`\.$": "say below what it means.",
    r" with `sheet`\.$": " below.",
    r" in `columns`\.$": " below.",
}
# Other names of fields are plain words.
_JARGON = re.compile(r"(?<!['\w])(?:lat|lon|[a-z]+(?:_[a-z]+)+)(?!['\w])")


def for_people(message: str, labels: Mapping[str, object] | None = None) -> str:
    """With `labels`, each field is called what the page calls it."""
    for pattern, words in _PHRASES.items():
        message = re.sub(pattern, words, message)
    known = labels or {}
    return _JARGON.sub(lambda name: f"“{known[name[0]]}”" if name[0] in known else name[0], message)

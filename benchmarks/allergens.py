"""The reader against allergens that people marked on labels: `python -m benchmarks.allergens FILE`."""

import argparse
import json
import re
import time
from collections import Counter
from pathlib import Path
from typing import Any

from benchmarks.labels import half, share
from products.labels import is_understood, parse_ingredients, understanding

LANGUAGES = ("en", "fr", "de", "es", "pt", "it", "nl", "pl", "sv")


def with_marks(label: dict[str, Any]) -> str:
    """The file holds the text without its marks, so each marked word is put back in bold."""
    marks = sorted({mark for mark in label["marked"] if mark.strip()}, key=len, reverse=True)
    text: str = label["text"]
    return (
        re.sub("|".join(map(re.escape, marks)), r"<b>\g<0></b>", text, flags=re.IGNORECASE) if marks else text
    )


def report(title: str, labels: list[dict[str, Any]], texts: list[str]) -> None:
    total: Counter[str] = Counter(label["language"] for label in labels)
    read: Counter[str] = Counter()
    unmarked: Counter[str] = Counter()
    missing = with_unmarked = with_unrecognised = 0
    for label, text in zip(labels, texts, strict=True):
        if (understood := understanding(text)).is_read:
            with_unrecognised += bool(understood.unrecognised)
            read[label["language"]] += 1
            spans = parse_ingredients(text)
            missing += not {name for span in spans for name in span.allergens}.issuperset(label["allergens"])
            # The file has no id for wheat, and warnings are seldom marked.
            listed = {name for span in spans if not span.may_contain for name in span.allergens} - {"wheat"}
            extra = listed.difference(label["allergens"])
            unmarked.update(sorted(extra))
            with_unmarked += bool(extra)
    nine, nine_read = (sum(counts[language] for language in LANGUAGES) for counts in (total, read))
    print(f"{title}: {len(labels)} labels")
    print(f"  read, in the nine languages: {share(nine_read, nine)}")
    print(f"  read, in others: {share(read.total() - nine_read, len(labels) - nine)}")
    print("  by language:", ", ".join(f"{name} {read[name]}/{count}" for name, count in total.most_common()))
    print(f"  read, with something unrecognised: {share(with_unrecognised, read.total())}")
    print(f"  read, but a marked allergen is missed: {share(missing, read.total())}")
    print(f"  read, with an unmarked allergen: {share(with_unmarked, read.total())} {dict(unmarked)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="JSON lines with code, language, text, marked and allergens")
    file = parser.parse_args().file
    if not file.is_file():
        parser.error(f"{file} is not a file")
    labels = [json.loads(line) for line in file.read_bytes().splitlines() if line.strip()]
    started = time.process_time()
    for label in labels:
        parse_ingredients(label["text"])
        is_understood(label["text"])
    seconds = time.process_time() - started
    for title in ("development", "held out"):
        chosen = [label for label in labels if half(label) == title]
        report(f"{title}, plain", chosen, [label["text"] for label in chosen])
        report(f"{title}, marks in bold", chosen, list(map(with_marks, chosen)))
    print(f"{len(labels) / seconds:,.0f} labels parsed and judged per CPU second, starting with empty caches")


if __name__ == "__main__":
    main()

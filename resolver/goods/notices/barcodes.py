"""Finds the barcodes and drug codes in a notice's free text, and leaves its lots and phone numbers."""

import re
from collections.abc import Iterator

from closient.gs1 import check_digit
from closient.gs1.keys import is_gtin
from closient.gs1.retail import read_as_upc_e

BARCODE, NDC, PRODUCT, OTHER = "barcode", "ndc", "product", "other"
# A number is of the kind that the last label before it names.
_LABELS = re.compile(
    r"(?<![a-z])(?:(?P<ndc>ndc(?:\s*/\s*upc)?|upc\s*/\s*ndc|national drug code)"
    r"|(?P<barcode>(?:u\.?p\.?c|ean|gtin|jan code|bar\s?code|scc|itf|isbn)"
    r"(?:[- ]?(?:8|1[234])(?=\s*:|\s+[0-9]{8}(?:[0-9]{4,6})?\b)|[- ][ae]\b)?"
    r"(?:\s*/\s*(?:item|product|sku)\b)?|\(0[12]\))"
    r"|(?P<product>item|sku|plu|product (?:no|number|code|id|#)|bc)"
    r"|(?P<other>lot|batch|serial|phone|tel|telephone|fax|call|ggn|gln|order|invoice|tracking|fei|\((?:10|21)\)))"
    r"s?(?![a-z])",
    re.IGNORECASE,
)
_RUN = re.compile(r"(?<![0-9])[0-9]+(?:(?: {1,2}|\s?[-‐–]{1,2}\s?|(?<=[0-9])\.(?=[0-9]{5}|[0-9]\b))[0-9]+)*")
_GROUP = re.compile("[0-9]+")
_ELEMENT_STRING = re.compile(r"0[12]([0-9]{14})")
_NDC = re.compile(
    r"(?<![0-9])(?<![0-9]-)([0-9]{4,5})[-‐– ]{1,2}([0-9]{3,4})[-‐– ]{1,2}([0-9]{1,2})(?![0-9])"
    r"|(?<![0-9])(?<![0-9]-)([0-9]{10,11})(?![0-9])"
)
_LIKE_A_DATE = re.compile(r"20[12][0-9][01][0-9][0-3][0-9]|[01][0-9][0-3][0-9]20[12][0-9]")
# How the digits under a barcode are grouped. With no label, a number in other groups is something else.
_PRINTED = {
    (1, 5, 5, 1),
    (6, 5, 1),
    (1, 10, 1),
    (1, 6, 6),
    (7, 6),
    (1, 2, 5, 5, 1),
    (1, 1, 5, 5, 1),
    (1, 6, 5, 1),
}
# Between a label and its first number, as in `UPC for 10oz pouches: `, and between two of its numbers.
_LONGEST_GAP = 40
_LIST_GAP = re.compile(r"(?:[\s,;&/]|and|or|\([^()]*\)|\b[a-z][.)])*", re.IGNORECASE)


def find(text: str, *, lists_lots: bool, beside: str = "") -> list[str]:
    """As GTIN-14s. With `lists_lots`, a number with no label may well be a lot.

    `beside` is more of the same notice, whose drug codes tell which numbers here are drug codes too.
    """
    parts = list(_labelled(text))
    drugs = [ndc for kind, part in parts if kind == NDC for ndc in _ndcs(part, is_labelled=True)]
    # A table names the code once, above its rows.
    known = (ndc for kind, part in _labelled(beside) if kind == NDC for ndc in _ndcs(part, is_labelled=True))
    labellers = {ndc[:4] for ndc in (*drugs, *known)}
    others = (ndc for kind, part in parts if kind != NDC for ndc in _ndcs(part, is_labelled=False))
    drugs += [ndc for ndc in others if ndc[:4] in labellers]
    gtins = [gtin for kind, part in parts for gtin in _gtins(kind, part, lists_lots=lists_lots)]
    return list(dict.fromkeys([*gtins, *(f"003{ndc}{check_digit(f'3{ndc}')}" for ndc in drugs)]))


def _labelled(text: str) -> Iterator[tuple[str, str]]:
    """The text in parts, each with the kind of the label before it."""
    kind, start = "", 0
    for label in _LABELS.finditer(text):
        yield kind, text[start : label.start()]
        kind, start = label.lastgroup or "", label.end()
    yield kind, text[start:]


def _gtins(kind: str, part: str, *, lists_lots: bool) -> Iterator[str]:
    runs = [run for run in _RUN.finditer(part) if len(run[0]) >= 8 and _stands_alone(part, run)]
    bare = [group for run in runs for group in _GROUP.findall(run[0]) if 12 <= len(group) <= 14]
    # One lot in ten has a valid check digit, but a list of lots does not.
    may_be_lots = kind == OTHER or (
        lists_lots and not (bare and all(is_gtin(one) and not _LIKE_A_DATE.match(one) for one in bare))
    )
    is_announced, reached = kind == BARCODE, 0
    for run in runs:
        gap = part[reached : run.start()]
        is_announced &= bool(_LIST_GAP.fullmatch(gap)) if reached else len(gap) <= _LONGEST_GAP
        is_trusted = kind == BARCODE or (kind == PRODUCT and not reached) or not may_be_lots
        reached = run.end()
        yield from _in_run(_GROUP.findall(run[0]), is_announced=is_announced, is_trusted=is_trusted)


def _stands_alone(part: str, run: re.Match[str]) -> bool:
    """Not the digits of a lot such as `B2906961-042524`, nor a phone number's after its plus."""
    before, after = part[: run.start()][-1:], part[run.end() :][:2]
    is_in_a_word = after[:1].isalpha() and not after[1:].isalpha()
    return not (before.isalpha() or before == "+" or (is_in_a_word and run[0].isdigit()))


def _in_run(groups: list[str], *, is_announced: bool, is_trusted: bool) -> Iterator[str]:
    """A run may hold several barcodes, and other numbers beside them, as in `0 12345 67890 5 12 oz`."""
    start = 0
    while start < len(groups):
        ends = range(min(len(groups), start + 8), start, -1)
        found = (
            (end, gtins)
            for end in ends
            if (gtins := _read(groups[start:end], is_announced=is_announced, is_trusted=is_trusted))
        )
        end, gtins = min(found, key=lambda one: _preference(groups[start : one[0]]), default=(start + 1, []))
        yield from gtins
        is_announced &= bool(gtins)
        start = end


def _preference(groups: list[str]) -> tuple[bool, bool, int]:
    """A barcode with the next number joined to it is valid one time in ten, so the shortest comes first."""
    length = sum(map(len, groups))
    return tuple(map(len, groups)) not in _PRINTED, length < 12, length


def _read(groups: list[str], *, is_announced: bool, is_trusted: bool) -> list[str]:
    digits = "".join(groups)
    # Among lots, `1 120724 110522` is three of them.
    is_printed = tuple(map(len, groups)) in _PRINTED and (is_trusted or len(groups[-1]) == 1)
    if 12 <= len(digits) <= 14 and (is_announced or is_printed or (is_trusted and len(groups) == 1)):
        return [digits.zfill(14)] if is_gtin(digits) and digits.strip("0") else []
    if not is_announced:
        return []
    if element := _ELEMENT_STRING.match(groups[0]):
        return [element[1]] if is_gtin(element[1]) else []
    if len(digits) == 11 and len(groups) == 1:
        # A spreadsheet has taken its leading zero.
        return [digits.zfill(14)] if is_gtin(f"0{digits}") else []
    if len(digits) == 8:
        return list(filter(None, [digits.zfill(14) if is_gtin(digits) else None, read_as_upc_e(digits)]))
    return []


def _ndcs(part: str, *, is_labelled: bool) -> Iterator[str]:
    """Each as the ten digits that a barcode holds. For billing, one part gets a leading zero."""
    for found in _NDC.finditer(part):
        if found[4] and not (is_labelled and found.start() <= _LONGEST_GAP):
            continue
        digits = "".join(filter(None, found.groups()))
        if len(digits) == 10:
            yield digits
        elif len(digits) == 11:
            # A labeller of four digits starts with a zero of its own.
            zeros = [at for at, start in ((0, "00"), (5, "0"), (9, "0")) if digits.startswith(start, at)]
            yield from (digits[:at] + digits[at + 1 :] for at in (zeros[:1] if 0 in zeros else zeros))

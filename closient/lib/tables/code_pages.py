"""Which code page a file that is not Unicode is in. Where that is in doubt, the file is refused."""

import re

from closient.lib.tables import orthography as spelling
from closient.lib.tables.limits import TableError

# The alphabets that each page is used for. The empty one is any mix of Western words.
_PAGES = {
    "cp1252": ("", spelling.CATALAN, spelling.ICELANDIC, spelling.ESTONIAN),
    "cp1250": (
        *(spelling.POLISH, spelling.CZECH, spelling.SLOVAK),
        *(spelling.HUNGARIAN, spelling.ROMANIAN, spelling.CROATIAN),
    ),
    "cp1254": (spelling.TURKISH,),
    "cp1257": (spelling.LITHUANIAN, spelling.LATVIAN, spelling.ESTONIAN),
    "iso8859-2": (spelling.POLISH, spelling.CZECH, spelling.SLOVAK, spelling.CROATIAN),
    "mac_roman": ("",),
    "cp850": ("",),
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "gb18030", "big5"]
_HIGH = re.compile(rb"[\x80-\xff]")
_CELL_END = re.compile(rb'[,;\t\r\n"]')
_SAMPLE_BYTES = 20_000
_ACCENTS_PER_FAULT = 4
_CLEAR_LEAD = 2
_MOST_NAMED = 4


class CodePage:
    """Decodes one file's chunks, by what all of them so far have shown."""

    def __init__(self) -> None:
        self.sample, self.name = b"", ""

    def decode(self, data: bytes) -> str:
        if len(self.sample) < _SAMPLE_BYTES:
            earlier = self.sample
            cells = dict.fromkeys(cell for cell in _CELL_END.split(data) if not cell.isascii())
            self.sample += b"\n".join(_near_accent(cell) for cell in cells)[:_SAMPLE_BYTES] + b"\n"
            name = _choose(self.sample)
            if earlier and _read(earlier, name) != _read(earlier, self.name):
                raise _in_doubt(earlier, [self.name, name])
            self.name = name
        return _read(data, self.name)


def _near_accent(cell: bytes) -> bytes:
    first = found.start() if (found := _HIGH.search(cell)) else 0
    return cell[max(0, first - 50) : first + 500]


def _read(data: bytes, page: str) -> str:
    return data.decode(page, "replace")


def _choose(sample: bytes) -> str:
    """cp1252 is by far the commonest, so another page must spell clearly better than all the rest."""
    if not spelling.faults(_read(sample, "cp1252")):
        return "cp1252"
    readings: dict[str, tuple[int, str]] = {}
    for page, alphabets in _PAGES.items():
        text = _read(sample, page)
        faults = min(spelling.faults(text, alphabet) for alphabet in alphabets)
        if text not in readings or faults < readings[text][0]:
            readings[text] = faults, page
    ranked = sorted(readings.values(), key=lambda reading: reading[0])
    (fewest, best), (next_fewest, _) = ranked[:2]
    pages = [page for _, page in ranked]
    if fewest * _ACCENTS_PER_FAULT > len(_HIGH.findall(sample)):
        raise _in_doubt(sample, _by_statistics(sample, pages))
    western = readings[_read(sample, "cp1252")][0]
    is_clear = next_fewest - fewest >= _CLEAR_LEAD and western - fewest > _CLEAR_LEAD
    if not is_clear and western >= next_fewest:
        raise _in_doubt(sample, pages)
    return best


def _by_statistics(sample: bytes, latin: list[str]) -> list[str]:
    """The other scripts that chardet finds likeliest, with the best Latin page among them."""
    import chardet  # Slow to load, and most processes never meet such a file.

    found = chardet.detect_all(
        sample, ignore_threshold=True, compat_names=False, include_encodings=[*_OTHER_SCRIPTS, "cp1252"]
    )
    others = [name for result in found if (name := result["encoding"]) in _OTHER_SCRIPTS]
    is_latin = len(_HIGH.findall(sample)) < len(re.findall(rb"[a-zA-Z]", sample)) // 2
    return [*latin[:2], *others] if is_latin else [*others[:2], *latin]


def _in_doubt(sample: bytes, pages: list[str]) -> TableError:
    cells = b", ".join(sample.splitlines()[:3])
    readings: dict[str, str] = {}
    for page in pages:
        readings.setdefault(_read(cells, page)[:50], page)
    choices = " or ".join(f"{page} ({text!r})" for text, page in list(readings.items())[:_MOST_NAMED])
    return TableError(
        f"The file is not Unicode, and its encoding may be {choices}. "
        "Name the right one as `encoding`, or save the file as CSV UTF-8 or xlsx."
    )

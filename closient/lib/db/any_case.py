"""`iexact`, `icontains`, `istartswith` and `iendswith` that work whatever the database's locale.

Django compares with UPPER, which under the locale C changes only a to z, and no collation that does better is
on every server. So the other letters of the text sought are first brought to one case, on both sides.
"""

import re
import unicodedata
from collections import defaultdict
from functools import cache
from typing import Any, ClassVar

from django.db.models import Func, Lookup, TextField, Value, lookups

# No later plane of Unicode has letters with case.
_CASED_PLANES = range(0x20000)
_ACCENTS = "[\u0300-\u036f]"
# Unicode does not take these apart into a letter and a mark.
_STROKED = str.maketrans("ØŁĐĦ", "OLDH")


def _capital(letter: str) -> str:
    return letter.upper() if len(letter.upper()) == 1 else letter


def _folded(letter: str) -> str:
    """One letter for all of its cases, where there are two capitals or two small letters too."""
    return _capital(_capital(letter).lower()[0])


@cache
def _other_cases() -> dict[str, list[str]]:
    others = defaultdict(list)
    for letter in map(chr, _CASED_PLANES):
        if not letter.isascii() and _folded(letter) != letter:
            others[_folded(letter)].append(letter)
    return dict(others)


def _bare(letter: str) -> str:
    """In one case and without its accent. An accent that stands alone gives the empty string."""
    base = re.sub(_ACCENTS, "", unicodedata.normalize("NFD", letter))
    return "".join(map(_folded, base if len(base) <= 1 else letter)).translate(_STROKED)


@cache
def _spellings() -> dict[str, str]:
    spellings = defaultdict[str, str](str)
    for letter in filter(str.isalpha, map(chr, _CASED_PLANES)):
        if letter.lower() != letter.upper():
            spellings[_bare(letter)] += letter
    return dict(spellings)


def _replacements(text: str) -> dict[str, str]:
    # UPPER does for ASCII, but Turkish gives I and i partners outside it.
    letters = sorted({_folded(letter) for letter in text if not letter.isascii() or letter in "Ii"})
    return {other: letter for letter in letters for other in _other_cases().get(letter, ())}


def _replaced(column: Any, replacements: dict[str, str]) -> Any:
    """`replace` is quicker than `translate` for a few letters, but each needs a call of its own."""
    if len(replacements) > 4:
        old, new = "".join(replacements), "".join(replacements.values())
        return Func(column, Value(old), Value(new), function="translate", output_field=TextField())
    for old, new in replacements.items():
        column = Func(column, Value(old), Value(new), function="replace", output_field=TextField())
    return column


class AnyCase(Lookup[Any]):
    prepare_rhs = False
    plain: ClassVar[type[Lookup[Any]]]

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        column, sought = self.lhs, self.rhs
        if isinstance(sought, str):
            replacements = _replacements(sought)
            column, sought = _replaced(column, replacements), sought.translate(str.maketrans(replacements))
        return compiler.compile(self.plain(column, sought))


class IExact(AnyCase):
    lookup_name = "iexact"
    plain = lookups.IExact


class IContains(Lookup[Any]):
    """Search uses it, so it ignores accents too. Each letter becomes the class of all its spellings."""

    lookup_name = "icontains"
    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        letters = "".join(map(_bare, str(self.rhs)))
        pattern = "".join(f"[{re.escape(_spellings().get(one, one))}]{_ACCENTS}*" for one in letters)
        return compiler.compile(lookups.Regex(self.lhs, pattern))


class IStartsWith(AnyCase):
    lookup_name = "istartswith"
    plain = lookups.IStartsWith


class IEndsWith(AnyCase):
    lookup_name = "iendswith"
    plain = lookups.IEndsWith


LOOKUPS = (IExact, IContains, IStartsWith, IEndsWith)

"""What a code says, whatever its notation."""

from dataclasses import InitVar, dataclass, field
from datetime import date, datetime

from closient.gs1.dates import PrintedDate, read_dates
from closient.gs1.errors import Gs1Error, quoted
from closient.gs1.identifiers import CONTENTS, PRODUCT_AIS, Fields
from closient.gs1.keys import check_gtin, is_digits
from closient.gs1.qualifiers import QUALIFIERS, TPX, check_qualifier, is_tpx

MISREAD_ADVICE = " This is a misread: scan again."


@dataclass(frozen=True)
class ScannedCode:
    """`gtin` has the 8, 12, 13 or 14 digits that stood in the code, or 14 from a UPC-E or with an add-on."""

    gtin: str
    serial: str | None = None
    lot: str | None = None
    variant: str | None = None
    # AI 17 or the day of AI 7003, whichever is earlier.
    expiry: date | None = None
    # AI 7003, in local time.
    expires_at: datetime | None = None
    # AI 15 or 16, whichever is earlier.
    best_before: date | None = None
    # Codes that say the same are equal, whatever else in them could not be read.
    has_unreadable_date: bool = field(default=False, compare=False)
    # Only a link's query can set this. Anywhere else, such a lot spoils the code.
    has_unreadable_lot: bool = field(default=False, compare=False)
    # AI 235, in a code with no serial. A third party numbers these, so it is never taken for one.
    tpx: str | None = None
    # For `dates`. It is no field, so that a code still compares and converts as programs expect.
    printed: InitVar[tuple[PrintedDate, ...]] = ()
    # Likewise, for `count`.
    counted: InitVar[int] = 1

    def __post_init__(self, printed: tuple[PrintedDate, ...], counted: int) -> None:
        vars(self).update(printed=printed, counted=counted)

    @property
    def count(self) -> int:
        """How many items it stands for. Only a case's or a pallet's label, with AI 02 and 37, gives more."""
        count: int = vars(self)["counted"]
        return count

    @property
    def dates(self) -> tuple[PrintedDate, ...]:
        """Every date that could be read. The fields give only the earliest of each kind."""
        dates: tuple[PrintedDate, ...] = vars(self)["printed"]
        return dates


def code_from(fields: Fields, dates: list[tuple[str, str]]) -> ScannedCode:
    """`dates` pairs AIs with their values. An AI may come twice, and its earliest date counts."""
    gtin, count = (check_gtin(fields["01"], MISREAD_ADVICE), 1) if "01" in fields else _other_product(fields)
    serial, lot, variant = _qualifier(fields, "21"), _qualifier(fields, "10"), _qualifier(fields, "22")
    tpx = fields[TPX] if TPX in fields and not serial and is_tpx(fields[TPX]) else None
    if not dates:
        return ScannedCode(gtin, serial, lot, variant, tpx=tpx, counted=count)
    printed, has_unreadable_date = read_dates(dates)
    return ScannedCode(
        gtin,
        serial,
        lot,
        variant,
        expiry=min((one.day for one in printed if one.is_expiry), default=None),
        expires_at=min((one.time for one in printed if one.time), default=None),
        best_before=min((one.day for one in printed if not one.is_expiry), default=None),
        has_unreadable_date=has_unreadable_date,
        tpx=tpx,
        printed=printed,
        counted=count,
    )


def _other_product(fields: Fields) -> tuple[str, int]:
    """The GTIN and the count in a code that has no AI 01."""
    ai = next(ai for ai in PRODUCT_AIS if ai in fields)
    # AI 8006 adds the piece's number and the number of pieces.
    value, length = fields[ai], 18 if ai == "8006" else 14
    if len(value) != length or not is_digits(value):
        raise Gs1Error(f"({ai}) has {length} digits, but found {quoted(value)}.{MISREAD_ADVICE}")
    if ai == CONTENTS and fields.get("21"):
        raise Gs1Error("A serial (21) belongs to one item, but (02) names all the items in a case or pallet.")
    count = fields.get("37", "").strip() if ai == CONTENTS else ""
    if count and not (is_digits(count) and len(count) <= 8):
        raise Gs1Error(f"A count (37) has 1 to 8 digits, but found {quoted(count)}.{MISREAD_ADVICE}")
    return check_gtin(value[:14], MISREAD_ADVICE), int(count or 1)


def _qualifier(fields: Fields, ai: str) -> str | None:
    """Label templates print an AI even when it has no value; that is the same as leaving it out."""
    value = fields.get(ai)
    return check_qualifier(QUALIFIERS[ai], value) if value else None

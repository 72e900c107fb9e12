from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from closient.lib.tables import AmbiguousDate, DateColumn, check_not_rounded, read_number

SPELLINGS = (
    "2026-12-31|2026/12/31|20261231|261231|261200|31/12/2026|12/31/2026|12/31/26|31.12.26|31-12-2026|"
    "31 Dec 2026|31-DEC-26|31DEC2026|December 31st, 2026|31 décembre 2026|31. Dez. 2026|12/2026|Dec 2026|"
    "2026-12|2026-12-31 00:00:00|2026-12-31T10:00:00Z|12/31/2026 12:00:00 AM|"
    "31 dic 2026|31 grudnia 2026"
)


@pytest.mark.parametrize("text", SPELLINGS.split("|"))
def test_a_date_is_read_in_any_common_spelling(text):
    assert DateColumn().read(text) == date(2026, 12, 31)


@pytest.mark.parametrize(
    "text", ["", "soon", "2026-02-30", "31/31/2026", "99999", "1/0/1900", "261331", "1 jui 2026"]
)
def test_nonsense_is_no_date(text):
    with pytest.raises(ValueError, match="Expected a real date"):
        DateColumn().read(text)


def column_with(*texts):
    column = DateColumn()
    for text in texts:
        column.learn(text)
    return column


def test_the_column_settles_day_and_month():
    assert column_with("31/12/2026").read("03/04/2026") == date(2026, 4, 3)
    assert column_with("12/31/2026").read("03/04/2026") == date(2026, 3, 4)
    assert column_with().read("03.04.2026") == date(2026, 4, 3)
    assert column_with().read("04/04/2026") == date(2026, 4, 4)


@pytest.mark.parametrize("others", [[], ["2026-12-31", "05/05/2026"], ["31/12/2026", "12/31/2026"]])
def test_an_unsettled_date_is_refused_with_both_meanings(others):
    with pytest.raises(AmbiguousDate, match="2026-04-03 or 2026-03-04"):
        column_with(*others).read("03/04/2026")


@given(
    st.dates(date(2026, 1, 1), date(2060, 1, 1)), st.sampled_from(["%F", "%y%m%d", "%d.%m.%y", "%d %b %Y"])
)
def test_every_day_is_read_back(day, spelling):
    assert DateColumn().read(day.strftime(spelling)) == day


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("2,5", 2.5),
        ("0,271", 0.271),
        ("1.234", 1.234),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1 234", 1234),
    ],
)
def test_a_number_is_read_with_either_decimal_mark(text, number):
    assert read_number(text) == number


@pytest.mark.parametrize(
    ("text", "cause"), [("1,234", "1234 or 1.234"), ("nan", "number"), ("1,2,3", "number")]
)
def test_an_unclear_number_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        read_number(text)


def test_scientific_notation_is_told_from_a_serial():
    assert check_not_rounded("12E45") == "12E45"
    for text in ("6.93217E+12", "6,93217E+12", "7E+12"):
        with pytest.raises(ValueError, match="spreadsheet"):
            check_not_rounded(text)


@pytest.mark.parametrize("text", ["12/2047", "12/47", "Dec-47", "DEC47", "12.47", "EXP 12/47", "déc. 47"])
def test_a_month_is_read_as_its_last_day(text):
    assert DateColumn().read(text) == date(2047, 12, 31)


@pytest.mark.parametrize("text", ["12/27", "Dec-27"])
def test_a_month_that_could_be_a_day_is_read_unless_the_column_has_such_days(text):
    assert column_with("2026-01-31", "31/01/2026", "06/28").read(text) == date(2027, 12, 31)
    with pytest.raises(AmbiguousDate, match="day with no year"):
        column_with("12/05").read(text)


@pytest.mark.parametrize("text", ["03/04", "27/12", "27-Dec", "Dec-05"])
def test_what_may_be_a_day_with_no_year_is_refused(text):
    with pytest.raises(AmbiguousDate, match="day with no year"):
        DateColumn().read(text)


@pytest.mark.parametrize(
    ("heading", "text", "day"),
    [
        ("Expiry (DD/MM/YYYY)", "03/04/2027", date(2027, 4, 3)),
        ("Expiry MM.DD.YYYY", "03.04.2027", date(2027, 3, 4)),
        ("DLC (JJ/MM/AAAA)", "03/04/2027", date(2027, 4, 3)),
        ("Expiry (YY-MM-DD)", "27-12-31", date(2027, 12, 31)),
        ("Expiry (YY/MM)", "27/12", date(2027, 12, 31)),
        ("Expiry (MM/YY)", "03/04", date(2004, 3, 31)),
        ("Expiry (DDMMYY)", "311227", date(2027, 12, 31)),
        ("Expiry MMDDYY", "120127", date(2027, 12, 1)),
        ("MHD (TTMMJJJJ)", "20122027", date(2027, 12, 20)),
        ("Expiry (YYYYMM)", "202712", date(2027, 12, 31)),
        ("Expiry (MMYY)", "1227", date(2027, 12, 31)),
        ("Expiry (YYYY-DD-MM)", "2027-01-02", date(2027, 2, 1)),
        ("Expiry (DD/MM/YYYY)", "2027-01-02", date(2027, 1, 2)),
        ("Expiry (DD/MM/YYYY)", "03/04/27", date(2027, 4, 3)),
    ],
)
def test_the_heading_may_state_the_format(heading, text, day):
    assert DateColumn(heading).read(text) == day


def test_a_failed_formula_is_no_code():
    with pytest.raises(ValueError, match="formula that failed"):
        check_not_rounded("#N/A")


@pytest.mark.parametrize(("other", "text"), [("31-01-15", "30-12-31"), ("010231", "311230")])
def test_a_column_that_is_likelier_the_other_way_round_is_refused(other, text):
    with pytest.raises(AmbiguousDate, match="2031-12-30 or 2030-12-31"):
        column_with(other).read(text)


def test_a_heading_that_the_column_contradicts_settles_nothing():
    column = DateColumn("Expiry (MM/DD/YYYY)")
    assert column.read("13/01/2027") == date(2027, 1, 13)
    with pytest.raises(AmbiguousDate):
        column.read("02/03/2027")

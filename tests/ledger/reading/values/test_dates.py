import pytest

from tests.ledger.reading.support import notices, refusal, values


def column(*dates):
    return "date;type\n" + "".join(f"{date};close\n" for date in dates)


@pytest.mark.parametrize(
    "written",
    [
        *("2024-01-31", "31.1.2024", "31. 1. 2024", "31.01.2024.", "31-Jan-2024", "31 JAN 2024"),
        *(
            "Jan 31, 2024",
            "January 31st, 2024",
            "20240131",
            "2024/01/31",
            "31/01/2024",
            "1/31/2024",
        ),
        *(
            "31-01-2024",
            "31. ledna 2024",
            "31. Januar 2024",
            "31 јануари 2024",
            "31.\xa01.\xa02024",
        ),
        *("2024-01-31T23:59:59.999Z", "2024-01-31 00:00:00+14:00", "2024-01-31 23:00:00-11:00"),
        *("31.1.2024 9:05", "1/31/2024 11:59:00 PM", "2024-01-31+01:00", "2024-01-31 17:00 CET"),
    ],
)
def test_a_date_is_the_day_as_written(written):
    assert values("date", column(written)) == ["2024-01-31"]


def test_one_telling_date_settles_the_order_of_the_file():
    assert values("date", column("01/02/2024", "13/02/2024"), locale="en_US")[0] == "2024-02-01"
    assert values("date", column("01/02/2024", "02/13/2024"), locale="cs")[0] == "2024-01-02"


@pytest.mark.parametrize("locale", [None, "en", "ja"])
def test_slashes_that_nothing_settles_are_refused(locale):
    assert "--date-order" in refusal(column("01/02/2024", "31.1.2024"), locale=locale)


def test_the_flag_or_the_locale_settles_slashes():
    text = column("01/02/2024")
    assert values("date", text, date_order="mdy", locale="cs") == ["2024-01-02"]
    assert values("date", text, locale="en_US") == ["2024-01-02"]
    assert (
        values("date", text, locale="en_GB") == values("date", text, locale="mk") == ["2024-02-01"]
    )
    assert "day first" in notices(text, locale="sl")


def test_a_date_that_reads_the_same_either_way_needs_no_flag():
    assert values("date", column("03/03/2024")) == ["2024-03-03"]


def test_dates_that_disagree_on_the_order_are_refused():
    assert "disagree" in refusal(column("13/01/2024", "01/13/2024"))
    assert "row 3" in refusal(column("13/01/2024", "01/13/2024"), date_order="dmy")


def test_a_short_year_is_read_only_once_it_is_known_to_be_last():
    text = column("31-Jan-24", "6.1.97")
    assert "two digits" in refusal(text)
    assert values("date", text, date_order="dmy") == ["2024-01-31", "1997-01-06"]


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("30.2.2024", "no such day"),
        ("01.31.2024", "no such day"),
        ("45322", "day number"),
        ("2024-01", "not a date"),
        ("2024-01-01 - 2024-01-31", "not a date"),
        ("31 Foo 2024", "not a date"),
        ("", "missing"),
    ],
)
def test_what_is_not_one_day_is_refused(written, cause):
    assert cause in refusal(column("2024-01-31", written))

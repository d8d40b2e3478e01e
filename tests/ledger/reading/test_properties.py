"""Babel writes the amounts and dates, so that the reader is checked against another's spelling."""

import csv
import datetime as dt
import io
from decimal import Decimal

from babel.dates import format_date
from babel.numbers import format_currency, format_decimal
from hypothesis import given, settings
from hypothesis import strategies as st

from events.problems import Refused
from ledger.reading import read_figures, read_names, read_terms
from tests.ledger.reading.support import FIXTURES, events, reading, xlsx

seeded = settings(derandomize=True, deadline=None, max_examples=150, database=None)

CURRENCIES = {
    "cs": "CZK",
    "sk": "EUR",
    "sl": "EUR",
    "mk": "MKD",
    "de": "EUR",
    "en_GB": "GBP",
    "en_US": "USD",
}
locales = st.sampled_from(sorted(CURRENCIES))
days = st.dates(dt.date(1901, 1, 1), dt.date(2199, 12, 31))
cents = st.integers(-(10**14) + 1, 10**14 - 1) | st.integers(-(10**6), 10**6)
amounts = cents.map(lambda count: Decimal(count) / 100)
rows = st.lists(st.tuples(days, amounts), min_size=1, max_size=5)
HOLDING = {"type": "holding", "name": "A", "asset_type": "bond"}


def written(cells, separator):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([("date", "amount"), *cells])
    return text.getvalue()


def in_style(day, amount, locale, style):
    slashes = "M/d/y" if locale == "en_US" else "dd/MM/y"
    date = format_date(day, (slashes, "medium", "long")[style], locale)
    if style == 1:
        return date, format_currency(amount, CURRENCIES[locale], locale=locale)
    return date, format_decimal(amount, locale=locale)


@seeded
@given(rows, locales, st.integers(0, 2), st.sampled_from(",;\t|"))
def test_amounts_and_dates_in_the_locales_style_are_read_back_exactly(
    rows, locale, style, separator
):
    text = written([in_style(*row, locale, style) for row in rows], separator)
    read = events(text, CURRENCIES[locale], locale, set=HOLDING)
    assert [(event.date, event.amount) for event in read] == rows


@seeded
@given(rows, locales, st.integers(0, 2))
def test_without_a_locale_a_file_is_read_exactly_or_refused_with_the_flag(rows, locale, style):
    text = written([in_style(*row, locale, style) for row in rows], ";")
    try:
        read = events(text, CURRENCIES[locale], set=HOLDING)
    except Refused as refusal:
        assert all("--d" in problem.remedy for problem in refusal.problems)
    else:
        assert [(event.date, event.amount) for event in read] == rows


@settings(seeded, max_examples=30)
@given(rows)
def test_a_workbooks_cells_are_read_back_exactly(rows):
    content = xlsx([["date", "amount"], *([day, float(amount)] for day, amount in rows)])
    assert [(event.date, event.amount) for event in events(content, set=HOLDING)] == rows


def read_every_way(content, locale):
    """Any exception but Refused fails the test, and so does a message that cannot be printed."""
    for read in (
        lambda: events(content, locale=locale),
        lambda: events(content, locale=locale, set=HOLDING, columns="date,amount,-", sheet="1"),
        lambda: reading(content, locale=locale, read=read_figures),
        lambda: reading(content, locale=locale, read=read_names),
        lambda: read_terms(content, "terms"),
    ):
        try:
            read()
        except Refused as refusal:
            assert str(refusal).encode()


PIECES = (
    "date type investor amount name ref gain close valuation Total 2024-01-31 1/2/2024 1,234 5 - "
    "sep= { } [ ] : \" ' , , ; \t \n \n \r \0 č € ``` = #N/A 1e9 \ufeff"
)
fragments = st.sampled_from([piece.encode() for piece in PIECES.split(" ")]) | st.binary(max_size=2)
SAMPLES = [path.read_bytes() for path in sorted(FIXTURES.iterdir())]
SAMPLES.append(xlsx([["date", "type"], [dt.date(2024, 1, 31), "close"]]))


@seeded
@given(st.binary() | st.lists(fragments, max_size=40).map(b"".join), st.none() | locales)
def test_arbitrary_bytes_give_rows_or_a_refusal(content, locale):
    read_every_way(content, locale)


@seeded
@given(
    st.integers(0, len(SAMPLES) - 1),
    st.lists(st.tuples(st.integers(0, 10_000), fragments), min_size=1, max_size=4),
    st.none() | locales,
)
def test_a_damaged_sample_gives_rows_or_a_refusal(which, changes, locale):
    content = bytearray(SAMPLES[which])
    for place, piece in changes:
        at = place % len(content)
        content[at : at + len(piece)] = piece
    read_every_way(bytes(content), locale)

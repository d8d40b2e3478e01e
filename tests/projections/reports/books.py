"""Tiny books written inline, and a way to look up a report's rows."""

import datetime as dt
from collections import Counter
from decimal import Context, Decimal
from fractions import Fraction

from events.model import TermsEvent
from events.validation import to_event, to_terms
from projections.engine.fold import replay
from projections.engine.timeline import LiveEvents
from projections.reports import ReportOptions, report

day = dt.date.fromisoformat

NO_FEES = {"management_fee": "0%", "performance_fee": []}
TERMS = {"name": "Sample Fund", "currency": "EUR", "valuation_basis": "before_dealing"}


def event(date, kind, amount=None, **fields):
    amounts = {} if amount is None else {"amount": str(amount)}
    return {"date": str(date), "type": kind, **amounts, **fields}


def subscription(date, amount, investor="A"):
    return event(date, "subscription", amount, investor=investor)


def holding(date, name, amount, asset_type="equity", **fields):
    return event(date, "holding", amount, name=name, asset_type=asset_type, **fields)


def prices(by_date, **fields):
    return [event(date, "price", amount, **fields) for date, amount in by_date.items()]


def every(step, first, last):
    """The days from `first` to `last`, `step` days apart."""
    first, last = day(str(first)), day(str(last))
    return [first + dt.timedelta(days=n) for n in range(0, (last - first).days + 1, step)]


def month_ends(first, last):
    return [each for each in every(1, first, last) if (each + dt.timedelta(days=1)).day == 1]


def valuations(days, amount):
    return [event(each, "valuation", amount) for each in days]


def walk(days, returns):
    """Prices from 100 that move by `returns`, each to twelve decimals."""
    amounts, price = [Decimal(100)], Fraction(100)
    for each in returns:
        price = round(price * (1 + Fraction(each)), 12)
        amounts.append(Context(prec=40).divide(price.numerator, price.denominator))
    return prices(dict(zip(days, amounts, strict=False)))


class Book:
    def __init__(self, *events, amended=None, **terms):
        live = LiveEvents()
        for date, changes in {"1900-01-01": {}, **(amended or {})}.items():
            stated = to_terms(TERMS | terms | changes, "terms")
            live.add(TermsEvent(date=date, ref=f"terms-{date}", terms=stated))
        places = stated.minor_unit
        for row, fields in enumerate(events, 1):
            live.add(to_event({"ref": f"E{row:06}"} | fields, places, "events", row))
        self.timeline = live.timeline()
        self.viewed = Counter()

    def days(self, view, first, last):
        for each in replay(self.timeline, until=last):
            if each.date >= first and (value := view.of(each)) is not None:
                self.viewed[view.name] += 1
                yield value

    def report(self, method, as_of=None, **options):
        as_of = as_of and day(str(as_of))
        return Rows(report(self.timeline, self.days, method, as_of, ReportOptions(**options)))


class Rows(list):
    def all(self, figure, period=None, name=None):
        return [
            row
            for row in self
            if row.figure == figure and period in (None, row.period) and name in (None, row.name)
        ]

    def one(self, *key, **named):
        [row] = self.all(*key, **named)
        return row

    def value(self, *key, **named):
        """As printed, so that the number of decimals is checked too."""
        value = self.one(*key, **named).value
        return None if value is None else str(value)

    def dates(self, *key, **named):
        row = self.one(*key, **named)
        return str(row.start), str(row.end)

    def why_empty(self, *key, **named):
        row = self.one(*key, **named)
        assert row.value is None
        return row.note

    def by_name(self, figure):
        return [(row.name, str(row.value)) for row in self.all(figure)]

    def periods(self, figure):
        return [row.period for row in self.all(figure)]

"""All that a report may know, gathered in one replay."""

import datetime as dt
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import TypeVar

from events.fields import FIRST_DAY
from events.messages import message
from events.model import Distribution, Split
from events.money import from_minor
from events.terms import STANDARD_CLASS, Terms
from projections.engine.day import Day
from projections.engine.exact import quotient
from projections.engine.timeline import Timeline
from projections.reports.choices import ReportOptions
from projections.reports.measurement import Unsupported
from projections.reports.prices import Prices, Quote, Vacancy, paid_out, unsplit
from projections.reports.risk import RiskRecord
from projections.reports.samples import Sampler
from projections.reports.totals import DaysNeeded, Totals, totals_of
from projections.views.listings import unit_prices
from projections.views.rows import UnitPrice

# Replays the whole timeline up to a date.
Replayer = Callable[[dt.date], Iterable[Day]]

_OfAClass = TypeVar("_OfAClass", Distribution, Split)


class Facts:
    """The book as it stands on `end`, the day that the report is about, for one class.

    `rows` are the series' prices as published. `emptied` are the valuation days that left the fund
    with no holder.
    """

    def __init__(
        self,
        timeline: Timeline,
        options: ReportOptions,
        end: dt.date,
        rows: Iterable[UnitPrice],
        totals: Iterable[Totals],
        emptied: Collection[dt.date] = (),
    ) -> None:
        self.timeline, self.options, self.end = timeline, options, end
        self.share_class = options.share_class or STANDARD_CLASS
        self.terms = self.terms_on(end)
        self.published = [row for row in rows if row.date <= end]
        self.totals = [each for each in totals if each.date <= end]
        self.splits = self._of_the_class(timeline.splits)
        quotes = [Quote(row.date, Fraction(row.price)) for row in self.published]
        paid = paid_out(self._of_the_class(timeline.distributions))
        days = [*(row.date for row in self.published), end]
        self.prices = Prices(
            options.series,
            unsplit(quotes, self.splits),
            unsplit(paid, self.splits),
            _vacancies(days, emptied),
        )
        self.sampler = Sampler(self.prices, end)

    def terms_on(self, day: dt.date) -> Terms:
        return self.timeline.agreement.on(day).terms.scheme_of(share_class=self.share_class)

    def levels_of(self, index: str | None) -> list[Quote]:
        levels = self.timeline.indexes.get(index or "", [])
        return [Quote(each.date, Fraction(each.amount)) for each in levels if each.date <= self.end]

    @cached_property
    def risk(self) -> RiskRecord:
        return RiskRecord(self.sampler, [each.date for each in self.timeline.reclassifications])

    @cached_property
    def filled_risk(self) -> RiskRecord:
        levels = self.levels_of(self.terms.risk_proxy)
        return RiskRecord(self.sampler, self.risk.reclassified, levels) if levels else self.risk

    @property
    def launch(self) -> dt.date:
        """The book's first valuation day: that of the first order, as the fund was empty."""
        orders = self.timeline.orders
        if not orders or orders[0].earliest > self.end:
            raise no_valuation_day(self.end)
        return orders[0].earliest

    @property
    def founded(self) -> dt.date:
        """The launch, unless earlier prices show that the fund is older than its book."""
        return min([self.launch, *(price.date for price in self.timeline.prices[:1])])

    def amount(self, minor_units: int) -> Fraction:
        return Fraction(from_minor(minor_units, self.terms.minor_unit))

    def money(self, amount: Fraction) -> Decimal:
        return quotient(amount.numerator, amount.denominator, self.terms.minor_unit)

    def _of_the_class(self, events: Iterable[_OfAClass]) -> list[_OfAClass]:
        return [each for each in events if (each.share_class or STANDARD_CLASS) == self.share_class]


def no_valuation_day(end: dt.date) -> Unsupported:
    return Unsupported(message("the book has no valuation day by {day}, so no net assets", day=end))


def _vacancies(days: Sequence[dt.date], emptied: Collection[dt.date]) -> list[Vacancy]:
    found: list[Vacancy] = []
    for day, following in pairwise(days):
        if day in emptied:
            start = found.pop().start if found and found[-1].end == day else day
            found.append(Vacancy(start, following))
    return found


def gather(
    timeline: Timeline,
    days: Replayer,
    as_of: dt.date | None,
    options: ReportOptions,
    report_day: Callable[[dt.date], dt.date],
    days_needed: DaysNeeded | None,
) -> Facts | None:
    """Replays at most once. None where neither `as_of` nor a price gives the report a date."""
    market = [UnitPrice(p.date, p.amount) for p in timeline.prices if p.series == "market"]
    on_market = options.series == "market"
    if on_market and as_of is None:
        if not market:
            return None
        as_of = market[-1].date

    totals: list[Totals] = []
    emptied: set[dt.date] = set()

    def replayed() -> Iterator[Day]:
        # The last price is of the last valuation, or of a later order into an empty fund.
        earliest = as_of or (timeline.valuations[-1].date if timeline.valuations else FIRST_DAY)
        is_needed = days_needed(timeline, report_day(earliest)) if days_needed else None
        for day in days(report_day(as_of) if as_of else dt.date.max):
            if is_needed and is_needed(day):
                totals.append(totals_of(day))
            if not day.value_after and not on_market:
                emptied.add(day.date)
            yield day

    own = unit_prices(timeline, replayed()) if days_needed or not on_market else []
    rows = market if on_market else own
    if as_of is None and not rows:
        return None
    return Facts(timeline, options, report_day(as_of or rows[-1].date), rows, totals, emptied)

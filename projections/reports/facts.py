"""All that a report may know, gathered in one replay."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from fractions import Fraction

from events.fields import FIRST_DAY
from events.money import from_minor, grouped
from projections.engine.day import Day
from projections.engine.exact import quotient
from projections.engine.timeline import Timeline
from projections.reports.choices import ReportOptions
from projections.reports.measurement import Unsupported
from projections.reports.prices import Prices
from projections.reports.risk import Standing, standings
from projections.reports.samples import Cadence, Sampler
from projections.reports.totals import DaysNeeded, Totals, totals_of
from projections.views.listings import unit_prices
from projections.views.rows import UnitPrice

# Replays the whole timeline up to a date.
Replayer = Callable[[dt.date], Iterable[Day]]


class Facts:
    """The book as it stands on `end`, the day that the report is about."""

    def __init__(
        self,
        timeline: Timeline,
        options: ReportOptions,
        end: dt.date,
        rows: Iterable[UnitPrice],
        totals: Iterable[Totals],
    ) -> None:
        self.timeline, self.options, self.end = timeline, options, end
        self.terms = timeline.agreement.on(end).terms
        known = [row for row in rows if row.date <= end]
        self.prices = Prices(options.series, known, timeline.distributions)
        self.sampler = Sampler(self.prices, end)
        self.totals = [each for each in totals if each.date <= end]
        self._standings: dict[Cadence, list[Standing]] = {}

    @property
    def launch(self) -> dt.date:
        """The book's first valuation day: that of the first order, as the fund was empty."""
        orders = self.timeline.orders
        if not orders or orders[0].date > self.end:
            raise Unsupported(f"the book has no valuation day by {self.end}, so no net assets")
        return orders[0].date

    @property
    def founded(self) -> dt.date:
        """The launch, unless earlier prices show that the fund is older than its book."""
        return min([self.launch, *(price.date for price in self.timeline.prices[:1])])

    def standings(self, cadence: Cadence) -> list[Standing]:
        if cadence not in self._standings:
            self._standings[cadence] = list(standings(self.sampler, cadence))
        return self._standings[cadence]

    def amount(self, minor_units: int) -> Fraction:
        return Fraction(from_minor(minor_units, self.terms.minor_unit))

    def money(self, amount: Fraction) -> Decimal:
        return quotient(amount.numerator, amount.denominator, self.terms.minor_unit)

    def spelled(self, amount: Fraction) -> str:
        return grouped(self.money(amount))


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

    def replayed() -> Iterator[Day]:
        # The last price is of the last valuation, or of a later order into an empty fund.
        earliest = as_of or (timeline.valuations[-1].date if timeline.valuations else FIRST_DAY)
        is_needed = days_needed(timeline, report_day(earliest)) if days_needed else None
        for day in days(report_day(as_of) if as_of else dt.date.max):
            if is_needed and is_needed(day):
                totals.append(totals_of(day))
            yield day

    own = unit_prices(timeline, replayed()) if days_needed or not on_market else []
    rows = market if on_market else own
    if as_of is None and not rows:
        return None
    return Facts(timeline, options, report_day(as_of or rows[-1].date), rows, totals)

"""Holds everything that a report's measures may read of the book."""

import datetime as dt
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, TypeVar

from events.messages import Message, message
from events.model import Distribution, Reclassify, Split
from events.money import from_minor
from events.terms import STANDARD_CLASS, Terms
from projections.engine import Timeline, to_places
from projections.reports.report_options import ReportOptions
from projections.reports.series.measurement import Unsupported
from projections.reports.series.prices import EmptySpan, Prices, Quote, paid_out, unsplit
from projections.reports.series.risk import RiskHistory
from projections.reports.series.samples import Sampler
from projections.reports.series.totals import Totals, totals_of
from projections.views.figures.daily import DaySummary, DayTotals
from projections.views.figures.rows import Deal, UnitPrice
from projections.views.figures.terms_in_force import terms_in_force

_OfAClass = TypeVar("_OfAClass", Distribution, Split)


class Assets(NamedTuple):
    """Holds the first valuation day and the daily totals of the whole fund, or of one class."""

    launch: dt.date | None
    totals: list[Totals]


class Facts:
    """Describes one class as the book stands on `end`, the day that the report is about.

    `rows` are the series' prices as published. `deals` are those of the investor asked about.
    """

    def __init__(
        self,
        timeline: Timeline,
        options: ReportOptions,
        end: dt.date,
        rows: Iterable[UnitPrice],
        valued: Iterable[DaySummary],
        totals: Iterable[DayTotals] = (),
        deals: Iterable[Deal] = (),
    ) -> None:
        self.timeline, self.options, self.end = timeline, options, end
        self.share_class = options.share_class or STANDARD_CLASS
        self.terms = self.terms_on(end)
        self.published = [row for row in rows if row.date <= end]
        self._valued = [day for day in valued if day.date <= end]
        self._totals, self.deals = list(totals), list(deals)
        self.fund = self._assets(None)
        self.splits = self._of_the_class(timeline.splits)
        quotes = [Quote(row.date, Fraction(row.price)) for row in self.published]
        paid = paid_out(self._of_the_class(timeline.distributions))
        self.prices = Prices(
            options.series,
            unsplit(quotes, self.splits),
            unsplit(paid, self.splits),
            _empty_spans(self._valued, self.share_class, end) if options.series == "nav" else (),
        )
        self.sampler = Sampler(self.prices, end)

    @cached_property
    def own(self) -> Assets:
        """Returns the assets of the class. `fund` has those of all classes together."""
        own = self._assets(self.share_class)
        if self.fund.launch and not own.launch:
            raise Unsupported(message("this class has had no deal by {day}", day=self.end))
        return own

    @cached_property
    def has_other_classes(self) -> bool:
        return any(day.prices.keys() - {self.share_class} for day in reversed(self._valued))

    def terms_on(self, day: dt.date) -> Terms:
        """Returns the class's standard terms, as last amended by that day."""
        return self._scheme(self.timeline.terms_history.on(day).number)

    def charges_on(self, day: dt.date) -> Terms:
        """Returns the same terms, overlaid by those of any investor whom the report is for."""
        history = self.timeline.terms_history
        return history.scheme(history.on(day).number, self.options.investor or "", self.share_class)

    def terms_in_force(self) -> Terms:
        """Returns the terms that apply at the end. An amended fee waits for its next period."""
        if not self._valued:
            return self.terms
        return terms_in_force(self.terms, *map(self._scheme, self._valued[-1].versions))

    def levels_of(self, index: str | None) -> list[Quote]:
        """Returns the levels of an index, up to the report's day."""
        levels = self.timeline.indexes.get(index or "", [])
        return [Quote(each.date, Fraction(each.amount)) for each in levels if each.date <= self.end]

    @cached_property
    def risk(self) -> RiskHistory:
        """Returns the history of the risk class, from the class's own prices alone."""
        return RiskHistory(self.sampler, [each.date for each in self.timeline.of(Reclassify)])

    @cached_property
    def filled_risk(self) -> RiskHistory:
        """Returns the same history with the `risk_proxy` index before the first price, if any."""
        levels = self.levels_of(self.terms.risk_proxy)
        return RiskHistory(self.sampler, self.risk.reclassified, levels) if levels else self.risk

    @property
    def founded(self) -> dt.date:
        """Returns the fund's launch, or its first price if the fund is older than its book."""
        if self.fund.launch is None:
            raise no_valuation_day(self.end)
        return min([self.fund.launch, *(price.date for price in self.timeline.prices[:1])])

    @property
    def starts_with_the_fund(self) -> bool:
        """Says whether the prices start at the launch, unlike a later class's or listing's."""
        firsts = [price.date for price in self.timeline.prices if price.series == "nav"][:1]
        firsts += [day.date for day in self._valued[:1]]
        return not any(first < day for first in firsts for day in self.prices.dates[:1])

    def amount(self, minor_units: int) -> Fraction:
        """Converts minor units to an exact amount in the currency."""
        return Fraction(from_minor(minor_units, self.terms.minor_unit))

    def money(self, amount: Fraction) -> Decimal:
        """Rounds an amount to the currency's decimals."""
        return to_places(amount, self.terms.minor_unit)

    def _scheme(self, version: int) -> Terms:
        return self.timeline.terms_history.scheme(version, "", self.share_class)

    def _assets(self, name: str | None) -> Assets:
        days = [day for day in self._valued if name is None or name in day.prices]
        totals = [totals_of(day, name) for day in self._totals if name in day.lines]
        return Assets(days[0].date if days else None, totals)

    def _of_the_class(self, events: Iterable[_OfAClass]) -> list[_OfAClass]:
        return [each for each in events if (each.share_class or STANDARD_CLASS) == self.share_class]


def of_the_class(facts: Facts) -> tuple[Message, ...]:
    """Returns a note that a figure is the class's own, if the fund has other classes."""
    return (message("of this class alone"),) if facts.has_other_classes else ()


def of_the_fund(facts: Facts) -> tuple[Message, ...]:
    """Returns a note that a figure is the whole fund's, if the fund has other classes."""
    return (message("of the whole fund"),) if facts.has_other_classes else ()


def no_valuation_day(end: dt.date) -> Unsupported:
    return Unsupported(message("the book has no valuation day by {day}, so no net assets", day=end))


def _empty_spans(days: Sequence[DaySummary], name: str, end: dt.date) -> list[EmptySpan]:
    """Returns the spans in which that class had no holders, with adjoining ones merged."""
    found: list[EmptySpan] = []
    for place, day in enumerate(days, 1):
        if day.has_no_holder_in(name):
            start = found.pop().start if found and found[-1].end == day.date else day.date
            until = days[place].date if place < len(days) else end
            found.append(EmptySpan(start, until, day.is_emptied))
    return found

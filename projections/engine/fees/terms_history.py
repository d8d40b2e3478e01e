"""Which terms apply to whom, and from when."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from events.model import TermsEvent
from events.schemes import NO_BENCHMARK, PERFORMANCE_TERMS, OwnTerms, Scheme
from events.terms import Terms
from projections.engine.fees.clock_reading import INDEX_DAYS
from projections.engine.fees.clocks import Ticks, performance_period_of
from projections.engine.fees.schedule import FeeSchedule, YearlyRate

_NOTHING_OWN = OwnTerms()


class TermsVersion(NamedTuple):
    """The terms as one `terms` event states them."""

    number: int
    date: dt.date
    ref: str
    terms: Terms


class TermsHistory:
    """Every edition of the terms, by date, and which features any of them uses."""

    def __init__(self, events: Sequence[TermsEvent]) -> None:
        self.versions = [TermsVersion(n, e.date, e.ref, e.terms) for n, e in enumerate(events)]
        self.starts = [event.date for event in events]
        schemes = list(self._schemes())
        self.benchmarks = {each.benchmark or NO_BENCHMARK for each in schemes} - {NO_BENCHMARK}
        self.has_marks = any(each.high_water_mark for each in schemes)
        self.has_daily_base = any(each.management_fee_on == "daily" for each in schemes)
        self.most_tiers = max(len(each.performance_fee or ()) for each in schemes)
        self._forgets = any(isinstance(each.loss_memory_years, int) for each in schemes)
        self.posted_from = min(
            (each.date for each in self.versions if each.terms.settlement == "posted"),
            default=dt.date.max,
        )
        self.keeps_cash = self.posted_from < dt.date.max
        self.longest_wait = max(
            max(terms.subscription_notice_days, terms.redemption_notice_days)
            + (terms.cut_off is not None)
            for *_, terms in self.versions
        )
        # What is dated this long before a fee day can still matter after it.
        self.look_back = dt.timedelta(max(self.longest_wait, INDEX_DAYS * bool(self.benchmarks)))
        self.in_force = cache(lambda fees, performance: TermsInForce(self, fees, performance))

    def _schemes(self) -> Iterator[Scheme | OwnTerms]:
        for *_, terms in self.versions:
            yield terms
            yield from terms.classes.values()
            yield from terms.investors.values()

    def on(self, day: dt.date) -> TermsVersion:
        return self.versions[max(0, bisect_right(self.starts, day) - 1)]

    def date_of_loss(self, day: dt.date) -> Ticks:
        """The start of its performance period. Losses that can never expire are kept as one."""
        return performance_period_of(day, self.on(day).terms).start if self._forgets else 0

    def scheme(self, version: int, investor: str, share_class: str, joined: int = 0) -> Terms:
        """A class that is newer than the edition has the terms that it was brought in with.

        An investor who `joined` under a newer one has that one's table of their own.
        """
        later = (each.terms.classes for each in self.versions[version:])
        overlays = (
            next((each[share_class] for each in later if share_class in each), _NOTHING_OWN),
            self.versions[max(version, joined)].terms.investors.get(investor, _NOTHING_OWN),
        )
        stated = {term: value for own in overlays for term, value in own.stated().items()}
        terms = self.versions[version].terms
        return terms.model_copy(update=stated) if stated else terms


class TermsInForce:
    """The fee terms of a period begun. The performance fee's may be of an earlier edition."""

    def __init__(self, history: TermsHistory, fees: int, performance: int) -> None:
        self.history = history
        self.version, self.performance = (
            history.versions[fees],
            history.versions[performance],
        )
        # On the daily base, a later edition's rate applies within the period.
        versions = history.versions[performance : None if history.has_daily_base else fees + 1]
        self.own = {name for each in versions for name in each.terms.investors}
        self._schedule = cache(self._new_schedule)

    def schedule(self, investor: str, share_class: str, joined: int = 0) -> FeeSchedule:
        return self._schedule(
            investor if joined or investor in self.own else "", share_class, joined
        )

    def unit_schedule(self, share_class: str) -> FeeSchedule:
        return self._schedule("", share_class, 0, is_unit=True)

    def joining(self, investor: str, today: TermsVersion) -> int:
        """Someone who holds nothing gets their own terms of today, even in a period begun."""
        if today.number <= self.performance.number:
            return 0
        return today.number if investor in self.own or investor in today.terms.investors else 0

    def _new_schedule(
        self, investor: str, share_class: str, joined: int, *, is_unit: bool = False
    ) -> FeeSchedule:
        def under(version: TermsVersion) -> Terms:
            return self.history.scheme(version.number, investor, share_class, joined)

        performance = under(self.performance)
        scheme = under(self.version).model_copy(
            update={term: getattr(performance, term) for term in PERFORMANCE_TERMS}
        )
        stated = [scheme.management_fee]
        if scheme.management_fee_on == "daily":
            stated = [under(version).management_fee for version in self.history.versions]
        if is_unit:
            stated = [fee if isinstance(fee, str) else fee[0].rate for fee in stated]
        return FeeSchedule(scheme, [YearlyRate(fee, scheme.minor_unit) for fee in stated])

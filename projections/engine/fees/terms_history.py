"""Says which terms apply to whom, and from when."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple, TypeVar

from events.model import TermsEvent
from events.schemes import NO_BENCHMARK
from events.terms import PERFORMANCE_TERMS, Terms
from projections.engine.fees.clock_reading import INDEX_DAYS
from projections.engine.fees.clocks import Ticks, performance_period_of
from projections.engine.fees.schedule import FeeSchedule, YearlyRate

_Value = TypeVar("_Value")


class TermsVersion(NamedTuple):
    """Holds the terms as one `terms` event states them. Versions are numbered from 0."""

    number: int
    date: dt.date
    ref: str
    terms: Terms


class TermsHistory:
    """Holds every version of the terms by date, and knows which features any of them uses."""

    def __init__(self, events: Sequence[TermsEvent]) -> None:
        self.versions = [TermsVersion(n, e.date, e.ref, e.terms) for n, e in enumerate(events)]
        self.starts = [event.date for event in events]
        self.benchmarks = set(self._stated(lambda each: each.benchmark)) - {NO_BENCHMARK}
        self.has_marks = any(self._stated(lambda each: each.high_water_mark))
        self.has_daily_base = "daily" in self._stated(lambda each: each.management_fee_on)
        self.has_lock_up = any(self._stated(lambda each: each.lock_up_months))
        self.most_tiers = max(map(len, self._stated(lambda each: each.performance_fee)))
        self._forgets = bool(set(self._stated(lambda each: each.loss_memory_years)) - {"never"})
        self.posted_from = min(
            (each.date for each in self.versions if each.terms.settlement == "posted"),
            default=dt.date.max,
        )
        self.keeps_cash = self.posted_from < dt.date.max
        accounts = (account for each in self.versions for account in each.terms.bank_accounts)
        self.bank_accounts = list(dict.fromkeys(accounts))  # with any, the book keeps bank lines
        self.longest_wait = max(
            max(terms.subscription_notice_days, terms.redemption_notice_days)
            + (terms.cut_off is not None)
            for *_, terms in self.versions
        )
        # What is dated this long before a fee day can still matter after it.
        self.look_back = dt.timedelta(max(self.longest_wait, INDEX_DAYS * bool(self.benchmarks)))
        self.in_force = cache(lambda fees, performance: TermsInForce(self, fees, performance))

    def _stated(self, term: Callable[[Terms], _Value]) -> list[_Value]:
        """Returns each value that any version states for one term, for anyone."""
        return [value for *_, terms in self.versions for value in terms.stated_values(term)]

    def on(self, day: dt.date) -> TermsVersion:
        """Returns the version that was last agreed from that day or earlier."""
        return self.versions[max(0, bisect_right(self.starts, day) - 1)]

    def error_threshold(self, day: dt.date) -> str | None:
        """Returns the threshold in force on that day, or else the newest."""
        return self.on(day).terms.error_threshold or self.versions[-1].terms.error_threshold

    def date_of_loss(self, day: dt.date) -> Ticks:
        """Dates a loss by its performance period. Losses that never expire all share one date."""
        return performance_period_of(day, self.on(day).terms).start if self._forgets else 0

    def scheme(self, version: int, investor: str, share_class: str, joined: int = 0) -> Terms:
        """Returns one version's terms, overlaid by a class's and then by an investor's own.

        A class that is newer than the version has the terms that it was brought in with. An
        investor who `joined` under a newer version has their own terms of that one.
        """
        later = (each.terms.classes for each in self.versions[version:])
        overlays = (
            next((each[share_class] for each in later if share_class in each), None),
            self.versions[max(version, joined)].terms.investors.get(investor),
        )
        stated = {term: value for own in overlays if own for term, value in own.stated().items()}
        terms = self.versions[version].terms
        return terms.model_copy(update=stated) if stated else terms


class TermsInForce:
    """Holds the fee terms of a period that has begun.

    `version` is the one that the fee period began under. `performance` is the one that the
    performance period began under, which may be earlier. `own` has the investors with terms of
    their own.
    """

    def __init__(self, history: TermsHistory, fees: int, performance: int) -> None:
        self.history = history
        self.version, self.performance = (
            history.versions[fees],
            history.versions[performance],
        )
        # On the daily base, a later version's rate applies within the period.
        versions = history.versions[performance : None if history.has_daily_base else fees + 1]
        self.own = {name for each in versions for name in each.terms.investors}
        self._schedule = cache(self._new_schedule)

    def schedule(self, investor: str, share_class: str, joined: int = 0) -> FeeSchedule:
        return self._schedule(
            investor if joined or investor in self.own else "", share_class, joined
        )

    def unit_schedule(self, share_class: str) -> FeeSchedule:
        """Returns the schedule of a class's reference unit, which pays the first band's rate."""
        return self._schedule("", share_class, 0, is_unit=True)

    def joining(self, investor: str, today: TermsVersion) -> int:
        """Returns the version whose own terms a newcomer gets at once, or 0 if there is none."""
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

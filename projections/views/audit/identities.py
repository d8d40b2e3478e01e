"""Checks the sums that must hold in any replay, and makes a digest of the final figures."""

import hashlib
from collections.abc import Iterable, Iterator

from events.money import from_minor, to_minor
from projections.engine import CarriedForward, Day


class Identities:
    """Checks that the investors' rows and the balances add up to the valuations and deals."""

    def __init__(self, start: CarriedForward | None = None) -> None:
        self.rows = 0
        self._value = start.value if start else 0
        self._owed = sum(owed.amount for owed in start.owed.values()) if start else 0
        self._market_gain = 0
        self._last_fee_day = start

    def broken_on(self, day: Day) -> Iterator[str]:
        """Yields each sum that fails on the next day. Rows are checked on fee days and the last."""
        yield from self._follow_money(day)
        yield from self._follow_cash(day)
        if day.is_fee_day or day.is_last:
            yield from self._check_rows(day)

    def _follow_money(self, day: Day) -> Iterator[str]:
        """Checks that the value after dealing is the value before, less fees, plus the deals."""
        distributed = dealt = 0
        for deal in day.deals:
            flow = deal.flow - deal.management - deal.performance
            if deal.type == "distribution":
                distributed += flow
            else:
                dealt += flow
        kept = sum(deal.units.kept for deal in day.deals if deal.units)  # a gain of the holders'
        self._market_gain += day.value_before - (self._value + distributed) + kept
        self._value = day.value_before - sum(day.fees_charged) + dealt + kept
        yield from _unequal(day, "value after dealing", day.value_after, self._value)

    def _follow_cash(self, day: Day) -> Iterator[str]:
        """Checks that fees and deals, which move no cash, leave total assets as they were."""
        if day.date < day.accounts.posted_from:
            return
        self._owed += sum(movement.amount for movement in day.movements)
        assets = day.value_before + sum(day.owed_before.values())
        if day.valuation and day.basis == "total_assets":
            assets = to_minor(day.valuation.amount, day.places)
        assets += sum(deal.amount for deal in day.deals if deal.type == "opening")
        found = day.value_after + self._owed
        yield from _unequal(day, "holders' value with all balances", found, assets)
        if day.is_fee_day or day.is_last:
            found = sum(owed.amount for owed in day.accounts.balances.values())
            yield from _unequal(day, "sum of all balances", found, self._owed)

    def _check_rows(self, day: Day) -> Iterator[str]:
        for holder, fault in day.stakes.faulty_rows(self._last_fee_day):
            yield f"{day.date}, {' '.join(holder).strip()}: {fault}"
        self.rows += day.stakes.rows().count_rows()
        sums = day.stakes.totals()[None]
        accrued = sums.management_fee_accrued + sums.performance_fee_accrued
        yield from _unequal(day, "sum of post_fee_nav", sums.post_fee_nav, self._value - accrued)
        yield from _unequal(day, "sum of gain", sums.gain, self._market_gain)
        self._market_gain, self._last_fee_day = 0, day.carried


def _unequal(day: Day, what: str, found: int, expected: int) -> Iterator[str]:
    if found != expected:
        amounts = [from_minor(amount, day.places) for amount in (found, expected)]
        yield f"{day.date}: the {what} is {amounts[0]}; valuations and deals give {amounts[1]}"


def final_digest(days: Iterable[Day]) -> str:
    """Returns the SHA-256 of every fee day's prices, rows and deals.

    Checkpoints rest on this exact text. The standard class is not named, and a row ends at
    `loss_carried`. A unit fund adds its deals' units and tax, and its classes' totals.
    """
    digest = hashlib.sha256()
    for day in days:
        if not day.is_fee_day:
            continue
        records: list[tuple[object, ...]] = [
            ("fee_day", day.date, price, *_named(name)) for name, price in day.prices.items()
        ]
        records += [
            ("row", investor, *line[:10], *_named(name))
            for (investor, name), line in day.stakes.rows().select().amounts().items()
        ]
        for d in day.period_deals:
            amounts: tuple[int, ...] = (d.amount, d.charge, d.management, d.performance)
            amounts += (d.units.number, d.units.tax) if d.units else ()
            records.append((d.type, d.date, d.ref, d.investor, *amounts, *_named(d.share_class)))
        if day.terms.version.terms.has_fixed_units:
            records += [("class", name, *sums) for name, sums in day.stakes.totals().items()]
        digest.update("".join(["\t".join(map(str, record)) + "\n" for record in records]).encode())
    return digest.hexdigest()


def _named(share_class: str) -> tuple[str, ...]:
    return (share_class,) if share_class else ()

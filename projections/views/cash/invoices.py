"""Works out what the manager may bill for some days, and how the fund's account with it stands."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from attrs import frozen

from projections.engine import (
    MANAGER,
    CarriedForward,
    Day,
    DealRecord,
    FeeAmounts,
    Timeline,
    replay_movements,
    since_the_last_day,
)

ByKind = Mapping[str, int]  # a rebate is negative

_CASH = ("cash_out", "cash_in", "adjustment")


@frozen
class Invoice:
    """Holds an invoice's figures, in minor units."""

    first: dt.date
    last: dt.date
    due: Mapping[str, ByKind]  # by class
    accrued_on: dt.date
    accrued: Mapping[str, ByKind]  # by class
    owed_before: int
    settled: Mapping[str, int]  # signed, so that owed_before + total + these = owed_after
    owed_after: int
    is_provisional: bool  # more may yet fall due in these days
    kept: int  # the charges that stayed in the fund

    @property
    def total(self) -> int:
        return _sum(self.due)


def invoice_of(
    timeline: Timeline,
    start: CarriedForward | None,
    days: Iterable[Day],
    first: dt.date,
    last: dt.date,
) -> Invoice | None:
    """Returns the invoice, or None if the book has no figures for these days.

    `days` follow `start`, from no later than the last valuation day before `first` up to `last`.
    """
    due: dict[str, Counter[str]] = defaultdict(Counter)
    accrued: dict[str, ByKind] = {}
    closing, kept = None, 0
    for closing in days:
        _bill(due, (deal for deal in closing.deals if deal.date >= first))
        if closing.date >= first:
            kept += sum(deal.charge - deal.charge_to_manager for deal in closing.deals)
            for name, fees in _by_kind(closing.stakes.charged_by_class()).items():
                due[name].update(fees)
        if closing.is_last:
            accrued = _by_kind(closing.stakes.accrued_by_class())
    has_later = any(valuation.date > last for valuation in timeline.valuations)
    if closing is None or (closing.date < first and not has_later):
        return None
    if any(closing.date < each.date <= last for each in timeline.distributions):
        paid, _ = since_the_last_day(timeline, start, last)
        _bill(due, (deal for deal in paid if deal.date >= first))
    before, moved = _account(timeline, start, first, last)
    settled = {kind: moved.pop(kind, 0) for kind in _CASH}
    # What fell due while the book kept no accounts made no movement.
    settled["counted_as_paid"] = moved.total() - _sum(due)
    reached = closing.period.last if closing.is_fee_day else closing.date
    after = before + _sum(due) + sum(settled.values())
    is_provisional = reached < last and not has_later
    return Invoice(
        first, last, due, closing.date, accrued, before, settled, after, is_provisional, kept
    )


def _sum(classes: Mapping[str, ByKind]) -> int:
    return sum(sum(kinds.values()) for kinds in classes.values())


def _bill(due: dict[str, Counter[str]], deals: Iterable[DealRecord]) -> None:
    """Adds the fees, charges and rebates of those deals to what is due."""
    for deal in deals:
        own = due[deal.share_class]
        own["management_fee"] += deal.management
        own["performance_fee"] += deal.performance
        kind = "entry_charge" if deal.type == "subscription" else "exit_charge"
        own[kind] += deal.charge_to_manager
        own["rebate"] -= deal.amount if deal.type == "rebate" else 0


def _by_kind(by_class: Mapping[str, FeeAmounts]) -> dict[str, ByKind]:
    return {
        name: {"management_fee": fees.management, "performance_fee": fees.performance}
        for name, fees in by_class.items()
    }


def _account(
    timeline: Timeline, start: CarriedForward | None, first: dt.date, last: dt.date
) -> tuple[int, Counter[str]]:
    """Returns what the manager was owed before `first`, and the movements since by type."""
    carried = start.owed.get(("fees", MANAGER)) if start else None
    before, moved = carried.amount if carried else 0, Counter[str]()
    is_kept = timeline.terms_history.posted_from <= last
    for movement in replay_movements(timeline, start, last) if is_kept else ():
        if movement.account == "fees" and movement.date < first:
            before += movement.amount
        elif movement.account == "fees":
            moved[movement.type] += movement.amount
    return before, moved

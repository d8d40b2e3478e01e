"""The sums that must hold in any replay, and a digest of the figures that are final."""

import hashlib
from collections.abc import Iterable, Iterator

from events.money import from_minor
from projections.engine.day import Day
from projections.views.balances import Line, Positions


class Identities:
    """Holds the investors' rows against the valuations and deals, which they must add up to."""

    def __init__(self) -> None:
        self.rows = 0
        self._value = 0
        self._market_gain = 0
        self._brought_forward: dict[str, int] = {}

    def broken_on(self, day: Day) -> Iterator[str]:
        """Money is followed on every day, and the rows on fee days and the last day."""
        yield from self._follow_money(day)
        if day.is_fee_day or day.is_last:
            yield from self._check_rows(day)

    def _follow_money(self, day: Day) -> Iterator[str]:
        distributed = dealt = 0
        for deal in day.deals:
            flow = deal.flow - deal.management - deal.performance
            if deal.type == "distribution":
                distributed += flow
            else:
                dealt += flow
        self._market_gain += day.value_before - (self._value + distributed)
        fees = sum(map(sum, day.charged.fees)) if day.charged else 0
        self._value = day.value_before - fees + dealt
        yield from _unequal(day, "value after dealing", day.value_after, self._value)

    def _check_rows(self, day: Day) -> Iterator[str]:
        positions = Positions(day)
        lines = {investor: positions.line(investor) for investor in positions.investors()}
        self.rows += len(lines)
        for investor, line in lines.items():
            if fault := _fault(line, self._brought_forward.pop(investor, 0)):
                yield f"{day.date}, {investor}: {fault}"
        for investor in self._brought_forward:
            yield f"{day.date}, {investor}: a balance was carried forward, but has no row"
        total = Line(*map(sum, zip(*lines.values(), strict=True))) if lines else Line(*[0] * 10)
        if total != positions.totals():
            yield f"{day.date}: the rows do not add up to the fund's totals"
        accrued = 0
        if not day.is_fee_day:
            charged = sum(deal.management + deal.performance for deal in day.period_deals)
            accrued = total.management_fee + total.performance_fee - charged
        yield from _unequal(day, "sum of post_fee_nav", total.post_fee_nav, self._value - accrued)
        yield from _unequal(day, "sum of gain", total.gain, self._market_gain)
        self._market_gain = 0
        self._brought_forward = {
            investor: line.post_fee_nav for investor, line in lines.items() if line.post_fee_nav
        }


def _fault(line: Line, brought_forward: int) -> str:
    opening, paid_in, paid_out, paid, gain, pre_fee, management, performance, post_fee, loss = line
    if opening != brought_forward:
        return "opening_nav is not the last fee day's post_fee_nav"
    if pre_fee != opening + paid_in - paid_out - paid + gain:
        return "pre_fee_nav is not opening_nav with the period's deals and gain"
    if post_fee != pre_fee - management - performance:
        return "post_fee_nav is not pre_fee_nav less both fees"
    if min(management, performance, post_fee, loss) < 0:
        return "a fee or a balance is negative"
    return ""


def _unequal(day: Day, what: str, found: int, expected: int) -> Iterator[str]:
    if found != expected:
        amounts = [from_minor(amount, day.places) for amount in (found, expected)]
        yield f"{day.date}: the {what} is {amounts[0]}; valuations and deals give {amounts[1]}"


def final_digest(days: Iterable[Day]) -> str:
    """SHA-256 of every fee day's price, rows and deals. Checkpoints rest on this exact text."""
    digest = hashlib.sha256()
    for day in days:
        if not day.is_fee_day:
            continue
        positions = Positions(day)
        records: list[tuple[object, ...]] = [("fee_day", day.date, day.price)]
        records += [("row", name, *positions.line(name)) for name in positions.investors()]
        records += [
            (d.type, d.date, d.ref, d.investor, d.amount, d.charge, d.management, d.performance)
            for d in day.period_deals
        ]
        digest.update("".join(["\t".join(map(str, record)) + "\n" for record in records]).encode())
    return digest.hexdigest()

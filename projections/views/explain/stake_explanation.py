"""Explains one stake's row, in a fund where each investor pays their own fees."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import partial

from events.messages import Arithmetic, joined, message
from events.money import from_minor, grouped
from projections.engine import (
    Day,
    DayRows,
    DealRecord,
    accrued_at_opening,
    closing_working_of,
    full_working_of,
    is_after_fees,
)
from projections.views.explain.deal_steps import deal_step
from projections.views.explain.fee_steps import FEE_STEPS, PERFORMANCE_STEPS, as_text
from projections.views.explain.fee_steps.value_steps import fund_value_text
from projections.views.explain.step_text import StepFields, subtraction, with_sign
from projections.views.figures.rows import Row


class StakeExplanation:
    """Leads from a stake's opening value, through its deals and fees, to the figures of its row."""

    def __init__(self, day: Day, row: Row, day_rows: DayRows) -> None:
        self._day, self._row, self._day_rows = day, row, day_rows
        self._money = partial(from_minor, places=day.places)
        holder = row.investor, row.share_class
        self._work = full_working_of(day, *holder)
        self._gross = self._work.gross if self._work else self._money(0)
        self._at_opening = self._money(accrued_at_opening(day, *holder))
        self._deals = [d for d in day.period_deals if (d.investor, d.share_class) == holder]
        # The deals after the day's fees, and those before them.
        self._later = [d for d in self._deals if is_after_fees(d, day.date, day.is_fee_day)]
        self._earlier = self._deals[: len(self._deals) - len(self._later)]

    def steps(self) -> Iterator[StepFields]:
        day, row, work = self._day, self._row, self._work
        yield from self._opening()
        yield from (deal_step(deal, day) for deal in self._earlier)
        if work:
            yield from as_text(FEE_STEPS, work, day, self._terms_refs())
        else:
            yield from fund_value_text(day)
        yield from (deal_step(deal, day) for deal in self._later)
        if self._later and (row.performance_fee_accrued or (work and work.performance_fee)):
            yield from self._after_deals()
        yield self._pre_fee_nav()
        yield weight_step(row, self._money(self._day_rows.totals().pre_fee_nav))
        yield self._fee("management", day.is_fee_day)
        yield self._fee("performance", day.is_performance_day, self._less_opening_accrual())
        yield self._post_fee_nav()

    def _terms_refs(self) -> tuple[str, ...]:
        terms = self._day.terms
        of_deals = (terms.history.on(deal.date) for deal in self._deals)
        return tuple(dict.fromkeys(v.ref for v in (terms.version, terms.performance, *of_deals)))

    def _opening(self) -> Iterator[StepFields]:
        yield "opening_nav", self._row.opening_nav, message("post_fee_nav on the last fee day"), ()
        if self._at_opening:
            text = message("the performance fee that had accrued by then, and was not yet charged")
            yield "accrued_at_opening", self._at_opening, text, ()

    def _after_deals(self) -> Iterator[StepFields]:
        """Works a performance fee that stays accrued out again, on what the day's deals leave."""
        day, gross = self._day, self._gross
        if not (closing := closing_working_of(day, self._row.investor, self._row.share_class)):
            return
        changes = [-self._work.management_fee] if self._work else []
        for deal in self._later:
            changes += [self._money(deal.flow), self._money(-deal.performance)]
        parts = [message("gross {amount}", amount=gross), *map(with_sign, filter(None, changes))]
        left = joined([*parts, _moved_by_transfer(closing.gross - gross - sum(changes))], " ")
        text: str = message("{sum}, left after the day's fees and deals", sum=left)
        yield "closing_gross", closing.gross, text, ()
        for name, value, text, refs in as_text(PERFORMANCE_STEPS, closing, day, self._terms_refs()):
            yield f"closing_{name}", value, text, refs

    def _pre_fee_nav(self) -> StepFields:
        nav, flows = self._row.pre_fee_nav, [self._money(deal.flow) for deal in self._later]
        parts: list[str] = [message("gross {amount}", amount=self._gross)]
        if on_deals := self._money(sum(d.management + d.performance for d in self._earlier)):
            parts.append(message("+ {amount} of fees charged on deals", amount=on_deals))
        parts += [self._less_opening_accrual(), *map(with_sign, flows)]
        explained = self._gross + on_deals - self._at_opening + sum(flows)
        text = joined([*parts, _moved_by_transfer(nav - explained)], " ")
        return "pre_fee_nav", nav, text, _refs(self._later)

    def _fee(self, kind: str, is_due: bool, last_part: str = "") -> StepFields:
        """Adds up the row's management or performance fee, from the day's own and the deals'."""
        name = f"{kind}_fee"
        charged = [deal for deal in self._deals if getattr(deal, kind)]
        parts = [message("{amount} accrued", amount=getattr(self._row, f"{name}_accrued"))]
        if is_due:
            due = getattr(self._work, name, self._money(0))
            parts = [message("{amount} due on the fee day", amount=due)]
        if on_deals := sum(getattr(deal, kind) for deal in charged):
            parts.append(message("+ {amount} charged on deals", amount=self._money(on_deals)))
        text = joined([*parts, last_part], " ")
        return name, getattr(self._row, name), text, _refs(charged)

    def _post_fee_nav(self) -> StepFields:
        row = self._row
        net = subtraction(row.pre_fee_nav, row.management_fee)
        sign = "+" if row.performance_fee < 0 else "-"
        text = message(
            "{sum} (final)" if self._day.is_fee_day else "{sum} (accrued)",
            sum=Arithmetic(f"{net} {sign} {grouped(abs(row.performance_fee))}"),
        )
        return "post_fee_nav", row.post_fee_nav, text, ()

    def _less_opening_accrual(self) -> str:
        if not self._at_opening:
            return ""
        return message("- {amount} accrued at opening", amount=self._at_opening)


def _refs(deals: Iterable[DealRecord]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(deal.details.plan or deal.ref for deal in deals))


def weight_step(row: Row, whole: Decimal) -> StepFields:
    """Returns the line for a row's share of the whole fund."""
    own = row.pre_fee_nav
    text = message("{own} / the fund's {whole}", own=own, whole=whole)
    return "weight", row.weight, text if own else message("nothing is left to weigh"), ()


def _moved_by_transfer(amount: Decimal) -> str:
    if not amount:
        return ""
    return message("{amount} that moved with a transfer's accrued fee", amount=with_sign(amount))

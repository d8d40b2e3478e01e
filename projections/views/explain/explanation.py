"""One investor's figures on one day, as steps that can be redone on a calculator."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal

from attrs import frozen

from events.messages import Arithmetic, joined, message
from events.money import from_minor, grouped
from projections.engine import (
    Day,
    DayRows,
    DealRecord,
    Working,
    accrued_at_opening,
    closing_working_of,
    exactly,
    is_after_fees,
    working_of,
)
from projections.views.explain.deal_steps import deal_step
from projections.views.explain.fee_steps import StepFields, fee_steps, performance_steps
from projections.views.figures.balances import each_row
from projections.views.figures.rows import Row

_MOST_REFS_OF_OTHERS = 12
_OWED_TO = {
    "subscriptions": message(
        "money received for orders not yet dealt, less subscriptions not yet paid"
    ),
    "payouts": message("redemptions and distributions not yet paid"),
    "fees": message("fees and charges not yet paid to the manager"),
}


@frozen
class Step:
    date: dt.date
    step: str
    value: Decimal
    working: str
    refs: tuple[str, ...] = ()
    share_class: str = ""


@exactly
def explain(day: Day, investor: str, share_class: str | None = None) -> list[Step]:
    """Stake by stake. Empty if the investor has no row on that day."""
    day_rows = day.stakes.rows()
    return [
        Step(day.date, *step, row.share_class)
        for row in each_row(day_rows.select(investor, share_class))
        for step in _steps(day, row, day_rows)
    ]


def _steps(day: Day, row: Row, day_rows: DayRows) -> Iterator[StepFields]:
    holder = row.investor, row.share_class
    working = working_of(day, *holder)
    deals = [deal for deal in day.period_deals if (deal.investor, deal.share_class) == holder]
    after = [deal for deal in deals if is_after_fees(deal, day.date, day.is_fee_day)]
    before = deals[: len(deals) - len(after)]
    terms = day.terms
    versions = [terms.version, terms.performance, *(terms.history.on(d.date) for d in deals)]

    yield "opening_nav", row.opening_nav, message("post_fee_nav on the last fee day"), ()
    if earlier := accrued_at_opening(day, *holder):
        text = message("the performance fee that had accrued by then, and was not yet charged")
        yield "accrued_at_opening", from_minor(earlier, day.places), text, ()
    yield from (deal_step(deal, day) for deal in before)
    yield from _fund_value(day)
    refs = tuple(dict.fromkeys(each.ref for each in versions))
    if working:
        yield from fee_steps(working, day, refs)
    yield from (deal_step(deal, day) for deal in after)
    if after and (row.performance_fee_accrued or (working and working.performance_fee)):
        yield from _after_deals(day, working, after, refs)
    yield from _row(day, row, working, before, after, from_minor(earlier, day.places), day_rows)


def _after_deals(
    day: Day, work: Working | None, deals: list[DealRecord], terms: tuple[str, ...]
) -> Iterator[StepFields]:
    """A performance fee that a fee day leaves accrued is worked out again on what is then held."""
    if not (closing := closing_working_of(day, deals[0].investor, deals[0].share_class)):
        return
    gross = work.gross if work else from_minor(0, day.places)
    changes = [-work.management_fee] if work else []
    for deal in deals:
        changes += [from_minor(amount, day.places) for amount in (deal.flow, -deal.performance)]
    parts = [message("gross {amount}", amount=gross), *map(_signed, filter(None, changes))]
    left = joined([*parts, _moved(closing.gross - gross - sum(changes))], " ")
    text = message("{sum}, left after the day's fees and deals", sum=left)
    yield "closing_gross", closing.gross, text, ()
    for step, value, working, refs in performance_steps(closing, day, terms):
        yield f"closing_{step}", value, working, refs


def _moved(amount: Decimal) -> str:
    if not amount:
        return ""
    return message("{amount} that moved with a transfer's accrued fee", amount=_signed(amount))


def _fund_value(day: Day) -> Iterator[StepFields]:
    orders = [deal.ref for deal in day.deals if deal.type != "distribution"]
    refs = tuple(dict.fromkeys(orders))[:_MOST_REFS_OF_OTHERS]
    before, after = (from_minor(value, day.places) for value in (day.value_before, day.value_after))
    if day.valuation is None:
        yield "valuation", before, message("the fund had no holders, and needed none"), ()
    elif day.basis == "total_assets":
        stated = day.valuation.amount
        yield "valuation", stated, message("the fund's total assets"), (day.valuation.ref,)
        text = grouped(stated)
        for account, what in _OWED_TO.items():
            if owed := from_minor(day.owed_before[account], day.places):
                yield f"owed_{account}", owed, what, ()
                text += f" {_signed(-owed)}"
        text = message("{sum}: total assets less what the fund owes", sum=Arithmetic(text))
        yield "value_before_dealing", before, text, ()
    else:
        stated = day.valuation.amount
        text = message(
            "the fund's net assets, before dealing"
            if day.basis == "before_dealing"
            else "the fund's net assets, after dealing"
        )
        yield "valuation", stated, text, (day.valuation.ref,)
        if stated != before:
            text = message(
                "the valuation, less the day's invested subscriptions, plus its redemptions"
            )
            yield "value_before_dealing", before, text, refs
    if not day.is_fee_day and after != before:
        text = message(
            "after the day's subscriptions, its redemptions and the fees charged on those"
        )
        yield "value_after_dealing", after, text, refs


def _signed(amount: Decimal) -> str:
    return Arithmetic(f"{'-' if amount < 0 else '+'} {grouped(abs(amount))}")


def _row(
    day: Day,
    row: Row,
    work: Working | None,
    before: list[DealRecord],
    after: list[DealRecord],
    at_opening: Decimal,
    day_rows: DayRows,
) -> Iterator[StepFields]:
    def money(amount: int) -> Decimal:
        return from_minor(amount, day.places)

    gross = work.gross if work else money(0)
    on_deals = money(sum(deal.management + deal.performance for deal in before))
    less_earlier = ""
    if at_opening:
        less_earlier = message("- {amount} accrued at opening", amount=at_opening)
    parts: list[str] = [message("gross {amount}", amount=gross)]
    if on_deals:
        parts.append(message("+ {amount} of fees charged on deals", amount=on_deals))
    parts += [less_earlier, *(_signed(money(deal.flow)) for deal in after)]
    flows = money(sum(deal.flow for deal in after))
    parts.append(_moved(row.pre_fee_nav - (gross + on_deals - at_opening + flows)))
    yield "pre_fee_nav", row.pre_fee_nav, joined(parts, " "), tuple(deal.ref for deal in after)
    whole = money(day_rows.totals().pre_fee_nav)
    text = message("{own} / the fund's {whole}", own=row.pre_fee_nav, whole=whole)
    yield "weight", row.weight, text if row.pre_fee_nav else message("nothing is left to weigh"), ()

    for fee, is_due in (("management", day.is_fee_day), ("performance", day.is_performance_day)):
        charged = [deal for deal in before + after if getattr(deal, fee)]
        parts = [message("{amount} accrued", amount=getattr(row, f"{fee}_fee_accrued"))]
        if is_due:
            due = getattr(work, f"{fee}_fee", money(0))
            parts = [message("{amount} due on the fee day", amount=due)]
        if earlier := sum(getattr(deal, fee) for deal in charged):
            parts.append(message("+ {amount} charged on deals", amount=money(earlier)))
        text = joined([*parts, less_earlier if fee == "performance" else ""], " ")
        yield f"{fee}_fee", getattr(row, f"{fee}_fee"), text, tuple(deal.ref for deal in charged)
    net = f"{grouped(row.pre_fee_nav)} - {grouped(row.management_fee)}"
    net += f" {'+' if row.performance_fee < 0 else '-'} {grouped(abs(row.performance_fee))}"
    text = message("{sum} (final)" if day.is_fee_day else "{sum} (accrued)", sum=Arithmetic(net))
    yield "post_fee_nav", row.post_fee_nav, text, ()

"""Narrates the gain that the performance fee is measured on.

A workbook has none of these steps if the terms have no performance fee.
"""

from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Literal

from attrs import frozen

from events.messages import Arithmetic, Message, joined, message
from events.money import EXACT, grouped, plain
from events.schemes import Scheme
from projections.engine import Day, FullWorking, WorkedMark, Working
from projections.views.explain.fee_steps.fee_step import FeeStep, StatementTable, Titles
from projections.views.explain.fee_steps.formula_sheet import (
    RATIO,
    Formula,
    FormulaSheet,
    Input,
    age_cell,
)
from projections.views.explain.step_text import Refs, StepFields, addition, subtraction

_GAIN = message("Gain measured for the fee")


class Cost(FeeStep):
    """Takes the marks' costs from the value, after moving them with any benchmark."""

    def titles(self) -> Titles:
        return {
            "benchmark": message("Benchmark"),
            "mark": message("Mark"),
            "marks": message("Marks"),
            "absolute_return": message("Absolute return"),
            "relative_return": message("Relative return"),
        }

    def text(self, work: FullWorking, day: Day, terms_refs: Refs) -> Iterator[StepFields]:
        if work.level is not None:
            index = day.indexes[work.scheme.benchmark]
            text = message("the level of {index} on {day}", index=index.name, day=index.date)
            yield "benchmark", work.level, text, (index.ref,)
        if not _marks_repeat_the_lots(work):
            for number, mark in enumerate(work.marks, 1):
                yield f"mark_{number}", mark.indexed, _mark_text(work, mark), ()
            if len(work.marks) > 1:
                yield "marks", work.cost, addition(mark.indexed for mark in work.marks), ()
        gain = work.absolute_return
        yield "absolute_return", gain, subtraction(work.gross, work.management_fee, work.cost), ()
        text = message("{gain} / {cost}, in percent", gain=gain, cost=work.cost)
        yield "relative_return", work.relative_return, text, ()

    def statement(self, work: Working, table: StatementTable) -> None:
        label = message("less the performance period's opening value, adjusted for deals")
        table.add(label, work.invested)
        if work.level is not None:
            earned = EXACT.subtract(work.cost, work.invested)
            label = message(
                "plus what the index {name} lost on that"
                if earned < 0
                else "less what the index {name} earned on that",
                name=work.scheme.benchmark,
            )
            table.add(label, earned.copy_abs())

    def formulas(self, work: FullWorking, sheet: FormulaSheet) -> None:
        if not work.tiers:
            return
        grid, level = sheet.grid, ""
        headings = [message("Cost"), message("Age in years")]
        if work.level is not None:
            grid.heading(message("Index {name}", name=work.scheme.benchmark), "")
            level = sheet.input(message("Level on this day"), work.level, RATIO)
            headings += [message("Level then"), message("Cost, moved with the index")]
        grid.heading(message("Performance fee"), *headings)
        sheet.invested, sheet.ages, indexed = (grid.column(n, len(work.marks)) for n in (1, 2, 4))
        sheet.costs = indexed if level else sheet.invested
        for mark in work.marks:
            _write_mark(mark, level, sheet)
        sheet.gain = sheet.gross
        if work.scheme.performance_fee_on == "after_management_fee":
            sheet.gain += f"-{sheet.management_fee}"
        sheet.gain += f"-SUM({sheet.costs})"


def _marks_repeat_the_lots(work: FullWorking) -> bool:
    """Says whether the marks add nothing to the lots, as under the default terms."""
    if work.level is not None or (work.is_fee_day and not work.is_performance_day):
        return False
    return [(lot.cost, lot.age) for lot in work.lots] == [(m.cost, m.age) for m in work.marks]


def _mark_text(work: Working, mark: WorkedMark) -> str:
    text = message(
        "cost for the performance fee since {day}: {age} of a year",
        day=mark.since,
        age=str(mark.age),
    )
    if work.level is None or mark.level is None:
        return text
    indexing = Arithmetic(f"{grouped(mark.cost)} x {plain(work.level)} / {plain(mark.level)}")
    return joined([message("{sum}, moved with the benchmark", sum=indexing), text], ": ")


def _write_mark(mark: WorkedMark, level_today: str, sheet: FormulaSheet) -> None:
    cells = [Input(mark.exact_cost, sheet.unrounded), age_cell(mark.age)]
    if mark.level is not None:
        indexing = f"{sheet.grid.address(1)}*{level_today}/{sheet.grid.address(3)}"
        cells += [Input(mark.level, RATIO), Formula(indexing, mark.indexed, sheet.unrounded)]
    sheet.grid.line(message("Held since {date}", date=mark.since), *cells)


@frozen(kw_only=True, eq=False)
class GainAdjustment(FeeStep):
    """Narrates an amount that a term adds to the gain or takes from it, in every medium."""

    name: str
    title: Message  # on the page
    label: Message  # in the statement and the workbook
    reason: Callable[[Working], str]  # in the text
    sign: Literal["+", "-"]
    amount: Callable[[Working], Decimal]  # the text and the statement leave out a zero
    exact_amount: Callable[[FullWorking], Decimal]
    applies: Callable[[Scheme], bool]  # then the workbook has it even at zero, to be changed

    def titles(self) -> Titles:
        return {self.name: self.title}

    def text(self, work: FullWorking, day: Day, terms_refs: Refs) -> Iterator[StepFields]:
        if amount := self.amount(work):
            yield self.name, amount, self.reason(work), terms_refs

    def statement(self, work: Working, table: StatementTable) -> None:
        if amount := self.amount(work):
            table.add(self.label, amount)

    def formulas(self, work: FullWorking, sheet: FormulaSheet) -> None:
        if work.tiers and self.applies(work.scheme):
            address = sheet.input(self.label, self.exact_amount(work), sheet.unrounded)
            sheet.gain += self.sign + address


def _losses_text(work: Working) -> str:
    dated = [
        message("{amount} since {day}", amount=loss, day=first) for first, loss in work.dated_losses
    ]
    return joined([message("carried under the high-water mark"), joined(dated, " + ")], ": ")


EARLIER_MANAGEMENT_FEES = GainAdjustment(
    name="earlier_management_fees",
    title=message("Earlier management fees"),
    label=message("plus earlier management fees of the performance period"),
    reason=lambda work: message(
        "management fees charged since the last performance day, which are added back"
    ),
    sign="+",
    amount=lambda work: work.added_back,
    exact_amount=lambda work: work.exact_added_back,
    applies=lambda scheme: scheme.performance_fee_on == "before_management_fee",
)
GAIN_ADJUSTMENTS = (
    EARLIER_MANAGEMENT_FEES,
    GainAdjustment(
        name="loss_to_recover",
        title=message("Loss to recover"),
        label=message("less losses to recover under the high-water mark"),
        reason=_losses_text,
        sign="-",
        amount=lambda work: work.losses,
        exact_amount=lambda work: work.exact_losses,
        applies=lambda scheme: scheme.high_water_mark,
    ),
)


class ChargeableGain(FeeStep):
    """Sums up the gain after its adjustments. The text skips it where it is the absolute return."""

    def titles(self) -> Titles:
        return {"chargeable_gain": message("Chargeable gain")}

    def text(self, work: FullWorking, day: Day, terms_refs: Refs) -> Iterator[StepFields]:
        if work.chargeable_gain == work.absolute_return and not work.losses:
            return
        text = grouped(work.absolute_return)
        if work.scheme.performance_fee_on == "before_management_fee":
            text += f" + {grouped(work.management_fee)}"
        for adjustment in GAIN_ADJUSTMENTS:
            if amount := adjustment.amount(work):
                text += f" {adjustment.sign} {grouped(amount)}"
        yield "chargeable_gain", work.chargeable_gain, Arithmetic(text), terms_refs

    def statement(self, work: Working, table: StatementTable) -> None:
        table.add(_GAIN, work.chargeable_gain)

    def formulas(self, work: FullWorking, sheet: FormulaSheet) -> None:
        if work.tiers:
            sheet.gain = sheet.result(_GAIN, sheet.gain, work.chargeable_gain, sheet.unrounded)

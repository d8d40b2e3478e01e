"""Narrates the management fee: a yearly rate, times the value and the time that it is paid on."""

from collections.abc import Iterator, Sequence
from itertools import count

from events.fields import ratio
from events.messages import Arithmetic, message
from events.money import EXACT, grouped, plain
from events.schemes import Band
from projections.engine import Day, FullWorking, WorkedDays, WorkedRate, Working
from projections.views.explain.fee_steps.fee_step import FeeStep, StatementTable, Titles
from projections.views.explain.fee_steps.formula_sheet import (
    RATE,
    RATIO,
    FormulaLines,
    FormulaSheet,
    Input,
)
from projections.views.explain.fee_steps.value_steps import years_text
from projections.views.explain.step_text import Refs, StepFields, then_rounded


class ManagementFee(FeeStep):
    """Works out the management fee. On the daily base it has a part for each version of terms."""

    def titles(self) -> Titles:
        return {
            "days": message("Days"),
            "daily_values": message("Daily values"),
            "yearly_rate": message("Yearly rate"),
            "management_fee_due": message("Management fee due"),
        }

    def text(self, work: FullWorking, day: Day, terms_refs: Refs) -> Iterator[StepFields]:
        is_daily, day_numbers = work.scheme.management_fee_on == "daily", count(1)
        rates = [rate for rate in work.rates if rate.days or not is_daily]
        for number, rate in enumerate(rates, 1):
            suffix = f"_{number}" * (len(rates) > 1)
            if is_daily:
                for days in rate.days:
                    yield f"days_{next(day_numbers)}", days.value_years, _days_text(work, days), ()
                text = message("the sum of those days; a redemption scales the days before it")
                yield f"daily_values{suffix}", rate.value_years, text, (rate.terms_ref,)
            if len(rate.bands) > 1 and work.gross:
                yield f"yearly_rate{suffix}", rate.rate, _blend_text(work, rate), (rate.terms_ref,)
        fee = then_rounded(" + ".join(_product_text(work, rate) for rate in rates) or "0")
        if work.is_capped:
            fee = message("{sum}: the fees never exceed the stake", sum=fee)
        state = "due" if work.is_fee_day else "accrued"
        yield f"management_fee_{state}", work.management_fee, fee, terms_refs

    def statement(self, work: Working, table: StatementTable) -> None:
        if work.scheme.performance_fee_on == "after_management_fee":
            table.add(message("less the management fee"), work.management_fee)

    def formulas(self, work: FullWorking, sheet: FormulaSheet) -> None:
        sheet.grid.heading(message("Management fee"), "")
        products = []
        for rate in work.rates:
            yearly, base = _write_yearly_rate(rate, sheet), sheet.management_base
            if work.scheme.management_fee_on == "daily":
                label = message("Earlier days' values, each times its length in years")
                earlier = sheet.input(label, rate.earlier_value_years, sheet.unrounded)
                label = message("Years that count at this day's value")
                base = f"({earlier}+{base}*{sheet.input(label, rate.years_today, RATIO)})"
            products.append(f"{yearly}*{base}")
        formula = f"MIN({sheet.rounded('+'.join(products) or '0')},{sheet.gross})"
        label = message("Management fee on this day")
        sheet.management_fee = sheet.result(label, formula, work.management_fee)


def _days_text(work: FullWorking, days: WorkedDays) -> str:
    return message(
        "{sum}, the stake's value from {first} to {last} x years"
        if days.first < days.last
        else "{sum}, the stake's value on {first} x years",
        sum=Arithmetic(f"{grouped(days.value)} x {years_text(days.length, work.day_count)}"),
        first=days.first,
        last=days.last,
    )


def _blend_text(work: FullWorking, rate: WorkedRate) -> str:
    parts = " + ".join(f"{grouped(part)} x {each}" for part, each in rate.bands if part)
    blend = Arithmetic(f"({parts}) / {grouped(work.gross)}")
    return message("{sum}, in percent: the blend of the bands", sum=blend)


def _product_text(work: FullWorking, rate: WorkedRate) -> str:
    if (base := work.scheme.management_fee_on) == "daily":
        return f"{grouped(rate.value_years)} x {plain(rate.rate)}%"
    value = work.lots_cost if base == "opening" else work.gross
    first_age = years_text(work.lots[0].age, work.day_count)
    age = plain(work.mean_age) if len(work.lots) > 1 else first_age
    return f"{grouped(value)} x {plain(rate.rate)}% x {age}"


def _write_yearly_rate(rate: WorkedRate, sheet: FormulaSheet) -> str:
    """Writes the rate, or its bands and their blend, and returns its address."""
    label, gross = message("Yearly rate"), sheet.gross
    if isinstance(bands := rate.stated, str):
        return sheet.input(label, ratio(bands), RATE)
    formula = f"IF({gross}>0,({write_bands(bands, gross, sheet)})/{gross},0)"
    return sheet.result(label, formula, rate.rate.scaleb(-2, EXACT), RATE)


def write_bands(bands: Sequence[Band], value: str, sheet: FormulaLines) -> str:
    """Writes the bands, and returns the formula for their yearly fee on the cell `value`."""
    grid, parts = sheet.grid, []
    for band in bands:
        top = value if band is bands[-1] else f"MIN({value},{grid.address(2, 1)})"
        parts.append(f"{grid.address(1)}*MAX({top}-{grid.address(2)},0)")
        cells = Input(ratio(band.rate), RATE), Input(band.above, sheet.money)
        grid.line(message("A band's rate, and the amount above which it applies"), *cells)
    return "+".join(parts)

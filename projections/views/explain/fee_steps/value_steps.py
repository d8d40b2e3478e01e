"""Narrates the values around the fees: the fund's, and the stake's before and after them."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from events.messages import Arithmetic, joined, message, plural
from events.money import EXACT, from_minor, grouped, plain
from projections.engine import Day, FullWorking, WorkedLot, Working
from projections.views.explain.fee_steps.fee_step import FeeStep, StatementTable, Titles
from projections.views.explain.fee_steps.formula_sheet import (
    RATIO,
    Formula,
    FormulaLines,
    FormulaSheet,
    Input,
    age_cell,
)
from projections.views.explain.step_text import Refs, StepFields, addition, subtraction, with_sign

MOST_REFS_OF_OTHERS = 12
OWED_TITLES = {
    "owed_subscriptions": message("Owed: subscriptions"),
    "owed_payouts": message("Owed: payouts"),
    "owed_fees": message("Owed: fees"),
    "owed_tax": message("Owed: tax"),
    "owed_unidentified": message("Owed: unidentified"),
}
_OWED_TO = {
    "subscriptions": message(
        "money received for orders not yet dealt, less subscriptions not yet paid"
    ),
    "payouts": message("redemptions and distributions not yet paid"),
    "fees": message("fees and charges not yet paid to the manager"),
    "tax": message("tax that was withheld and is not yet paid"),
    "unidentified": message("money in the bank whose owner is not known"),
}
_DEDUCTED_BY_BASIS = {
    "after_dealing": message("less the day's deals, which it includes"),
    "total_assets": message("less what is owed to investors and the manager"),
}
_DAYS_IN_A_YEAR = {
    "periods": (),
    "actual/365": (365,),
    "actual/360": (360,),
    "actual/actual": (365, 366),
}


class FundValue(FeeStep):
    """Leads from the day's valuation to the value that the investors share."""

    def titles(self) -> Titles:
        return {
            "valuation": message("Valuation"),
            **OWED_TITLES,
            "value_before_dealing": message("Value before dealing"),
            "value_after_dealing": message("Value after dealing"),
        }

    def text(self, work: FullWorking, day: Day, terms_refs: Refs) -> Iterator[StepFields]:
        return fund_value_text(day)

    def formulas(self, work: FullWorking, sheet: FormulaSheet) -> None:
        sheet.fund_value = write_fund_value(sheet, work.valuation, work.basis, work.value_before)


def write_fund_value(sheet: FormulaLines, valuation: Decimal, basis: str, before: Decimal) -> str:
    """Writes the valuation and the value before dealing, and returns the latter's address."""
    sheet.grid.heading(message("The fund"), "")
    value = sheet.input(message("Valuation"), valuation)
    if label := _DEDUCTED_BY_BASIS.get(basis):
        less = sheet.input(label, EXACT.subtract(valuation, before))
        value = sheet.result(message("Value before dealing"), f"{value}-{less}", before)
    return value


def fund_value_text(day: Day) -> Iterator[StepFields]:
    """Yields the lines of `FundValue`, which an investor who holds nothing is shown too."""
    orders = [deal.ref for deal in day.deals if deal.type != "distribution"]
    refs = tuple(dict.fromkeys(orders))[:MOST_REFS_OF_OTHERS]
    before, after = (from_minor(value, day.places) for value in (day.value_before, day.value_after))
    if (valuation := day.valuation) is None:
        yield "valuation", before, message("the fund had no holders, and needed none"), ()
    elif day.basis == "total_assets":
        yield "valuation", valuation.amount, message("the fund's total assets"), (valuation.ref,)
        yield from _less_what_is_owed(day, valuation.amount, before)
    else:
        text = message(
            "the fund's net assets, before dealing"
            if day.basis == "before_dealing"
            else "the fund's net assets, after dealing"
        )
        yield "valuation", valuation.amount, text, (valuation.ref,)
        if valuation.amount != before:
            text = message(
                "the valuation, less the day's invested subscriptions, plus its redemptions"
            )
            yield "value_before_dealing", before, text, refs
    if not (day.is_fee_day or day.terms.version.terms.has_fixed_units) and after != before:
        text = message(
            "after the day's subscriptions, its redemptions and the fees charged on those"
        )
        yield "value_after_dealing", after, text, refs


def _less_what_is_owed(day: Day, assets: Decimal, left: Decimal) -> Iterator[StepFields]:
    text = grouped(assets)
    for account, description in _OWED_TO.items():
        if owed := from_minor(day.owed_before.get(account, 0), day.places):
            yield f"owed_{account}", owed, description, ()
            text += f" {with_sign(-owed)}"
    text = message("{sum}: total assets less what the fund owes", sum=Arithmetic(text))
    yield "value_before_dealing", left, text, ()


class GrossValue(FeeStep):
    """Shows the stake's part of the fund before fees, and the lots that make it up."""

    def titles(self) -> Titles:
        return {
            "share": message("Share", context="of the fund"),
            "gross": message("Gross value"),
            "lot": message("Lot"),
            "cost": message("Cost", context="of a stake"),
            "mean_age": message("Mean age"),
        }

    def text(self, work: FullWorking, day: Day, terms_refs: Refs) -> Iterator[StepFields]:
        yield "share", work.share, message("the investor's part of the fund's shares"), ()
        text: str = Arithmetic(f"{grouped(work.fund_value)} x {plain(work.share)}")
        if work.leftover > 0:
            text = message("{sum}, rounded up so that the investors add up to the fund", sum=text)
        elif work.leftover:
            text = message("{sum}, rounded down so that the investors add up to the fund", sum=text)
        yield "gross", work.gross, text, ()
        for number, lot in enumerate(work.lots, 1):
            yield f"lot_{number}", lot.cost, _lot_text(work, lot), lot.refs
        if len(work.lots) > 1:
            yield "cost", work.lots_cost, addition(lot.cost for lot in work.lots), ()
            if (base := work.scheme.management_fee_on) != "daily":
                text = message(
                    "the lots' ages in years, weighted by cost"
                    if base == "opening"
                    else "the lots' ages in years, weighted by shares"
                )
                yield "mean_age", work.mean_age, text, ()

    def statement(self, work: Working, table: StatementTable) -> None:
        label = message(
            "Your holding before fees and the day's deals"
            if work.is_fee_day
            else "Your holding before fees"
        )
        table.add(label, work.gross)

    def formulas(self, work: FullWorking, sheet: FormulaSheet) -> None:
        grid = sheet.grid
        grid.heading(
            *(message("The holding"), message("Value"), message("Part of the fund")),
            *(message("Cost"), message("Age in years")),
        )
        values, costs, ages = (grid.column(column, len(work.lots)) for column in (1, 3, 4))
        earlier = sum(lot.part is not None for lot in work.lots)
        earlier_value = f"SUM({grid.column(1, earlier)})" if earlier else "0"
        for lot in work.lots:
            _write_lot(lot, sheet)
        formula = sheet.rounded(f"SUM({values})")
        if work.leftover:
            unit = Decimal(work.leftover).scaleb(-work.places)
            is_booked = f"{sheet.rounded(sheet.fund_value)}={work.value_before:f}"
            label = message("Rounding, so that all investors add up to the fund")
            formula += "+" + sheet.result(label, f"IF({is_booked},{unit:f},0)", unit)
        sheet.gross = sheet.result(message("Value before fees"), formula, work.gross)
        sheet.management_base = {
            "closing": f"{sheet.gross}*SUMPRODUCT({values},{ages})/SUM({values})",
            "opening": f"SUMPRODUCT({costs},{ages})",
            "daily": earlier_value,
        }[work.scheme.management_fee_on]


def years_text(length: Fraction, day_count: str) -> str:
    """Writes a length in years as a fraction. Under a day count, five days stay 5/365."""
    for days in _DAYS_IN_A_YEAR[day_count]:
        if (counted := length * days).denominator == 1:
            return f"{counted}/{days}"
    return str(length)


def _lot_text(work: FullWorking, lot: WorkedLot) -> str:
    text = message(
        "cost of the money held since {day}: {age} of a year",
        day=message("the last fee day", context="after since") if lot.is_carried else lot.since,
        age=years_text(lot.age, work.day_count),
    )
    if work.day_count != "periods":
        text = message("{age} by {day_count}", age=text, day_count=work.day_count)
    if work.day_count == "actual/actual":
        text = joined([text, plural("{count} day", "{count} days", lot.days)], ", ")
    if len(work.lots) > 1:
        text = message("{cost}, and {share} of the investor's shares", cost=text, share=lot.share)
    return text


def _write_lot(lot: WorkedLot, sheet: FormulaSheet) -> None:
    value: Formula | Input = Input(lot.exact_value, sheet.unrounded)
    part = None
    if lot.part is not None:
        formula = f"{sheet.fund_value}*{sheet.grid.address(2)}"
        value, part = Formula(formula, lot.exact_value, sheet.unrounded), Input(lot.part, RATIO)
    label = message("Held since {date}", date=lot.since)
    sheet.grid.line(label, value, part, Input(lot.exact_cost, sheet.unrounded), age_cell(lot.age))


class NetValue(FeeStep):
    """Takes both fees from the gross value. The workbook also checks all three against the book."""

    def titles(self) -> Titles:
        return {"net": message("Net value")}

    def text(self, work: FullWorking, day: Day, terms_refs: Refs) -> Iterator[StepFields]:
        text = subtraction(work.gross, work.management_fee, work.performance_fee)
        yield "net", work.net, text, ()

    def formulas(self, work: FullWorking, sheet: FormulaSheet) -> None:
        grid, row = sheet.grid, sheet.row
        management, performance = sheet.management_fee, sheet.performance_fee
        net = f"{sheet.gross}-{management}-{performance}"
        grid.heading(
            message("For the fee period"),
            *(message("Worked out here"), message("Of that, deals and earlier accruals")),
            *(message("In the book"), message("Difference")),
        )
        for label, formula, worked, booked in (
            (message("Management fee"), management, work.management_fee, row.management_fee),
            (message("Performance fee"), performance, work.performance_fee, row.performance_fee),
            (message("Value after fees and deals"), net, work.net, row.post_fee_nav),
        ):
            here, rest, there = map(grid.address, (1, 2, 3))
            grid.line(
                label,
                Formula(sheet.rounded(f"{formula}+{rest}"), booked, sheet.money),
                Input(EXACT.subtract(booked, worked), sheet.money),
                booked,
                Formula(sheet.rounded(f"{here}-{there}"), 0, sheet.money),
                style="total",
            )

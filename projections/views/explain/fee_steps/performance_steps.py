"""Narrates how the gain becomes the performance fee: the tiers, and then the limit."""

from collections.abc import Iterator
from fractions import Fraction

from events.fields import ratio
from events.messages import Arithmetic, Percent, joined, message
from events.money import grouped, plain
from projections.engine import Day, FullWorking, WorkedTier, Working, to_places
from projections.views.explain.fee_steps.fee_step import FeeStep, StatementTable, Titles
from projections.views.explain.fee_steps.formula_sheet import RATE, Formula, FormulaSheet, Input
from projections.views.explain.step_text import (
    Refs,
    StepFields,
    addition,
    subtraction,
    then_rounded,
)

_MOST_MARKS_LISTED = 4
TIER_HEADINGS = (
    *(message("Tier"), message("Fee"), message("Rate"), message("Yearly return")),
    *(message("Threshold"), message("Gain in the tier")),
)


class Tiers(FeeStep):
    """Shows each tier's threshold, the part of the gain that it takes, and its fee."""

    def titles(self) -> Titles:
        return {"threshold": message("Threshold"), "tier": message("Tier")}

    def text(self, work: FullWorking, day: Day, terms_refs: Refs) -> Iterator[StepFields]:
        for number, tier in enumerate(work.tiers):
            text = _threshold_text(work, tier)
            yield f"threshold_{tier_letter(number)}", tier.threshold, text, terms_refs
        for number, tier in enumerate(work.tiers):
            product = Arithmetic(f"{tier.rate} x {grouped(tier.part)}")
            text = joined([product, _part_text(work, number)], ", ")
            yield f"tier_{tier_letter(number)}", tier.fee, text, ()

    def statement(self, work: Working, table: StatementTable) -> None:
        for tier in work.tiers:
            label = message("Above {rate} a year", rate=Percent(tier.above))
            threshold, part, fee = map(table.money, (tier.threshold, tier.part, tier.fee))
            table.tiers.append((label, threshold, part, Percent(tier.rate), fee))
        if work.scheme.hurdle == "soft":
            table.notes.append(
                message("The whole gain pays the rate of the highest threshold that it exceeds.")
            )
        elif len(work.tiers) > 1:
            table.notes.append(
                message(
                    "Each tier charges the part of the gain between its threshold and the next."
                )
            )
        if any(ratio(tier.above) for tier in work.tiers):
            note = message(
                "A threshold is the tier's yearly return, compounded on: {amounts}.",
                amounts=_marks_listed(work, table),
            )
            table.notes.append(note)

    def formulas(self, work: FullWorking, sheet: FormulaSheet) -> None:
        if not work.tiers:
            return
        grid = sheet.grid
        grid.heading(*TIER_HEADINGS)
        sheet.tier_fees = grid.column(1, len(work.tiers))
        for number, tier in enumerate(work.tiers, 1):
            rate, above, lower, part = map(grid.address, (2, 3, 4, 5))
            upper = grid.address(4, 1) if number < len(work.tiers) else ""
            threshold = f"SUMPRODUCT({sheet.costs},(1+{above})^{sheet.ages}-1)"
            grid.line(
                str(number),
                Formula(f"{rate}*{part}", tier.fee, sheet.unrounded),
                *(Input(ratio(each), RATE) for each in (tier.rate, tier.above)),
                Formula(threshold, tier.threshold, sheet.unrounded),
                Formula(_part_formula(work, sheet, lower, upper), tier.part, sheet.unrounded),
            )


def tier_letter(tier: int) -> str:
    return chr(ord("a") + tier) if tier < 26 else str(tier + 1)


def growth_text(yearly: str, age: Fraction) -> str:
    """Writes out what a yearly return comes to over an age."""
    growth = plain(to_places(1 + ratio(yearly), 12)).rstrip("0").rstrip(".")
    return f"({growth}^({age}) - 1)"


def _threshold_text(work: Working, tier: WorkedTier) -> str:
    parts = " + ".join(
        f"{grouped(m.indexed)} x {growth_text(tier.above, m.age)}" for m in work.marks
    )
    return message("{rate} a year: {sum}", rate=Percent(tier.above), sum=Arithmetic(parts))


def _part_text(work: Working, number: int) -> str:
    """Says which part of the gain the tier with that number takes."""
    name = tier_letter(number).upper()
    if work.scheme.hurdle == "soft":
        if work.tiers[number].part:
            return message(
                "the whole gain, as {name} is the highest threshold that it exceeds", name=name
            )
        return message("as {name} is not the highest threshold that the gain exceeds", name=name)
    return tier_part_text(number, len(work.tiers))


def tier_part_text(number: int, tiers: int) -> str:
    """Says the same under a hard hurdle."""
    name, following = tier_letter(number).upper(), tier_letter(number + 1).upper()
    if number + 1 < tiers:
        return message("the gain between thresholds {name} and {next}", name=name, next=following)
    return message("the gain above threshold {name}", name=name)


def _part_formula(work: Working, sheet: FormulaSheet, lower: str, upper: str) -> str:
    """Returns the formula for a tier's part of the gain. The last tier has no `upper` threshold."""
    gain = sheet.gain
    if work.scheme.hurdle == "soft":
        taken = f"IF({sheet.without_noise(f'{gain}-{upper}')}>0,0,{gain})" if upper else gain
        return f"IF({sheet.without_noise(f'{gain}-{lower}')}>0,{taken},0)"
    top = f"MIN({gain},{upper})" if upper else gain
    return f"MAX({top}-{lower},0)"


def _marks_listed(work: Working, table: StatementTable) -> str:
    if len(work.marks) > _MOST_MARKS_LISTED:
        return message("each amount, from the day on which it came in")
    return joined(
        message(
            "{amount} held since {date} ({age} of a year)",
            amount=table.money(mark.indexed),
            date=mark.since,
            age=str(mark.age),
        )
        for mark in work.marks
    )


class PerformanceFee(FeeStep):
    """Adds up the tiers' fees, keeps them within the limit, and rounds the result."""

    def titles(self) -> Titles:
        return {
            "performance_fee_limit": message("Performance fee limit"),
            "performance_fee_due": message("Performance fee due"),
        }

    def text(self, work: FullWorking, day: Day, terms_refs: Refs) -> Iterator[StepFields]:
        text = then_rounded(addition(tier.fee for tier in work.tiers))
        if (limit := work.limit) is not None:
            yield "performance_fee_limit", limit, _limit_text(work), terms_refs
            text = message("the tiers give more than the limit, so {limit}, rounded", limit=limit)
        if not work.tiers:
            text = message("the scheme has no performance fee")
        state = "due" if work.is_performance_day else "accrued"
        yield f"performance_fee_{state}", work.performance_fee, text, terms_refs

    def statement(self, work: Working, table: StatementTable) -> None:
        note = table.notes.append
        if work.limit is not None:
            note(message("Your terms limit the fee to {limit}.", limit=table.money(work.limit)))
        note(message("Amounts are shown rounded; the fee is worked out from the exact ones."))
        if work.charged_with_deals:
            note(
                message(
                    "A further {amount} was charged with deals earlier in that fee period.",
                    amount=work.charged_with_deals,
                )
            )

    def formulas(self, work: FullWorking, sheet: FormulaSheet) -> None:
        if work.tiers:
            limit = f"{sheet.gross}-{sheet.management_fee}"
            if work.scheme.only_on_gains:
                limit += f"-SUM({sheet.invested})"
            formula = sheet.rounded(f"MIN(SUM({sheet.tier_fees}),MAX({limit},0))")
        else:
            sheet.grid.heading(message("Performance fee"), "")
            formula = "0"
        label = message("Performance fee on this day")
        sheet.performance_fee = sheet.result(label, formula, work.performance_fee)


def _limit_text(work: Working) -> str:
    if work.scheme.only_on_gains:
        left = subtraction(work.gross, work.management_fee, work.invested)
        return message("{sum}, or zero: the fee is only on gains", sum=left)
    left = subtraction(work.gross, work.management_fee)
    return message("{sum}: the fees never exceed the stake", sum=left)

"""One stake's fees as a spreadsheet's formulas, in the order of the fee formula."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from events.fields import ratio
from events.messages import message
from events.money import EXACT
from ledger.documents import phrases
from ledger.documents.sheets import Formula, Input, Sheet
from ledger.output.workbook import EXCEL_DIGITS, number_pattern
from projections.engine import FeeModel, ModelRate, Working
from projections.views.figures.rows import Row

WIDTHS = [62, *[19] * 5]

_RATE, _RATIO = "0.00####%", "0.000000######"
_LEFT_OUT = {
    "after_dealing": message("less the day's deals, which it includes"),
    "total_assets": message("less what is owed to investors and the manager"),
}


class FeeSheet:
    """Each method writes some lines, and returns the address of what later ones need."""

    def __init__(self, sheet: Sheet, model: FeeModel, work: Working, places: int) -> None:
        self._sheet, self._model, self._work, self._places = sheet, model, work, places
        self._money, self._unrounded = number_pattern(places), number_pattern(places + 2)

    def write(self, row: Row) -> None:
        work, sheet = self._work, self._sheet
        gross, base = self._holding(self._value_before_dealing())
        management = self._management_fee(gross, base)
        performance = self._performance_fee(gross, management)
        net = f"{gross}-{management}-{performance}"
        sheet.heading(
            message("For the fee period"),
            *(message("Worked out here"), message("Of that, deals and earlier accruals")),
            *(message("In the book"), message("Difference")),
        )
        for label, formula, worked, booked in (
            (phrases.MANAGEMENT_FEE, management, work.management_fee, row.management_fee),
            (phrases.PERFORMANCE_FEE, performance, work.performance_fee, row.performance_fee),
            (message("Value after fees and deals"), net, work.net, row.post_fee_nav),
        ):
            here, rest, there = map(sheet.address, (1, 2, 3))
            sheet.line(
                label,
                Formula(self._round(f"{formula}+{rest}"), float(booked), self._money),
                Input(float(EXACT.subtract(booked, worked)), self._money),
                booked,
                Formula(self._round(f"{here}-{there}"), 0, self._money),
                style="total",
            )

    def _given(self, label: str, number: Decimal | Fraction, pattern: str = "") -> str:
        address = self._sheet.address(1)
        self._sheet.line(label, Input(float(number), pattern or self._money))
        return address

    def _worked(self, label: str, formula: str, booked: Decimal, pattern: str = "") -> str:
        address = self._sheet.address(1)
        self._sheet.line(label, Formula(formula, float(booked), pattern or self._money))
        return address

    def _cut(self, formula: str) -> str:
        """Without binary arithmetic's noise, which would hide an exact half or a tie."""
        spare = EXCEL_DIGITS - len(str(int(self._work.gross)))
        return f"ROUND({formula},{max(self._places + 1, min(spare, 10))})"

    def _round(self, formula: str) -> str:
        return f"ROUND({self._cut(formula)},{self._places})"

    def _value_before_dealing(self) -> str:
        model = self._model
        self._sheet.heading(message("The fund"), "")
        value = self._given(message("Valuation"), model.valuation)
        if model.basis not in _LEFT_OUT:
            return value
        less = self._given(
            _LEFT_OUT[model.basis], EXACT.subtract(model.valuation, model.value_before)
        )
        return self._worked(message("Value before dealing"), f"{value}-{less}", model.value_before)

    def _holding(self, fund: str) -> tuple[str, str]:
        """The gross value, and what the management fee's rate is multiplied by."""
        sheet, lots, work = self._sheet, self._model.lots, self._work
        headings = (
            message("Value"),
            message("Part of the fund"),
            message("Cost"),
            message("Age in years"),
        )
        sheet.heading(message("The holding"), *headings)
        values, costs, ages = (sheet.column(column, len(lots)) for column in (1, 3, 4))
        earlier = sum(lot.part is not None for lot in lots)
        moved = f"SUM({sheet.column(1, earlier)})" if earlier else "0"
        for lot in lots:
            value: Formula | Input = Input(float(lot.value), self._unrounded)
            if lot.part is not None:
                value = Formula(f"{fund}*{sheet.address(2)}", float(lot.value), self._unrounded)
            part = None if lot.part is None else Input(float(lot.part), _RATIO)
            cost = Input(float(lot.cost), self._unrounded)
            sheet.line(
                message("Held since {date}", date=lot.since), value, part, cost, _years(lot.age)
            )
        formula = self._round(f"SUM({values})")
        if work.leftover:
            unit = Decimal(work.leftover).scaleb(-self._places)
            is_booked = f"{self._round(fund)}={self._model.value_before:f}"
            label = message("Rounding, so that all investors add up to the fund")
            formula += "+" + self._worked(label, f"IF({is_booked},{unit:f},0)", unit)
        gross = self._worked(message("Value before fees"), formula, work.gross)
        return gross, {
            "closing": f"{gross}*SUMPRODUCT({values},{ages})/SUM({values})",
            "opening": f"SUMPRODUCT({costs},{ages})",
            "daily": moved,
        }[work.scheme.management_fee_on]

    def _management_fee(self, gross: str, base: str) -> str:
        work, parts = self._work, []
        self._sheet.heading(phrases.MANAGEMENT_FEE, "")
        for number, each in enumerate(self._model.rates):
            rate = self._yearly_rate(each, gross, work.rates[number].rate)
            if work.scheme.management_fee_on != "daily":
                parts.append(f"{rate}*{base}")
                continue
            label = message("Earlier days' values, each times its length in years")
            earlier = self._given(label, each.earlier_days, self._unrounded)
            length = self._given(
                message("Years that count at this day's value"), each.length, _RATIO
            )
            parts.append(f"{rate}*({earlier}+{base}*{length})")
        formula = f"MIN({self._round('+'.join(parts) or '0')},{gross})"
        return self._worked(message("Management fee on this day"), formula, work.management_fee)

    def _yearly_rate(self, rate: ModelRate, gross: str, percent: Decimal) -> str:
        label, sheet = message("Yearly rate"), self._sheet
        if isinstance(bands := rate.stated, str):
            return self._given(label, ratio(bands), _RATE)
        parts = []
        for band in bands:
            top = gross if band is bands[-1] else f"MIN({gross},{sheet.address(2, 1)})"
            parts.append(f"{sheet.address(1)}*MAX({top}-{sheet.address(2)},0)")
            cells = Input(float(ratio(band.rate)), _RATE), Input(float(band.above), self._money)
            sheet.line(message("A band's rate, and the amount above which it applies"), *cells)
        formula = f"IF({gross}>0,({'+'.join(parts)})/{gross},0)"
        return self._worked(label, formula, percent.scaleb(-2, EXACT), _RATE)

    def _performance_fee(self, gross: str, management: str) -> str:
        sheet, work, model = self._sheet, self._work, self._model
        label = message("Performance fee on this day")
        if not work.tiers:
            sheet.heading(phrases.PERFORMANCE_FEE, "")
            return self._worked(label, "0", work.performance_fee)
        costs, ages, invested = self._marks()
        if work.scheme.performance_fee_on == "after_management_fee":
            gain = f"{gross}-{management}-SUM({costs})"
        else:
            earlier = message("plus earlier management fees of the performance period")
            gain = f"{gross}-SUM({costs})+{self._given(earlier, model.added_back, self._unrounded)}"
        if work.scheme.high_water_mark:
            losses = message("less losses to recover under the high-water mark")
            gain += f"-{self._given(losses, model.losses, self._unrounded)}"
        gain = self._worked(
            message("Gain measured for the fee"), gain, work.chargeable_gain, self._unrounded
        )
        headings = (message("Fee"), message("Rate"), message("Yearly return"), message("Threshold"))
        sheet.heading(message("Tier"), *headings, message("Gain in the tier"))
        fees = sheet.column(1, len(work.tiers))
        for cells in self._tiers(gain, costs, ages):
            sheet.line(*cells)
        most = f"{gross}-{management}" + f"-SUM({invested})" * work.scheme.only_on_gains
        return self._worked(
            label, self._round(f"MIN(SUM({fees}),MAX({most},0))"), work.performance_fee
        )

    def _marks(self) -> tuple[str, str, str]:
        """The costs as the formula takes them, their ages, and the costs without the index."""
        sheet, work, level = self._sheet, self._work, ""
        headings = [message("Cost"), message("Age in years")]
        if work.level is not None:
            sheet.heading(message("Index {name}", name=work.scheme.benchmark), "")
            level = self._given(message("Level on this day"), work.level, _RATIO)
            headings += [message("Level then"), message("Cost, moved with the index")]
        sheet.heading(phrases.PERFORMANCE_FEE, *headings)
        invested, ages, indexed = (sheet.column(column, len(work.marks)) for column in (1, 2, 4))
        for mark, cost in zip(work.marks, self._model.costs, strict=True):
            cells = [Input(float(cost), self._unrounded), _years(mark.age)]
            if mark.level is not None:
                moved = f"{sheet.address(1)}*{level}/{sheet.address(3)}"
                cells += [
                    Input(float(mark.level), _RATIO),
                    Formula(moved, float(mark.indexed), self._unrounded),
                ]
            sheet.line(message("Held since {date}", date=mark.since), *cells)
        return indexed if level else invested, ages, invested

    def _tiers(self, gain: str, costs: str, ages: str) -> Iterator[list[str | Formula | Input]]:
        sheet, tiers = self._sheet, self._work.tiers
        for number, tier in enumerate(tiers, 1):
            rate, above, lower, part = map(sheet.address, (2, 3, 4, 5))
            upper = sheet.address(4, 1) if number < len(tiers) else ""
            if self._work.scheme.hurdle == "soft":
                is_past = f"IF({self._cut(f'{gain}-{upper}')}>0,0,{gain})" if upper else gain
                taken = f"IF({self._cut(f'{gain}-{lower}')}>0,{is_past},0)"
            else:
                taken = f"MAX({f'MIN({gain},{upper})' if upper else gain}-{lower},0)"
            threshold = f"SUMPRODUCT({costs},(1+{above})^{ages}-1)"
            yield [
                str(number),
                Formula(f"{rate}*{part}", float(tier.fee), self._unrounded),
                *(Input(float(ratio(each)), _RATE) for each in (tier.rate, tier.above)),
                Formula(threshold, float(tier.threshold), self._unrounded),
                Formula(taken, float(tier.part), self._unrounded),
            ]


def _years(age: Fraction) -> Formula | Input:
    return (
        Formula(str(age), float(age), _RATIO) if age.denominator > 1 else Input(float(age), _RATIO)
    )

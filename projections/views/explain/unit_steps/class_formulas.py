"""Writes a class's valuation day to a worksheet, as formulas that follow from the valuation."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from math import floor
from operator import mul

from events.fields import ratio
from events.messages import joined, message
from events.money import plain
from projections.engine import BORNE_PLACES, CountedDays, Day, UnitClass, split_by
from projections.views.explain.fee_steps.formula_sheet import (
    RATE,
    RATIO,
    Formula,
    FormulaLines,
    Input,
    Worksheet,
    age_cell,
)
from projections.views.explain.fee_steps.management_step import write_bands
from projections.views.explain.fee_steps.performance_steps import TIER_HEADINGS
from projections.views.explain.fee_steps.value_steps import write_fund_value
from projections.views.explain.step_text import days_text
from projections.views.explain.unit_steps import TITLES
from projections.views.explain.unit_steps.class_working import ClassWorking, years_of
from projections.views.explain.unit_steps.holder_explanation import FEES, HolderExplanation
from projections.views.figures.rows import Row

ZERO = Decimal(0)
_Cells = Mapping[str, str]  # the address of one figure of each class


class ClassFormulas(FormulaLines):
    """Writes steps 1 to 5 for one class, and steps 2 and 3 for the others of its group too."""

    def __init__(self, grid: Worksheet, day: Day, name: str) -> None:
        self._work, self._day = ClassWorking(day, name), day
        super().__init__(grid, day.places, self._work.money(day.value_before or day.value_after))
        self._rises = dict.fromkeys(FEES, "0")  # what the day added to each of the class's fees

    def write(self, row: Row | None) -> None:
        """Writes the class's figures, and last the row of a holder who is being explained."""
        work, own = self._work, self._work.priced
        price, units = "", "1"
        if own:
            capital = self._capital() if work.name in work.today.counted else ""
            self._heading(message("Price"), work)
            capital = capital or self.input(TITLES["capital"], work.money(own.capital))
            units = self._units(message("Units"), work, work.units(own.units))
            price = self._price(own, capital, units)
        else:
            self._heading(message("Price"), work)
            price = self.input(message("Price"), work.after["closing"].price, RATIO)
        if row:
            self._holder(HolderExplanation(self._day, row), price, units)

    def _heading(self, title: str, work: ClassWorking, *more: str) -> None:
        self.grid.heading(joined([title, work.name], " · "), *(more or [""]))

    def _units(self, label: str, work: ClassWorking, units: Decimal) -> str:
        return self.input(label, units, self.grid.number_pattern(work.scale.units))

    def _years(self, label: str, years: Fraction) -> str:
        address = self.grid.address(1)
        self.grid.line(label, age_cell(years))
        return address

    def _to_every_digit(self, formula: str, size: Decimal, places: int) -> str:
        """Rounds off the noise of a figure that is far smaller than the fund, and so is finer."""
        spare = self.grid.digits - 1 - len(str(abs(int(size))))
        return f"ROUND({formula},{max(places + 1, spare)})"

    def _capital(self) -> str:
        """Writes steps 1 to 3, and returns the address of the capital that they leave."""
        work, day, left = self._work, self._day, self._work.today.after["left"]
        before = work.money(day.value_before)
        valuation = day.valuation.amount if day.valuation else before
        value = write_fund_value(self, valuation, day.basis, before)
        rest = f"{value}-{self.input(TITLES['certain_fees'], work.money(day.certain_fees))}"
        weights = {name: left[name].capital for name in work.today.counted}
        labels = TITLES["capital"], message("Capital that the class was left with")
        parts = self._split(f"({rest})", day.value_before - day.certain_fees, weights, {}, labels)
        names = next((claim.group for claim in work.claims.values()), [work.name])
        group = [ClassWorking(day, name) for name in names]
        capitals = {each.name: self._management_fee(each, parts[each.name]) for each in group}
        return self._priority(group, capitals) if work.claims else capitals[work.name]

    def _split(
        self,
        total: str,
        amount: int,
        weights: Mapping[str, int],
        cells: _Cells,
        labels: Sequence[str],
    ) -> _Cells:
        """Splits by largest remainder. A weight is the formula in `cells`, or else an input."""
        grid, money, count = self.grid, self._work.money, len(weights)
        shares = list(weights.values()) if any(weights.values()) else [1] * count
        grid.heading(
            *(message("Class", context="of units"), *labels),
            *(message("Exact part"), message("Rounded down"), message("Remainder")),
        )
        whole, floors = (f"SUM({grid.column(column, count)})" for column in (2, 4))
        rests, parts = [grid.address(5, row) for row in range(count)], {}
        spare, step = f"ROUND(({total}-{floors})*10^{self.places},0)", plain(money(1))
        booked = split_by(amount, shares)
        for row, (name, weight) in enumerate(weights.items()):
            parts[name], own, exact, down, rest = map(grid.address, range(1, 6))
            part = Fraction(amount * shares[row], sum(shares))
            ahead = (f"IF({o}{'>=' if at < row else '>'}{rest},1,0)" for at, o in enumerate(rests))
            share = f"IF({whole}>0,{total}*{own}/{whole},{total}/{count})"
            grid.line(
                name,
                Formula(
                    self.rounded(f"{down}+IF({'+'.join(ahead)}<{spare},{step},0)"),
                    money(booked[row]),
                    self.money,
                ),
                Formula(cells[name], money(weight), self.money)
                if cells
                else Input(money(weight), self.money),
                Formula(self.without_noise(share), part / 10**self.places, self.unrounded),
                Formula(f"ROUNDDOWN({exact},{self.places})", money(floor(part)), self.money),
                Formula(self.without_noise(f"{exact}-{down}"), part % 1 / 10**self.places, RATIO),
            )
        return parts

    def _management_fee(self, work: ClassWorking, capital: str) -> str:
        before, own = work.after["split"], work.after["management"]
        self._heading(message("Management fee"), work)
        label = message("Accrual before this day")
        accrual = self.input(label, before.accrual.scaleb(-self.places), self.unrounded)
        earlier, counted = self.rounded(accrual), work.today.counted[work.name]
        fees = [self._accrual(work, days, f"{capital}+{earlier}") for days in counted]
        formula, label = self.rounded("+".join([accrual, *fees])), message("Management fee accrued")
        rise = f"{self.result(label, formula, work.money(own.management_fee))}-{earlier}"
        if work.name == self._work.name:
            self._rises["management_fee"] = f"MIN({rise},{capital})" if not work.claims else rise
        label = TITLES["capital_after_management_fee"]
        return self.result(label, self.rounded(f"{capital}-({rise})"), work.money(own.capital))

    def _accrual(self, work: ClassWorking, days: CountedDays, today: str) -> str:
        """Writes the fee of some days in a row. `today` is the value on this day."""
        label = message("Value {when}", when=days_text(min(days.first, days.last), days.last))
        value, base = work.money(int(days.per_share)), work.schedule.base
        if base == "closing" or (base == "daily" and days.first >= self._day.date):
            cell = self.result(label, today, value)
        else:
            cell = self.input(label, value)
        if isinstance(stated := work.schedule.yearly_rates[days.version].stated, str):
            yearly = f"{cell}*{self.input(message('Yearly rate'), ratio(stated), RATE)}"
        else:
            yearly = write_bands(stated, cell, self)
        formula = f"({yearly})*{self._years(message('Years'), years_of(days))}"
        fee = work.unrounded(work.schedule.management_fee_of(days))
        return self.result(TITLES["accrual"], formula, fee, self.unrounded)

    def _priority(self, group: Sequence[ClassWorking], capitals: _Cells) -> str:
        work, claims, units, marks, paid = self._work, self._work.claims, {}, {}, {}
        for each in group:
            own = each.after["management"]
            self._heading(message("Priority"), each)
            units[each.name] = self._units(message("Units"), each, each.units(own.units))
            marks[each.name], paid[each.name] = self._mark_and_paid(own)
        capital = f"({'+'.join(capitals.values())})"
        worth = "+".join([capital, *(f"{units[name]}*{paid[name]}" for name in units)])
        at_marks = "+".join(f"{units[name]}*{marks[name]}" for name in units)
        formula, first = f"IF({at_marks}>0,({worth})/({at_marks})-1,0)", next(iter(claims.values()))
        gained, cells = self.result(TITLES["group_return"], formula, first.group_return, RATIO), {}
        for each in (each for each in group if each.name in claims):
            name, earned = each.name, self._priority_return(each, gained)
            formula = self.rounded(f"{units[name]}*MAX({marks[name]}*(1+{earned})-{paid[name]},0)")
            cells[name] = self.result(TITLES["claim"], formula, work.money(claims[name].amount))
        formula, claimed = f"{capital}-({'+'.join(cells.values())})", "+".join(cells.values())
        if work.name in claims:
            amount = sum(each.after["management"].capital for each in group)
            weights = {name: claim.amount for name, claim in claims.items()}
            labels = message("Part, if the priority classes take all"), TITLES["claim"]
            formula = self._split(capital, amount, weights, cells, labels)[work.name]
            if len(group) > len(claims):  # the junior class has units
                is_short = f"{self.rounded(f'{capital}-({claimed})')}<0"
                formula = f"IF({is_short},{formula},{cells[work.name]})"
        booked = work.money(work.after["priority"].capital)
        return self.result(
            TITLES["capital_after_priority"], self.rounded(f"MAX({formula},0)"), booked
        )

    def _mark_and_paid(self, own: UnitClass) -> tuple[str, str]:
        mark = self.input(message("Mark"), own.mark, RATIO)
        return mark, self.input(message("A unit's distributions since the mark"), own.paid, RATIO)

    def _priority_return(self, work: ClassWorking, earned: str) -> str:
        self._heading(TITLES["claim"], work)
        priority, years = work.schedule.scheme.priority, work.years_since_mark()
        assert priority is not None
        time = self._years(message("Years since the mark"), years)
        if priority.at_least:
            rate = self.input(message("At least, a year"), ratio(priority.at_least), RATE)
            earned = f"MAX({earned},{rate}*{time})"
        if priority.at_most:
            rate = self.input(message("At most, a year"), ratio(priority.at_most), RATE)
            earned = f"MIN({earned},{rate}*{time})"
        booked = work.claims[work.name].own_return
        return self.result(TITLES["priority_return"], earned, booked, RATIO)

    def _price(self, own: UnitClass, capital: str, units: str) -> str:
        work, capital, fee = self._work, f"MAX({capital},0)", "0"
        if work.schedule.rates:
            fee = self._performance_fee(own, capital, units)
        formula = self.rounded(f"{capital}-{fee}")
        net = self.result(message("Net assets"), formula, work.money(own.net_assets))
        places = work.scale.price
        way = "ROUNDDOWN" if work.scheme.price_rounding == "down" else "ROUND"
        formula = f"{way}({self._to_every_digit(f'{net}/{units}', own.price, places)},{places})"
        return self.result(message("Price"), formula, own.price, self.grid.number_pattern(places))

    def _performance_fee(self, own: UnitClass, capital: str, units: str) -> str:
        work, schedule, now = self._work, self._work.schedule, self._work.today.now
        inputs, fees = own.unit_inputs(schedule, now), own.unit_fees(schedule, now)
        costs, paid = mark, _ = self._mark_and_paid(own)
        value = self.result(TITLES["unit_value"], f"{capital}/{units}+{paid}", inputs.gross, RATIO)
        if schedule.benchmark:
            then = self.input(message("The index at the mark"), schedule.level(own.marked), RATIO)
            level = self.input(message("The index on this day"), schedule.level(now), RATIO)
            formula = f"{mark}*{level}/{then}"
            costs = self.result(TITLES["indexed_mark"], formula, inputs.costs, RATIO)
        losses = self.input(message("Loss carried"), own.loss_carried, RATIO)
        gain = self.result(TITLES["unit_gain"], f"{value}-{costs}-{losses}", fees.gain, RATIO)
        age = self._years(message("Years since the mark"), work.age_of_mark())
        grid, tiers = self.grid, schedule.scheme.performance_fee
        grid.heading(*TIER_HEADINGS)
        in_tiers, booked = grid.column(1, len(tiers)), list(map(mul, schedule.rates, fees.parts))
        for at, tier in enumerate(tiers):
            rate, above, lower, part = map(grid.address, (2, 3, 4, 5))
            top = f"MIN({gain},{grid.address(4, 1)})" if at + 1 < len(tiers) else gain
            grid.line(
                str(at + 1),
                Formula(f"{rate}*{part}", booked[at], RATIO),
                *(Input(ratio(each), RATE) for each in (tier.rate, tier.above)),
                Formula(f"{costs}*((1+{above})^{age}-1)", inputs.thresholds[at], RATIO),
                Formula(f"MAX({top}-{lower},0)", fees.parts[at], RATIO),
            )
        most = f"MAX({value}-{mark},0)" if schedule.scheme.only_on_gains else value
        formula, whole = f"{units}*MIN(SUM({in_tiers}),{most})", own.fee_of_all_units(schedule, now)
        fee = self.result(TITLES["fee_before_offset"], self.rounded(formula), work.money(whole))
        offset = self.input(TITLES["offset"], work.money(own.offset))
        formula = self.rounded(f"MIN(MAX({fee}-{offset},0),{capital})")
        fee = self.result(message("Performance fee accrued"), formula, work.money(own.accrued))
        self._rises["performance_fee"] = fee
        return fee

    def _holder(self, work: HolderExplanation, price: str, class_units: str) -> None:
        """Writes the row's two fees and its value, which are the sheet's last three lines."""
        row, days, left = work.row, list(work.borne_days()), work.after.get("left")
        today = days.pop() if days and days[-1].date == self._day.date else None
        self.grid.heading(row.investor, "")
        held = self._units(message("Units before dealing"), work, today.held if today else ZERO)
        units = self._units(message("Units after dealing"), work, row.units)
        label = message("Performance fee that the last valuation day left accrued")
        standing = self.input(label, work.money(left.accrued if left else 0))
        rises = self._rises["management_fee"], f"{self._rises['performance_fee']}-{standing}"
        labels = message("Management fee"), message("Performance fee")
        earlier = [
            self.input(
                message("{fee} borne on earlier days", fee=label),
                sum((day.held * day.each[fee] for day in days), ZERO),
                self.unrounded,
            )
            for fee, label in enumerate(labels)
        ]
        for name, label, rise, borne in zip(FEES, labels, rises, earlier, strict=True):
            each = f"ROUND({self.rounded(rise)}/{class_units},{BORNE_PLACES})"
            fee = self._to_every_digit(f"{borne}+{held}*{each}", getattr(row, name), self.places)
            self.result(label, f"ROUND({fee},{self.places})", getattr(row, name))
        label = message("Post-fee NAV", context="of a stake")
        self.result(label, self.rounded(f"{units}*{price}"), row.post_fee_nav)

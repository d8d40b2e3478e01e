"""Leads from a unit fund's valuation, through the eight steps of the day, to a class's figures."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from operator import mul

from events.messages import Arithmetic, Percent, joined, message
from events.money import grouped
from projections.engine import INCOMING, Claim, CountedDays, UnitClass, rounded
from projections.views.explain.fee_steps.performance_steps import (
    growth_text,
    tier_letter,
    tier_part_text,
)
from projections.views.explain.fee_steps.value_steps import (
    MOST_REFS_OF_OTHERS,
    fund_value_text,
    years_text,
)
from projections.views.explain.step_text import (
    Refs,
    StepFields,
    addition,
    days_text,
    signed_sum,
    then_rounded,
    worked,
)
from projections.views.explain.unit_steps.class_working import ClassWorking, years_of

_Lines = Iterator[StepFields]


class ClassExplanation(ClassWorking):
    """Has a method for each step. A step that has nothing to do on the day gives no line."""

    def steps(self) -> _Lines:
        yield from fund_value_text(self.day)
        steps = (
            *(self._split(), self._management_fee(), self._priority(), self._performance_fee()),
            *(self._price(), self._performance_day(), self._deals(), self._fee_day()),
        )
        for number, lines in enumerate(steps, 1):
            for name, value, text, refs in islice(lines, 1):
                yield name, value, message("{text} (step {n})", text=text, n=number), refs
            yield from lines

    @property
    def _terms_refs(self) -> Refs:
        return tuple(dict.fromkeys((self.day.terms.version.ref, self.day.terms.performance.ref)))

    @property
    def _had_units(self) -> bool:
        return self.name in self.today.counted

    def _split(self) -> _Lines:
        day, money, left = self.day, self.money, self.today.after["left"]
        if not self._had_units:
            if own := self.priced:
                yield "capital", money(own.capital), message("the opening balances"), ()
            return
        if day.certain_fees:
            fees = (fee for each in left.values() for fee in (each.management_fee, each.locked_in))
            words = message("the classes' accrued management fees and locked-in performance fees")
            text = worked(addition(map(money, filter(None, fees))), words)
            yield "certain_fees", money(day.certain_fees), text, ()
        text = rest = signed_sum(money(day.value_before), money(-day.certain_fees))
        if len(weights := [left[name].capital for name in self.today.counted]) > 1:
            part, whole = (grouped(money(n)) for n in (left[self.name].capital, sum(weights)))
            share = f"x {part} / {whole}" if any(weights) else f"/ {len(weights)}"
            text = Arithmetic(f"({rest}) {share}" if day.certain_fees else f"{rest} {share}")
        words = message(
            "split by the capital that each class was left with, and rounded so that they add up"
            if len(weights) > 1
            else "all of the fund, less the fees that are certain"
        )
        yield "capital", money(self.after["split"].capital), worked(text, words), ()

    def _management_fee(self) -> _Lines:
        if not self._had_units:
            return
        before, own, money = self.after["split"], self.after["management"], self.money
        counted, parts = self.today.counted[self.name], []
        for number, days in enumerate(counted, 1):
            parts.append(self.unrounded(self.schedule.management_fee_of(days)))
            yield f"accrual_{number}", parts[-1], self._days_text(days), self._rate_refs(days)
        words = message("the accrual so far, and its growth since the last valuation day")
        text = worked(then_rounded(addition([self.unrounded(before.accrual), *parts])), words)
        yield "management_fee_accrued", money(own.management_fee), text, ()
        amounts = before.capital, -own.management_fee, before.management_fee
        text = worked(signed_sum(*map(money, amounts)), message("the capital pays the fee's rise"))
        yield "capital_after_management_fee", money(own.capital), text, ()

    def _days_text(self, days: CountedDays) -> str:
        bands = self.schedule.yearly_rates[days.version].parts(int(days.per_share))
        parts = [f"{grouped(self.money(rounded(part)))} x {rate}" for part, rate in bands if part]
        yearly = f"({' + '.join(parts)})" if len(parts) > 1 else "".join(parts) or "0"
        years = years_text(years_of(days), self.scheme.day_count)
        when = days_text(min(days.first, days.last), days.last)
        words = message("the fee {when}, on the capital before this fee", when=when)
        return worked(Arithmetic(f"{yearly} x {years}"), words)

    def _rate_refs(self, days: CountedDays) -> Refs:
        terms = self.day.terms
        version = terms.history.versions[days.version]
        return ((version if self.schedule.base == "daily" else terms.version).ref,)

    def _priority(self) -> _Lines:
        if not self._had_units:
            return
        before, own = self.after["management"], self.after["priority"]
        if claims := self.claims:
            first = next(iter(claims.values()))
            group = [ClassExplanation(self.day, name) for name in first.group]
            yield "group_return", self.fine(first.group_return), _group_return_text(group), ()
            for each in (each for each in group if each.name in claims):
                yield from each._claim(claims[each.name])
            yield "capital_after_priority", self.money(own.capital), self._part_text(group), ()
        if waived := before.management_fee - own.management_fee:
            text = message("the capital cannot pay it, and stays at zero")
            yield "management_fee_waived", self.money(waived), text, ()

    def _claim(self, claim: Claim) -> _Lines:
        own, priority = self.after["management"], self.schedule.scheme.priority
        assert priority is not None
        years = years_text(self.years_since_mark(), self.scheme.day_count)
        least, most = (
            rate and Arithmetic(f"{rate} x {years}")
            for rate in (priority.at_least, priority.at_most)
        )
        clauses = [
            message("class {name} earns the group's return", name=self.name),
            message("at least {sum}", sum=least) if least else "",
            message("at most {sum}", sum=most) if most else "",
        ]
        earned = self.fine(claim.own_return)
        yield "priority_return", earned, joined(clauses, ", "), (self.day.terms.performance.ref,)
        each = f"{grouped(self.fine(own.mark))} x ({signed_sum(Decimal(1), earned)})"
        if own.paid:
            each = f"({each} - {grouped(self.fine(own.paid))})"
        words = message("the units of class {name} at their mark and that return", name=self.name)
        text = worked(then_rounded(f"{grouped(self.units(own.units))} x {each}"), words)
        yield "claim", self.money(claim.amount), text, ()

    def _part_text(self, group: "list[ClassExplanation]") -> str:
        """Says what the class got of its group's capital."""
        claims = {name: self.money(claim.amount) for name, claim in self.claims.items()}
        capital = addition(self.money(each.after["management"].capital) for each in group)
        if self.name not in claims:
            paid = "".join(f" - {grouped(amount)}" for amount in claims.values())
            words = message("what the claims leave of the group's capital, if anything")
            return worked(Arithmetic(capital + paid), words)
        if self.money(self.after["priority"].capital) == claims[self.name]:
            return message("its claim")
        share = f"/ {len(claims)}"
        if any(claims.values()):
            share = f"x {grouped(claims[self.name])} / ({addition(claims.values())})"
        words = message("the priority classes split all of the group's capital by their claims")
        return worked(Arithmetic(f"({capital}) {share}"), words)

    def _performance_fee(self) -> _Lines:
        if not ((own := self.priced) and self.schedule.rates):
            return
        now, money, fine = self.today.now, self.money, self.fine
        inputs, fees = own.unit_inputs(self.schedule, now), own.unit_fees(self.schedule, now)
        yield from self._unit_gain(own, fine(inputs.gross), fine(inputs.costs), fine(fees.gain))
        tiers, in_tiers = self.schedule.scheme.performance_fee, []
        for number, (tier, threshold) in enumerate(zip(tiers, inputs.thresholds, strict=False)):
            grown = f"{grouped(fine(inputs.costs))} x {growth_text(tier.above, self.age_of_mark())}"
            text = worked(Arithmetic(grown), message("{rate} a year", rate=Percent(tier.above)))
            yield f"threshold_{tier_letter(number)}", fine(threshold), text, self._terms_refs
        for number, (tier, part) in enumerate(zip(tiers, fees.parts, strict=True)):
            in_tiers.append(fine(self.schedule.rates[number] * part))
            product = Arithmetic(f"{tier.rate} x {grouped(fine(part))}")
            text = worked(product, tier_part_text(number, len(tiers)))
            yield f"tier_{tier_letter(number)}", in_tiers[-1], text, ()
        each = f"({addition(in_tiers)})" if len(in_tiers) > 1 else addition(in_tiers)
        if fees.performance_fee < sum(map(mul, self.schedule.rates, fees.parts)):
            each = grouped(limit := fine(fees.performance_fee))
            earned = signed_sum(fine(inputs.gross), -fine(inputs.protected))
            words = message("{sum}, or zero: the fee is only on gains", sum=earned)
            yield "performance_fee_limit", limit, words, self._terms_refs
        whole = money(own.fee_of_all_units(self.schedule, now))
        text = then_rounded(f"{grouped(self.units(own.units))} x {each}")
        if own.offset or whole != money(own.accrued):
            yield "fee_before_offset", whole, text, ()
            words = message("the part of that fee which comes from new money, and is not earned")
            yield "offset", money(own.offset), words, ()
            words = message("at least zero, and at most the capital")
            text = worked(signed_sum(whole, money(-own.offset)), words)
        yield "performance_fee_accrued", money(own.accrued), text, ()

    def _unit_gain(self, own: UnitClass, value: Decimal, costs: Decimal, gain: Decimal) -> _Lines:
        schedule, mark, losses = self.schedule, self.fine(own.mark), self.fine(own.loss_carried)
        each = f"{grouped(self.money(own.capital))} / {grouped(self.units(own.units))}"
        words = message("the capital over the units, plus a unit's distributions since the mark")
        paid = f" + {grouped(self.fine(own.paid))}" * bool(own.paid)
        yield "unit_value", value, worked(Arithmetic(each + paid), words), ()
        yield "mark", mark, message("set on {day}", day=own.marked.day), ()
        if benchmark := schedule.benchmark:
            now, then = (grouped(schedule.level(at)) for at in (self.today.now, own.marked))
            words = message("the index {name} now, over its level at the mark", name=benchmark)
            text = worked(Arithmetic(f"{grouped(mark)} x {now} / {then}"), words)
            yield "indexed_mark", costs, text, (self.day.indexes[benchmark].ref,)
        if losses:
            yield "loss_carried", losses, message("what a unit has still to recover"), ()
        yield "unit_gain", gain, signed_sum(value, -costs, -losses), ()

    def _price(self) -> _Lines:
        if own := self.priced:
            net, text = self.money(own.net_assets), self.money(own.capital)
            words = message("the capital less the accrued performance fee")
            yield "net_assets", net, worked(signed_sum(text, self.money(-own.accrued)), words), ()
            each = Arithmetic(f"{grouped(net)} / {grouped(self.units(own.units))}")
            is_down = self.scheme.price_rounding == "down"
            yield "price", own.price, then_rounded(each, is_down=is_down), ()
        elif self.name in self.day.prices:
            words = message("the class has no units, so it deals at its last or its first price")
            yield "price", self.price(self.day.prices[self.name]), words, ()

    def _performance_day(self) -> _Lines:
        if not (self._had_units and "performance" in self.after):
            return
        before, own = self.after["priced"], self.after["performance"]
        if self.schedule.rates:
            words = message("all that has accrued, as this is a performance day")
            yield "performance_fee_charged", self.money(before.accrued), words, ()
        if self.schedule.rates and (before.losses or own.losses):
            mark = before.indexed_mark(self.schedule, self.today.now)
            amounts = before.loss_carried, mark, -before.price, -before.paid
            words = message("at least zero, and less any loss that has expired")
            text = worked(signed_sum(*map(self.fine, amounts)), words)
            yield "new_loss_carried", self.fine(own.loss_carried), text, ()
        words = message(
            "the price"
            if own.mark == before.price
            else "the claim over the units, so that the shortfall is made up later"
        )
        yield "new_mark", own.mark, words, ()

    def _deals(self) -> _Lines:
        (redeemed, paid_out), (issued, invested) = self.dealt()
        own, money, units = self.after["dealt"], self.money, self.units
        before = self.after.get("performance") or self.after.get("priced")
        if redeemed and before:
            words = message("for {amount}", amount=money(paid_out))
            yield "units_redeemed", units(redeemed), words, self._deal_refs(is_incoming=False)
            if before.accrued:
                share = f"{grouped(units(redeemed))} / {grouped(units(before.units))}"
                text = then_rounded(f"{grouped(money(before.accrued))} x {share}")
                yield "locked_in", money(own.locked_in - before.locked_in), text, ()
        if issued:
            words = message("for {amount}", amount=money(invested))
            yield "units_issued", units(issued), words, self._deal_refs(is_incoming=True)
        if kept := self.charges_kept():
            words = message("its part of the day's entry and exit charges, by capital")
            yield "charges_kept", money(kept), words, ()
        held, net = (before.units, before.net_assets) if before else (0, 0)
        if redeemed or issued:
            text = signed_sum(*map(units, (held, -redeemed, issued)))
            yield "closing_units", units(own.units), text, ()
        if redeemed or issued or kept:
            text = signed_sum(*map(money, (net, -paid_out, invested, kept)))
            yield "closing_net_assets", money(own.net_assets), text, ()
        if own.units and not (before and (own.marked, own.mark) == (before.marked, before.mark)):
            words = message("the price, as the class or its junior class got its first units")
            yield "closing_mark", self.fine(own.mark), words, ()
        if own.offset != (before.offset if before else 0):
            words = message(
                "it falls with the units redeemed, and rises until the fee is no more than the "
                "{amount} that stays accrued",
                amount=money(own.accrued),
            )
            yield "closing_offset", money(own.offset), words, ()

    def _deal_refs(self, *, is_incoming: bool) -> Refs:
        refs = (
            deal.details.plan or deal.ref
            for deal in self.day.deals
            if deal.share_class == self.name and (deal.type in INCOMING) == is_incoming
            if deal.type not in ("opening", "distribution") and not deal.is_between_holders
        )
        return tuple(islice(dict.fromkeys(refs), MOST_REFS_OF_OTHERS))

    def _fee_day(self) -> _Lines:
        before, own = self.after["dealt"], self.after["closing"]
        charged = {
            "management_fee_charged": own.charged.management - before.charged.management,
            "locked_in_charged": own.charged.performance - before.charged.performance,
        }
        words = message(
            "all that has accrued, as this is a fee day"
            if self.day.is_fee_day
            else "all that has accrued, as the fund has no units left"
        )
        yield from ((name, self.money(fee), words, ()) for name, fee in charged.items() if fee)


def _group_return_text(group: list[ClassExplanation]) -> str:
    worth, at_marks = [], []
    for each in group:
        own = each.after["management"]
        units = grouped(each.units(own.units))
        paid = f" + {units} x {grouped(each.fine(own.paid))}" * bool(own.paid)
        worth.append(grouped(each.money(own.capital)) + paid)
        at_marks.append(f"{units} x {grouped(each.fine(own.mark))}")
    words = message(
        "the capital and distributions of {classes}, over their units at their marks",
        classes=", ".join(each.name for each in group),
    )
    return worked(Arithmetic(f"({' + '.join(worth)}) / ({' + '.join(at_marks)}) - 1"), words)

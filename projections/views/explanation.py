"""One investor's figures on one day, as steps that can be redone on a calculator."""

import datetime as dt
from collections.abc import Iterable, Iterator
from decimal import Decimal

from attrs import frozen

from events.fields import ratio
from events.money import from_minor, grouped, plain
from projections.engine.day import Day
from projections.engine.dealing import Dealt
from projections.engine.exact import quotient
from projections.engine.timeline import Timeline
from projections.views.balances import Positions
from projections.views.fee_working import WorkedTier, Working, working_of
from projections.views.rows import Row

_MOST_REFS_OF_OTHERS = 12


@frozen
class Step:
    date: dt.date
    step: str
    value: Decimal
    working: str
    refs: tuple[str, ...] = ()


# A step before it is given its date.
_Said = tuple[str, Decimal, str, tuple[str, ...]]


def explain(timeline: Timeline, day: Day, investor: str) -> list[Step]:
    """Empty if the investor has no row on that day."""
    positions = Positions(day)
    row = next(positions.rows(investor), None)
    if row is None:
        return []
    working = working_of(day, investor)
    deals = [deal for deal in day.period_deals if deal.investor == investor]
    # A fee day's own deals come after its fees.
    after = [d for d in deals if day.is_fee_day and d.date == day.date and d.type != "distribution"]
    before = deals[: len(deals) - len(after)]
    said = [
        ("opening_nav", row.opening_nav, "post_fee_nav on the last fee day", ()),
        *(_deal(deal, day.places) for deal in before),
        *_fund_value(day),
        *(_fees(working, day, _terms_refs(timeline, day, deals)) if working else ()),
        *(_deal(deal, day.places) for deal in after),
        *_row(row, working, before, after, positions),
    ]
    return [Step(day.date, *step) for step in said]


def _terms_refs(timeline: Timeline, day: Day, deals: Iterable[Dealt]) -> tuple[str, ...]:
    editions = [day.register.edition, *(timeline.agreement.on(deal.date) for deal in deals)]
    return tuple(dict.fromkeys(edition.ref for edition in editions))


def _deal(deal: Dealt, places: int) -> _Said:
    def money(amount: int) -> str:
        return grouped(from_minor(amount, places))

    text = f"{'ex-date' if deal.type == 'distribution' else 'dealt on'} {deal.date}"
    if deal.charge:
        text += f"; {money(deal.amount)} less a charge of {money(deal.charge)}"
        text += " was invested" if deal.type == "subscription" else " was paid out"
    if (worth := deal.worth) and (deal.management or deal.performance):
        text += (
            f"; it took {money(deal.amount)} / {money(worth.net)} of the holding, and so was "
            f"charged {money(deal.management)} of the {money(worth.management)} management fee "
            f"and {money(deal.performance)} of the {money(worth.performance)} performance fee "
            "accrued by then"
        )
    return deal.type, from_minor(abs(deal.flow), places), text, (deal.ref,)


def _fund_value(day: Day) -> Iterator[_Said]:
    orders = [deal.ref for deal in day.deals if deal.type != "distribution"]
    refs = tuple(dict.fromkeys(orders))[:_MOST_REFS_OF_OTHERS]
    before, after = (from_minor(value, day.places) for value in (day.value_before, day.value_after))
    if day.valuation is None:
        yield "valuation", before, "the fund had no holders, and needed none", ()
    else:
        basis = day.valuation.basis or day.register.edition.terms.valuation_basis
        stated = day.valuation.amount
        text = f"the fund's net assets, {basis.replace('_', ' ')}"
        yield "valuation", stated, text, (day.valuation.ref,)
        if stated != before:
            text = "the valuation, less the day's invested subscriptions, plus its redemptions"
            yield "value_before_dealing", before, text, refs
    if not day.is_fee_day and after != before:
        text = "after the day's subscriptions, its redemptions and the fees charged on those"
        yield "value_after_dealing", after, text, refs


def _fees(work: Working, day: Day, terms: tuple[str, ...]) -> Iterator[_Said]:
    scheme, gross, cost = work.scheme, grouped(work.gross), grouped(work.cost)
    management, state = grouped(work.management_fee), "due" if day.is_fee_day else "accrued"
    yield "share", work.share, "the investor's part of the fund's shares", ()
    text = f"{grouped(work.fund_value)} x {plain(work.share)}"
    if work.leftover:
        rounding = "up" if work.leftover > 0 else "down"
        text += f", rounded {rounding} so that the investors add up to the fund"
    yield "gross", work.gross, text, ()

    for number, lot in enumerate(work.lots, 1):
        text = (
            f"cost of the money held since {lot.since or 'the last fee day'}: {lot.age} of a year"
        )
        if len(work.lots) > 1:
            text += f", and {plain(lot.share)} of the investor's shares"
        yield f"lot_{number}", lot.cost, text, lot.refs
    age, on_opening = str(work.lots[0].age), scheme.management_fee_on == "opening"
    if len(work.lots) > 1:
        age = plain(work.mean_age)
        yield "cost", work.cost, " + ".join(grouped(lot.cost) for lot in work.lots), ()
        text = f"the lots' ages in years, weighted by {'cost' if on_opening else 'shares'}"
        yield "mean_age", work.mean_age, text, ()

    text = f"{cost if on_opening else gross} x {scheme.management_fee} x {age}, rounded"
    yield f"management_fee_{state}", work.management_fee, text, terms
    yield "absolute_return", work.absolute_return, f"{gross} - {management} - {cost}", ()
    text = f"{grouped(work.absolute_return)} / {cost}, in percent"
    yield "relative_return", work.relative_return, text, ()
    if work.losses:
        yield "loss_to_recover", work.losses, "carried under the high-water mark", terms
    if work.losses or work.chargeable_gain != work.absolute_return:
        text = grouped(work.absolute_return)
        if scheme.performance_fee_on == "before_management_fee":
            text += f" + {management}"
        if work.losses:
            text += f" - {grouped(work.losses)}"
        yield "chargeable_gain", work.chargeable_gain, text, terms
    yield from _tiers(work, terms)
    text = " + ".join(grouped(tier.fee) for tier in work.tiers) + ", rounded"
    text = text if work.tiers else "the scheme has no performance fee"
    yield f"performance_fee_{state}", work.performance_fee, text, terms
    yield "net", work.net, f"{gross} - {management} - {grouped(work.performance_fee)}", ()


def _letter(tier: int) -> str:
    return chr(ord("a") + tier) if tier < 26 else str(tier + 1)


def _tiers(work: Working, terms: tuple[str, ...]) -> Iterator[_Said]:
    for number, tier in enumerate(work.tiers):
        growth = 1 + ratio(tier.above)
        base = plain(quotient(growth.numerator, growth.denominator, 12)).rstrip("0").rstrip(".")
        parts = [f"{grouped(lot.cost)} x ({base}^({lot.age}) - 1)" for lot in work.lots]
        text = f"{tier.above} a year: {' + '.join(parts)}"
        yield f"threshold_{_letter(number)}", tier.threshold, text, terms
    for number, tier in enumerate(work.tiers):
        text = f"{tier.rate} x {grouped(tier.part)}, {_band(work, number, tier)}"
        yield f"tier_{_letter(number)}", tier.fee, text, ()


def _band(work: Working, number: int, tier: WorkedTier) -> str:
    name = _letter(number).upper()
    if work.scheme.hurdle == "soft":
        if tier.part:
            return f"the whole gain, as {name} is the highest threshold that it exceeds"
        return f"as {name} is not the highest threshold that the gain exceeds"
    if number + 1 < len(work.tiers):
        return f"the gain between thresholds {name} and {_letter(number + 1).upper()}"
    return f"the gain above threshold {name}"


def _row(
    row: Row, work: Working | None, before: list[Dealt], after: list[Dealt], positions: Positions
) -> Iterator[_Said]:
    places = positions.places
    zero = from_minor(0, places)
    charged = [deal for deal in before if deal.management or deal.performance]
    refs = tuple(deal.ref for deal in charged)
    on_deals = sum(deal.management + deal.performance for deal in charged)
    text = f"gross {grouped(work.gross if work else zero)}"
    if on_deals:
        text += f" + {grouped(from_minor(on_deals, places))} of fees charged on deals"
    for deal in after:
        text += f" {'-' if deal.flow < 0 else '+'} {grouped(from_minor(abs(deal.flow), places))}"
    yield "pre_fee_nav", row.pre_fee_nav, text, tuple(deal.ref for deal in after)
    whole = grouped(from_minor(positions.totals().pre_fee_nav, places))
    text = f"{grouped(row.pre_fee_nav)} / the fund's {whole}"
    yield "weight", row.weight, text if row.pre_fee_nav else "nothing is left to weigh", ()
    state = "due on the fee day" if row.status == "final" else "accrued"
    for fee in ("management", "performance"):
        text = f"{grouped(getattr(work, f'{fee}_fee', zero))} {state}"
        if earlier := sum(getattr(deal, fee) for deal in charged):
            text += f" + {grouped(from_minor(earlier, places))} charged on deals"
        yield f"{fee}_fee", getattr(row, f"{fee}_fee"), text, refs
    amounts = (row.pre_fee_nav, row.management_fee, row.performance_fee)
    yield (
        "post_fee_nav",
        row.post_fee_nav,
        f"{' - '.join(map(grouped, amounts))} ({row.status})",
        (),
    )

"""The formula's working for one stake, in words."""

from collections.abc import Iterator
from decimal import Decimal

from events.fields import ratio
from events.money import grouped, plain
from projections.engine.day import Day
from projections.engine.exact import quotient
from projections.views.fee_working import WorkedTier, Working

# A step before it is given its date: its name, value, working and refs.
Said = tuple[str, Decimal, str, tuple[str, ...]]


def fee_steps(work: Working, day: Day, terms: tuple[str, ...]) -> Iterator[Said]:
    """`terms` are the refs of the editions in force."""
    yield "share", work.share, "the investor's part of the fund's shares", ()
    text = f"{grouped(work.fund_value)} x {plain(work.share)}"
    if work.leftover:
        rounding = "up" if work.leftover > 0 else "down"
        text += f", rounded {rounding} so that the investors add up to the fund"
    yield "gross", work.gross, text, ()
    yield from _management(work, "due" if day.is_fee_day else "accrued", terms)
    yield from _marks(work)
    yield from _gain(work, terms)
    yield from _tiers(work, terms)
    text = " + ".join(grouped(tier.fee) for tier in work.tiers) + ", rounded"
    if work.limit is not None:
        left = f"{grouped(work.gross)} - {grouped(work.management_fee)}"
        why = f"{left}: the fees never exceed the stake"
        if work.scheme.only_on_gains:
            why = f"{left} - {grouped(work.invested)}, or zero: the fee is only on gains"
        yield "performance_fee_limit", work.limit, why, terms
        text = f"the tiers give more than the limit, so {grouped(work.limit)}, rounded"
    text = text if work.tiers else "the scheme has no performance fee"
    state = "due" if day.is_performance_day else "accrued"
    yield f"performance_fee_{state}", work.performance_fee, text, terms
    amounts = (work.gross, work.management_fee, work.performance_fee)
    yield "net", work.net, " - ".join(map(grouped, amounts)), ()


def _management(work: Working, state: str, terms: tuple[str, ...]) -> Iterator[Said]:
    scheme, base = work.scheme, work.scheme.management_fee_on
    for number, lot in enumerate(work.lots, 1):
        since = lot.since or "the last fee day"
        text = f"cost of the money held since {since}: {lot.age} of a year"
        if scheme.day_count != "periods":
            text += f" by {scheme.day_count}"
        if len(work.lots) > 1:
            text += f", and {plain(lot.share)} of the investor's shares"
        yield f"lot_{number}", lot.cost, text, lot.refs
    age = str(work.lots[0].age)
    if len(work.lots) > 1:
        yield "cost", work.lots_cost, " + ".join(grouped(lot.cost) for lot in work.lots), ()
        if base != "daily":
            age = plain(work.mean_age)
            text = (
                f"the lots' ages in years, weighted by {'cost' if base == 'opening' else 'shares'}"
            )
            yield "mean_age", work.mean_age, text, ()
    if not isinstance(bands := scheme.management_fee, str) and len(work.days) < 2:
        parts = [f"{band.rate} of the part above {grouped(band.above)}" for band in bands]
        text = f"the blend at {grouped(work.gross)}, in percent: {', '.join(parts)}"
        yield "yearly_rate", work.yearly_rate, text, terms

    charged_on = grouped(work.lots_cost if base == "opening" else work.gross)
    text = f"{charged_on} x {plain(work.yearly_rate)}% x {age}"
    if base == "daily":
        for number, days in enumerate(work.days, 1):
            which = f"_{number}" * (len(work.days) > 1)
            text = "each day's value x its length in years, summed since the last fee day"
            text += " over the days under these terms" * bool(which)
            yield f"daily_values{which}", days.value_years, text, (days.terms_ref,)
        products = [f"{grouped(days.value_years)} x {plain(days.rate)}%" for days in work.days]
        text = " + ".join(products) or "0"
    yield f"management_fee_{state}", work.management_fee, f"{text}, rounded", terms


def _marks(work: Working) -> Iterator[Said]:
    """Under the default terms they are the lots, and are not said twice."""
    as_lots = [(lot.cost, lot.age) for lot in work.lots]
    if work.level is None and as_lots == [(mark.cost, mark.age) for mark in work.marks]:
        return
    if work.level is not None:
        yield "benchmark", work.level, f"the level of {work.scheme.benchmark}", ()
    for number, mark in enumerate(work.marks, 1):
        text = f"cost for the performance fee since {mark.since}: {mark.age} of a year"
        if work.level is not None and mark.level is not None:
            text += f"; {grouped(mark.cost)} x {plain(work.level)} / {plain(mark.level)}"
        yield f"mark_{number}", mark.indexed, text, ()
    if len(work.marks) > 1:
        yield "marks", work.cost, " + ".join(grouped(mark.indexed) for mark in work.marks), ()


def _gain(work: Working, terms: tuple[str, ...]) -> Iterator[Said]:
    management, cost = grouped(work.management_fee), grouped(work.cost)
    text = f"{grouped(work.gross)} - {management} - {cost}"
    yield "absolute_return", work.absolute_return, text, ()
    text = f"{grouped(work.absolute_return)} / {cost}, in percent"
    yield "relative_return", work.relative_return, text, ()
    if work.added_back:
        text = "management fees charged since the last performance day, which are added back"
        yield "earlier_management_fees", work.added_back, text, terms
    if work.losses:
        yield "loss_to_recover", work.losses, "carried under the high-water mark", terms
    if work.losses or work.chargeable_gain != work.absolute_return:
        text = grouped(work.absolute_return)
        if work.scheme.performance_fee_on == "before_management_fee":
            text += f" + {management}"
        if work.added_back:
            text += f" + {grouped(work.added_back)}"
        if work.losses:
            text += f" - {grouped(work.losses)}"
        yield "chargeable_gain", work.chargeable_gain, text, terms


def _letter(tier: int) -> str:
    return chr(ord("a") + tier) if tier < 26 else str(tier + 1)


def _tiers(work: Working, terms: tuple[str, ...]) -> Iterator[Said]:
    for number, tier in enumerate(work.tiers):
        growth = 1 + ratio(tier.above)
        base = plain(quotient(growth.numerator, growth.denominator, 12)).rstrip("0").rstrip(".")
        parts = [f"{grouped(m.indexed)} x ({base}^({m.age}) - 1)" for m in work.marks]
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

"""The formula's working for one stake, in words."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import count

from events.fields import ratio
from events.messages import Arithmetic, Percent, joined, message, plural
from events.money import grouped, plain
from projections.engine import Day, WorkedDays, WorkedLot, WorkedTier, Working, to_places

# A step before it is given its date: its name, value, working and refs.
StepFields = tuple[str, Decimal, str, tuple[str, ...]]

_DAYS_IN_A_YEAR = {
    "periods": (),
    "actual/365": (365,),
    "actual/360": (360,),
    "actual/actual": (365, 366),
}


def fee_steps(work: Working, day: Day, terms: tuple[str, ...]) -> Iterator[StepFields]:
    """`terms` are the refs of the editions in force."""
    yield "share", work.share, message("the investor's part of the fund's shares"), ()
    text: str = Arithmetic(f"{grouped(work.fund_value)} x {plain(work.share)}")
    if work.leftover > 0:
        text = message("{sum}, rounded up so that the investors add up to the fund", sum=text)
    elif work.leftover:
        text = message("{sum}, rounded down so that the investors add up to the fund", sum=text)
    yield "gross", work.gross, text, ()
    yield from _management(work, "due" if day.is_fee_day else "accrued", terms)
    yield from performance_steps(work, day, terms)


def performance_steps(work: Working, day: Day, terms: tuple[str, ...]) -> Iterator[StepFields]:
    yield from _marks(work, day)
    yield from _gain(work, terms)
    yield from _tiers(work, terms)
    text = said_rounded(_added(tier.fee for tier in work.tiers))
    if work.limit is not None:
        left = _less(work.gross, work.management_fee)
        why = message("{sum}: the fees never exceed the stake", sum=left)
        if work.scheme.only_on_gains:
            left = _less(work.gross, work.management_fee, work.invested)
            why = message("{sum}, or zero: the fee is only on gains", sum=left)
        yield "performance_fee_limit", work.limit, why, terms
        text = message("the tiers give more than the limit, so {limit}, rounded", limit=work.limit)
    text = text if work.tiers else message("the scheme has no performance fee")
    state = "due" if day.is_performance_day else "accrued"
    yield f"performance_fee_{state}", work.performance_fee, text, terms
    yield "net", work.net, _less(work.gross, work.management_fee, work.performance_fee), ()


def _added(amounts: Iterable[Decimal]) -> Arithmetic:
    return Arithmetic(" + ".join(map(grouped, amounts)))


def _less(*amounts: Decimal) -> Arithmetic:
    return Arithmetic(" - ".join(map(grouped, amounts)))


def said_rounded(arithmetic: str) -> str:
    return message("{sum}, rounded", sum=Arithmetic(arithmetic))


def _management(work: Working, state: str, terms: tuple[str, ...]) -> Iterator[StepFields]:
    base = work.scheme.management_fee_on
    for number, lot in enumerate(work.lots, 1):
        yield f"lot_{number}", lot.cost, _lot(work, lot), lot.refs
    age = _years(work.lots[0].age, work)
    if len(work.lots) > 1:
        yield "cost", work.lots_cost, _added(lot.cost for lot in work.lots), ()
        if base != "daily":
            age = plain(work.mean_age)
            by_cost = message("the lots' ages in years, weighted by cost")
            by_shares = message("the lots' ages in years, weighted by shares")
            yield "mean_age", work.mean_age, by_cost if base == "opening" else by_shares, ()
    products, charged_on = [], grouped(work.lots_cost if base == "opening" else work.gross)
    rates, numbers = [rate for rate in work.rates if rate.days or base != "daily"], count(1)
    for number, rate in enumerate(rates, 1):
        which = f"_{number}" * (len(rates) > 1)
        if base == "daily":
            yield from (_days(work, days, next(numbers)) for days in rate.days)
            text = message("the sum of those days; a redemption scales the days before it")
            yield f"daily_values{which}", rate.value_years, text, (rate.terms_ref,)
            products.append(f"{grouped(rate.value_years)} x {plain(rate.rate)}%")
        else:
            products.append(f"{charged_on} x {plain(rate.rate)}% x {age}")
        if len(rate.bands) > 1 and work.gross:
            parts = " + ".join(f"{grouped(part)} x {each}" for part, each in rate.bands if part)
            blend = Arithmetic(f"({parts}) / {grouped(work.gross)}")
            text = message("{sum}, in percent: the blend of the bands", sum=blend)
            yield f"yearly_rate{which}", rate.rate, text, (rate.terms_ref,)
    fee = said_rounded(" + ".join(products) or "0")
    if work.is_capped:
        fee = message("{sum}: the fees never exceed the stake", sum=fee)
    yield f"management_fee_{state}", work.management_fee, fee, terms


def _years(length: Fraction, work: Working) -> str:
    """Under a day count, five days stay 5/365."""
    for days in _DAYS_IN_A_YEAR[work.scheme.day_count]:
        if (counted := length * days).denominator == 1:
            return f"{counted}/{days}"
    return str(length)


def _days(work: Working, days: WorkedDays, number: int) -> StepFields:
    text = message(
        "{sum}, the stake's value from {first} to {last} x years"
        if days.first < days.last
        else "{sum}, the stake's value on {first} x years",
        sum=Arithmetic(f"{grouped(days.value)} x {_years(days.length, work)}"),
        first=days.first,
        last=days.last,
    )
    return f"days_{number}", days.value_years, text, ()


def _lot(work: Working, lot: WorkedLot) -> str:
    text = message(
        "cost of the money held since {day}: {age} of a year",
        day=lot.since or message("the last fee day", context="after since"),
        age=_years(lot.age, work),
    )
    if work.scheme.day_count != "periods":
        text = message("{age} by {day_count}", age=text, day_count=work.scheme.day_count)
    if work.scheme.day_count == "actual/actual":
        text = joined([text, plural("{count} day", "{count} days", lot.days)], ", ")
    if len(work.lots) > 1:
        text = message("{cost}, and {share} of the investor's shares", cost=text, share=lot.share)
    return text


def _marks(work: Working, day: Day) -> Iterator[StepFields]:
    """Under the default terms they are the lots, and are not said twice."""
    as_lots = [(lot.cost, lot.age) for lot in work.lots]
    are_the_lots = as_lots == [(mark.cost, mark.age) for mark in work.marks]
    stays_accrued = day.is_fee_day and not day.is_performance_day
    if work.level is None and are_the_lots and not stays_accrued:
        return
    if work.level is not None:
        index = day.indexes[work.scheme.benchmark]
        text = message("the level of {index} on {day}", index=index.name, day=index.date)
        yield "benchmark", work.level, text, (index.ref,)
    for number, mark in enumerate(work.marks, 1):
        text = message(
            "cost for the performance fee since {day}: {age} of a year",
            day=mark.since,
            age=str(mark.age),
        )
        if work.level is not None and mark.level is not None:
            indexing = f"{grouped(mark.cost)} x {plain(work.level)} / {plain(mark.level)}"
            moved = message("{sum}, moved with the benchmark", sum=Arithmetic(indexing))
            text = joined([moved, text], ": ")
        yield f"mark_{number}", mark.indexed, text, ()
    if len(work.marks) > 1:
        yield "marks", work.cost, _added(mark.indexed for mark in work.marks), ()


def _gain(work: Working, terms: tuple[str, ...]) -> Iterator[StepFields]:
    gain = work.absolute_return
    yield "absolute_return", gain, _less(work.gross, work.management_fee, work.cost), ()
    text: str = message("{gain} / {cost}, in percent", gain=gain, cost=work.cost)
    yield "relative_return", work.relative_return, text, ()
    if work.added_back:
        text = message(
            "management fees charged since the last performance day, which are added back"
        )
        yield "earlier_management_fees", work.added_back, text, terms
    if work.losses:
        dated = [
            message("{amount} since {day}", amount=loss, day=first)
            for first, loss in work.dated_losses
        ]
        text = joined([message("carried under the high-water mark"), joined(dated, " + ")], ": ")
        yield "loss_to_recover", work.losses, text, terms
    if work.losses or work.chargeable_gain != gain:
        text = grouped(gain)
        if work.scheme.performance_fee_on == "before_management_fee":
            text += f" + {grouped(work.management_fee)}"
        if work.added_back:
            text += f" + {grouped(work.added_back)}"
        if work.losses:
            text += f" - {grouped(work.losses)}"
        yield "chargeable_gain", work.chargeable_gain, Arithmetic(text), terms


def _letter(tier: int) -> str:
    return chr(ord("a") + tier) if tier < 26 else str(tier + 1)


def _tiers(work: Working, terms: tuple[str, ...]) -> Iterator[StepFields]:
    for number, tier in enumerate(work.tiers):
        growth = 1 + ratio(tier.above)
        base = plain(to_places(growth, 12)).rstrip("0").rstrip(".")
        parts = [f"{grouped(m.indexed)} x ({base}^({m.age}) - 1)" for m in work.marks]
        text = message(
            "{rate} a year: {sum}", rate=Percent(tier.above), sum=Arithmetic(" + ".join(parts))
        )
        yield f"threshold_{_letter(number)}", tier.threshold, text, terms
    for number, tier in enumerate(work.tiers):
        product = Arithmetic(f"{tier.rate} x {grouped(tier.part)}")
        yield (
            f"tier_{_letter(number)}",
            tier.fee,
            joined([product, _band(work, number, tier)], ", "),
            (),
        )


def _band(work: Working, number: int, tier: WorkedTier) -> str:
    name, following = _letter(number).upper(), _letter(number + 1).upper()
    if work.scheme.hurdle == "soft":
        if tier.part:
            return message(
                "the whole gain, as {name} is the highest threshold that it exceeds", name=name
            )
        return message("as {name} is not the highest threshold that the gain exceeds", name=name)
    if number + 1 < len(work.tiers):
        return message("the gain between thresholds {name} and {next}", name=name, next=following)
    return message("the gain above threshold {name}", name=name)

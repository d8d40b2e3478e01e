"""How a statement works through the latest performance fee."""

from collections.abc import Iterator
from decimal import ROUND_HALF_UP, Context, Decimal

from events.fields import ratio
from events.messages import Percent, joined, message
from events.money import EXACT
from ledger.documents import phrases
from ledger.documents.typesetting import Data, one_line
from ledger.output.languages import Language
from projections.views.statements.records import FeeWorking, PricedDeal

_MOST_MARKS_LISTED = 4


def worked_through(work: FeeWorking, language: Language) -> Data:
    say = language.translate

    def money(amount: Decimal) -> str:
        return say(_like(work.fee, amount))

    tiers = [
        [
            language.say("Above {rate} a year", rate=Percent(tier.above)),
            *(money(tier.threshold), money(tier.part), say(Percent(tier.rate)), money(tier.fee)),
        ]
        for tier in work.tiers
    ]
    return {
        "date": say(work.date),
        "charged": work.is_charged,
        "steps": [(say(label), money(amount)) for label, amount in _steps(work)],
        "tiers": tiers,
        "fee": say(work.fee),
        "notes": [*map(say, _notes(work, language))],
    }


def fee_on_deal(priced: PricedDeal, language: Language) -> str:
    deal, money = priced.dealt, language.spell.money
    assert deal.worth is not None
    return language.say(
        "{kind}, {date}: it took {amount} of a holding worth {holding} after fees, and so paid "
        "{fee} of the {accrued} performance fee accrued by then.",
        kind=phrases.DEALS[priced.kind],
        date=deal.date,
        amount=money(deal.amount),
        holding=money(deal.worth.net),
        accrued=money(deal.worth.performance),
        fee=money(deal.performance),
    )


def _steps(work: FeeWorking) -> Iterator[tuple[str, Decimal]]:
    if work.is_fee_day:
        yield message("Your holding before fees and the day's deals"), work.gross
    else:
        yield message("Your holding before fees"), work.gross
    if work.scheme.performance_fee_on == "after_management_fee":
        yield message("less the management fee"), work.management_fee
    if work.added_back:
        yield message("plus earlier management fees of the performance period"), work.added_back
    yield message("less the performance period's opening value, adjusted for deals"), work.invested
    if work.level is not None:
        name, earned = one_line(work.scheme.benchmark), EXACT.subtract(work.cost, work.invested)
        if earned < 0:
            yield message("plus what the index {name} lost on that", name=name), earned.copy_abs()
        else:
            yield message("less what the index {name} earned on that", name=name), earned
    if work.losses:
        yield message("less losses to recover under the high-water mark"), work.losses
    yield message("Gain measured for the fee"), work.gain


def _notes(work: FeeWorking, language: Language) -> Iterator[str]:
    if work.scheme.hurdle == "soft":
        yield message("The whole gain pays the rate of the highest threshold that it exceeds.")
    elif len(work.tiers) > 1:
        yield message("Each tier charges the part of the gain between its threshold and the next.")
    if any(ratio(tier.above) for tier in work.tiers):
        yield message(
            "A threshold is the tier's yearly return, compounded on: {amounts}.",
            amounts=_marks(work),
        )
    if work.limit is not None:
        limit = _like(work.fee, work.limit)
        yield message("Your terms limit the fee to {limit}.", limit=limit)
    yield message("Amounts are shown rounded; the fee is worked out from the exact ones.")
    if earlier := work.charged_with_deals:
        yield message(
            "A further {amount} was charged with deals earlier in that fee period.",
            amount=language.spell.money(earlier),
        )


def _marks(work: FeeWorking) -> str:
    if len(work.marks) > _MOST_MARKS_LISTED:
        return message("each amount, from the day on which it came in")
    return joined(
        message(
            "{amount} held since {date} ({age} of a year)",
            amount=_like(work.fee, mark.indexed),
            date=mark.since,
            age=str(mark.age),
        )
        for mark in work.marks
    )


def _like(fee: Decimal, amount: Decimal) -> Decimal:
    """With the currency's decimals, whatever the caller's context."""
    return amount.quantize(fee, ROUND_HALF_UP, Context(prec=100))

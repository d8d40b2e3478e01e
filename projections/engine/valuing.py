"""Works out the fund's value before dealing from a valuation, according to its basis."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from events.messages import Arithmetic, message
from events.model import Distribution, Valuation
from events.money import from_minor, plain, to_minor
from events.terms import Basis
from projections.engine.dealing.orders import DealRecord, Order
from projections.engine.dealing.queue import Chosen
from projections.engine.fees.terms_history import TermsHistory
from projections.engine.inconsistent import InconsistentEvents
from projections.engine.timeline import Timeline

_VALUE_BEFORE_DEALING = message(
    "Value the fund before that day's deals, with the basis before_dealing"
)


def basis_of(valuation: Valuation, terms_history: TermsHistory) -> Basis:
    """Returns the valuation's own basis, or else that of the terms on its date."""
    return valuation.basis or terms_history.on(valuation.date).terms.valuation_basis


def value_before_dealing(
    valuation: Valuation | None, orders: Sequence[Order], owed: int, timeline: Timeline
) -> int:
    """Returns the value before the day's deals. `owed` is the sum of all balances then."""
    if valuation is None:
        return 0
    terms_history, charges = timeline.terms_history, timeline.charges_on(valuation.date)
    basis = basis_of(valuation, terms_history)
    places = terms_history.on(valuation.date).terms.minor_unit
    value = to_minor(valuation.amount, places)
    if basis == "total_assets":
        return value - owed
    for order in orders if basis == "after_dealing" else ():
        if order.type == "transfer":
            continue
        if order.amount is None:
            raise InconsistentEvents(
                message(
                    "the valuation of {date} is after dealing, but {investor} redeems "
                    "`{asked}` that day ({ref}), and nobody knows that amount yet",
                    date=valuation.date,
                    investor=order.investor,
                    asked=order.asked,
                    ref=order.ref,
                ),
                _VALUE_BEFORE_DEALING,
                valuation.ref,
                order.ref,
            )
        amount = to_minor(order.amount, places)
        value += amount if order.is_outgoing else -amount
        if order.type == "subscription":
            value += charges(order.investor, order.share_class).on_entry(order, amount)
    return value


def check_amounts_were_known(
    valuation: Valuation, chosen: Chosen, deals: Iterable[DealRecord], places: int
) -> None:
    """Refuses a valuation after dealing, if only the book could know what dealt that day."""
    for what, ref in _deciding_amounts(chosen):
        raise InconsistentEvents(
            message(
                "the valuation of {date} is after dealing, but {what} decides what deals that day",
                date=valuation.date,
                what=what,
            ),
            _VALUE_BEFORE_DEALING,
            valuation.ref,
            ref,
        )
    for deal in deals:
        if deal.fell_short and deal.type == "redemption":
            has = message("has only {amount} after fees", amount=from_minor(deal.amount, places))
            raise InconsistentEvents(
                message(
                    "{investor} {has} on {date}, which cannot meet the redemption "
                    "{ref}. It would deal as `all`, but the valuation is after dealing",
                    investor=deal.investor,
                    has=has if deal.amount else message("holds nothing"),
                    date=deal.date,
                    ref=deal.ref,
                ),
                message(
                    "Check the order. {value_before_dealing} if it is to stand",
                    value_before_dealing=_VALUE_BEFORE_DEALING,
                ),
                deal.ref,
                valuation.ref,
            )


def _deciding_amounts(chosen: Chosen) -> Iterator[tuple[str, str]]:
    """Yields in words, and by its ref, each thing that decides an amount of the day."""
    if chosen.gate and chosen.gate.asked:
        yield message("the gate {ref}", ref=chosen.gate.gate.ref), chosen.gate.gate.ref
    for order in chosen.held_back:
        yield message("the cash that {ref} waits for", ref=order.ref), order.ref
    for plan in filter(None, (order.details.plan for order in chosen.orders)):
        yield message("the savings plan {ref}", ref=plan), plan


def can_be_worth(value: int, is_empty: bool) -> bool:
    """Says whether that value is possible: holders need assets, and assets need holders."""
    return value == 0 if is_empty else value > 0


def impossible_value(
    valuation: Valuation,
    value: int,
    is_empty: bool,
    orders: Sequence[Order],
    terms_history: TermsHistory,
) -> InconsistentEvents:
    """Returns the error for assets with no holders, or holders with no assets."""
    amount = from_minor(value, terms_history.on(valuation.date).terms.minor_unit)
    has = message("no holders") if is_empty else message("holders")
    cause = message(
        "the fund has {has} on {date}, yet is worth {amount}",
        has=has,
        date=valuation.date,
        amount=amount,
    )
    remedy = (
        message("Post the subscriptions that came first")
        if is_empty
        else message("Check the amount")
    )
    if basis_of(valuation, terms_history) == "total_assets":
        cause += message(" once what it owes is taken off its total assets")
        remedy = message(
            "Check the amount, and look in `feeledger owed` for cash that is not yet posted"
        )
        if is_empty:
            remedy += message(
                ". If it is nobody's, as bank interest is, post an adjustment of "
                "{amount} to the account fees, dated {date}",
                amount=Arithmetic(plain(amount)),
                date=valuation.date,
            )
    elif orders:
        cause += message(" before that day's deals")
        remedy = message(
            "Check the amount, and whether its basis is before_dealing or after_dealing"
        )
        if is_empty:
            remedy += message("; the day that money first comes in needs no valuation")
    return InconsistentEvents(cause, remedy, valuation.ref, *(order.ref for order in orders))


def too_large_a_distribution(event: Distribution, price: Decimal) -> InconsistentEvents:
    """Returns the error for a dividend that would leave a unit worth nothing."""
    cause = message(
        "a distribution of {amount} a unit on {date} is not less than the unit "
        "price, {paying_price}",
        amount=Arithmetic(plain(event.amount)),
        date=event.date,
        paying_price=Arithmetic(plain(price)),
    )
    remedy = message("Give the dividend of one unit, not the fund's total")
    return InconsistentEvents(cause, remedy, event.ref)

"""Everything that can happen to a fund. An event is a fact: frozen, and never edited."""

from typing import Literal, get_args

from events.fields import (
    Day,
    Frozen,
    Id,
    Money,
    MoneyOrAll,
    PerUnit,
    PositiveMoney,
    Rate,
    SignedMoney,
    Text,
)
from events.terms import Basis, Terms

AssetType = Literal["deposit", "equity", "bond", "money_market", "fund", "derivative", "other"]
ExpenseCategory = Literal[
    "clearing",
    "payments",
    "audit",
    "notices",
    "depositary",
    "custody",
    "legal",
    "target_fund_charges",
    "transaction",
    "interest",
    "tax",
]
Series = Literal["nav", "market"]


class _Event(Frozen):
    date: Day
    # The sender's idempotency key. Posting derives one from the content where it is empty.
    ref: Id = ""
    note: Text | None = None
    replaces: Id | None = None
    reason: Text | None = None


class Agreed(_Event):
    """The fund's whole terms, from this date."""

    type: Literal["terms"] = "terms"
    terms: Terms


class Valuation(_Event):
    """The fund's net assets: after fees already charged, before fees only accrued."""

    type: Literal["valuation"] = "valuation"
    amount: Money
    basis: Basis | None = None


class Subscription(_Event):
    """Money paid in, before any entry charge."""

    type: Literal["subscription"] = "subscription"
    investor: Id
    amount: PositiveMoney


class Redemption(_Event):
    """Money taken out, before any exit charge."""

    type: Literal["redemption"] = "redemption"
    investor: Id
    amount: MoneyOrAll


class Transfer(_Event):
    """Value moved from `investor` to `to`, with no charges."""

    type: Literal["transfer"] = "transfer"
    investor: Id
    to: Id
    amount: MoneyOrAll


class Opening(_Event):
    """A balance taken over from another system on launch day."""

    type: Literal["opening"] = "opening"
    investor: Id
    amount: PositiveMoney
    loss_carried: Money | None = None


class Close(_Event):
    """The period gets no more valuations. Dated in the period's last month."""

    type: Literal["close"] = "close"


class Void(_Event):
    """Withdraws the event whose ref is `target`."""

    type: Literal["void"] = "void"
    target: Id
    reason: Text


class Distribution(_Event):
    """A unit's gross dividend, dated on its ex-date."""

    type: Literal["distribution"] = "distribution"
    amount: PerUnit


class Price(_Event):
    """A unit price published before launch, or an exchange price on any day."""

    type: Literal["price"] = "price"
    amount: PerUnit
    series: Series = "nav"


class Expense(_Event):
    """A cost that the valuations already reflect."""

    type: Literal["expense"] = "expense"
    amount: Money
    category: ExpenseCategory


class Trade(_Event):
    """A purchase or sale in the fund's portfolio."""

    type: Literal["trade"] = "trade"
    amount: PositiveMoney
    side: Literal["buy", "sell"]
    name: Text


class Holding(_Event):
    """One line of the portfolio on that date. `ter` is a target fund's own expense ratio."""

    type: Literal["holding"] = "holding"
    name: Text
    amount: SignedMoney
    asset_type: AssetType
    sector: Text | None = None
    country: Text | None = None
    currency: Text | None = None
    ter: Rate | None = None


OrderEvent = Subscription | Redemption | Transfer | Opening
Event = (
    Agreed
    | Valuation
    | OrderEvent
    | Close
    | Void
    | Distribution
    | Price
    | Expense
    | Trade
    | Holding
)

EVENT_TYPES: dict[str, type[Event]] = {
    kind.model_fields["type"].default: kind for kind in get_args(Event)
}


def withdrawn_by(event: Event) -> str | None:
    """The ref that this event voids or replaces."""
    return event.target if type(event) is Void else event.replaces

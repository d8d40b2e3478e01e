"""Puts a balance into words for the notices about cash."""

from events.messages import Keyword, message
from ledger.posting.pending_post import PendingPost
from projections.views.cash.instructions import Party, name_of, payee_of


def describe_debt(post: PendingPost, party: Party, owed: int) -> str:
    """Says who owes or is owed how much. `owed` is positive where the fund owes it."""
    if not owed and party.account == "tax":
        return message("no tax is owed")
    if not owed:
        return message("{party} balance is zero", party=str(party))
    if party.account == "unidentified":
        return message("{amount} is unidentified", amount=post.money(owed))
    return message(
        "{who} is owed {amount} in {account}" if owed > 0 else "{who} owes {amount} in {account}",
        who=name_of(payee_of(party)),
        amount=post.money(abs(owed)),
        account=Keyword(party.account),
    )

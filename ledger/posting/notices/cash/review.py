"""What a post does to the balances, and the words that its notices share."""

import datetime as dt
from collections.abc import Sequence

from events.messages import Keyword, amount_of, message
from events.model import Valuation
from ledger.posting.drafts import Draft
from ledger.store.history import History
from ledger.store.loaded_replay import Replay
from projections.engine import ONE_DAY, Timeline, basis_of
from projections.views.cash.debts import Debts, with_balances
from projections.views.cash.instructions import Party
from projections.views.changes.batch_effects import BatchEffects
from projections.views.changes.differences import Diff


class CashReview:
    """Is asked before the batch is appended."""

    def __init__(
        self,
        history: History,
        before: Replay,
        after: Replay,
        found: BatchEffects,
        drafts: Sequence[Draft],
    ) -> None:
        self.history, self.found, self.drafts = history, found, drafts
        self.replays, self.timeline = (before, after), after.timeline
        self.before = Debts(before.timeline, before.start)
        self.after = Debts(after.timeline, after.start)
        self.posted_from = after.timeline.terms_history.posted_from
        self.places = after.timeline.terms.minor_unit

    def with_balances(self, diff: Diff) -> Diff:
        return with_balances(diff, self.before, self.after) if self.found.restates else diff

    def reaching(self, day: dt.date) -> Timeline:
        """The book without the batch, from no later than that day."""
        start = self.replays[0].start
        if start is None or start.day < day:
            return self.before.timeline
        return self.history.load(self.history.position(), day - ONE_DAY).timeline

    def is_total(self, valuations: Sequence[Valuation]) -> bool:
        return all(basis_of(v, self.timeline.terms_history) == "total_assets" for v in valuations)

    def money(self, amount: int) -> str:
        return amount_of(amount, self.places)

    def debt(self, party: Party, owed: int) -> str:
        who, amount = party.investor or message("the manager"), self.money(abs(owed))
        if not owed:
            return message("{party} balance is zero", party=str(party))
        return message(
            "{who} is owed {amount} in {account}"
            if owed > 0
            else "{who} owes {amount} in {account}",
            who=who,
            amount=amount,
            account=Keyword(party.account),
        )

"""Holds a post while it is checked: its rows, and the book with and without them."""

import datetime as dt
import unicodedata
from collections.abc import Sequence
from functools import cached_property

from attrs import define, field, frozen

from events.fields import LONGEST_TEXT
from events.messages import Arithmetic, amount_of, message
from events.model import Event, Price, TermsEvent, Valuation
from events.money import from_minor
from events.problems import Problem, Refused
from events.terms import Terms
from ledger.posting.batch import Batch
from ledger.posting.drafts import Draft
from ledger.store.cache.event_index import moves_investors
from ledger.store.history import History, position_of
from ledger.store.loaded_replay import Replay
from ledger.store.log.entry import Entry, storable
from ledger.store.snapshot import WITH_BANK_LINES
from projections.engine import ONE_DAY, Order, Timeline, period_of
from projections.views.cash.bank_lines import BankLines
from projections.views.cash.debts import Debts, with_balances
from projections.views.changes.batch_effects import BatchEffects, effects_of
from projections.views.changes.differences import Diff


def _reason(text: str | None) -> str | None:
    """Returns a reason as the log can store it. A blank one is none."""
    if len(reason := unicodedata.normalize("NFC", storable(text or ""))) > LONGEST_TEXT:
        cause = message("a reason has at most {longest_text} characters", longest_text=LONGEST_TEXT)
        raise Refused(Problem(cause, message("Shorten it"), field="reason", value=reason))
    return reason or None


@frozen(kw_only=True)
class PostOptions:
    """Holds what the poster asked for, and agreed to in advance."""

    close: bool = False
    close_month: dt.date | None = None
    dry_run: bool = False
    accept_move: bool = False
    restate: str | None = field(default=None, converter=_reason)
    exception: str | None = field(default=None, converter=_reason)
    let_stand: str | None = field(default=None, converter=_reason)
    new_investors: frozenset[str] = frozenset()


@define(kw_only=True, slots=False)
class PendingPost:
    """Gives checks and notices all that they know of a post that is not yet appended.

    The replays run when first asked for, and may raise InconsistentEvents.
    """

    history: History
    head: Entry  # of the log before the post
    terms: Terms  # the latest before the post
    options: PostOptions
    batch: Batch  # as it came, duplicates included
    drafts: list[Draft]  # to append: the new rows, and what --close and --exception add
    withdrawn: Sequence[Event]  # what the new rows void or replace
    notices: list[str]  # from the steps so far
    added: list[Event | Order] = field(init=False)  # the events of the new rows

    def __attrs_post_init__(self) -> None:
        self.added = [draft.event for draft in self.drafts]

    @cached_property
    def before(self) -> Replay:
        """Returns the book without the post."""
        return self.history.load(position_of(self.head), self._last_day_untouched)

    @cached_property
    def after(self) -> Replay:
        """Returns the book with the post."""
        return self.before.plus(self.added, self._last_day_untouched)

    def add_close(self, close: Draft) -> None:
        """Adds a close to the post. It must come before the checks against the book."""
        self.after = self.after.plus([close.event], self._last_day_untouched)
        self.drafts.append(close)

    def add_records(self, records: Sequence[Draft]) -> None:
        """Adds events that move no figure, so that what has been replayed still holds."""
        view_cache = self.after.view_cache
        view_cache.event_index = view_cache.event_index.plus([each.event for each in records])
        self.drafts += records

    @property
    def timeline(self) -> Timeline:
        """Returns the live events by date, with the post."""
        return self.after.timeline

    @cached_property
    def effects(self) -> BatchEffects:
        """Replays the book with and without the post, and returns what differs."""
        was = self.debts_before.following(self.before.days(quiet=True))
        now = self.debts_after.following(self.after.caching())
        return effects_of(self.before.timeline, self.timeline, was, now)

    @cached_property
    def debts_before(self) -> Debts:
        return Debts(self.before.timeline, self.before.start)

    @cached_property
    def debts_after(self) -> Debts:
        return Debts(self.timeline, self.after.start)

    @cached_property
    def bank_lines(self) -> BankLines:
        """Returns every bank line and all the cash, with the post."""
        index = self.before.view_cache.event_index
        timeline = self.history.timeline_of(position_of(self.head), index, WITH_BANK_LINES)
        added = [each for each in self.added if isinstance(each, Event)]
        return BankLines(timeline, self.withdrawn_refs, added)

    @cached_property
    def restatement(self) -> Diff | None:
        """Returns the figures and balances that change, if the post is a restatement."""
        return self.changes if self.effects.restates else None

    @cached_property
    def changes(self) -> Diff:
        """Returns the figures and balances that change, even if only those of the latest day."""
        return with_balances(self.effects.diff, self.debts_before, self.debts_after)

    @cached_property
    def draft_by_ref(self) -> dict[str, Draft]:
        return {draft.event.ref: draft for draft in self.drafts}

    @cached_property
    def withdrawn_refs(self) -> set[str]:
        return {event.ref for event in self.withdrawn}

    @cached_property
    def changes_terms(self) -> bool:
        return TermsEvent in map(type, (*self.added, *self.withdrawn))

    def earlier_timeline(self, day: dt.date) -> Timeline:
        """Returns the events without the post, from no later than that day."""
        if self.before.start is None or self.before.start.day < day:
            return self.before.timeline
        return self.history.load(position_of(self.head), day - ONE_DAY).timeline

    def debts_since(self, day: dt.date) -> Debts:
        """Returns the debts with the post, and their movements from no later than that day."""
        if self.after.start is None or self.after.start.day < day:
            return self.debts_after
        earlier = self.history.load(position_of(self.head), day - ONE_DAY)
        earlier = earlier.plus(self.added, self._last_day_untouched)
        return Debts(earlier.timeline, earlier.start)

    @property
    def places(self) -> int:
        """Returns the number of decimals of the fund's currency."""
        return self.timeline.terms.minor_unit

    def money(self, amount: int) -> str:
        """Spells an amount of minor units for a message."""
        return amount_of(amount, self.places)

    def change(self, amount: int) -> str:
        """Spells an amount of minor units with its sign, even if that is a plus."""
        return Arithmetic(f"{from_minor(amount, self.places):+,f}")

    @cached_property
    def _last_day_untouched(self) -> dt.date:
        """Returns the last day that the post cannot change, up to which the cache still holds."""
        if self.changes_terms:
            return dt.date.min
        touched = (*self.added, *self.withdrawn)
        dates = [e.date for e in touched if type(e) in (Order, Price) or moves_investors(e)]
        if self.options.close:
            valued = [d.event.date for d in self.batch.drafts if type(d.event) is Valuation]
            if closing := self.options.close_month or max(valued, default=None):
                dates.append(period_of(closing, self.terms).first)
        return min(dates, default=dt.date.max) - ONE_DAY

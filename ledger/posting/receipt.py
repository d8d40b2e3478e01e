"""Defines the receipt of a post, and the two refusals that a caller may want to tell apart."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Self

from attrs import field, frozen

from events import stored
from events.model import Event
from events.problems import Problem, Refused
from ledger.posting.dry_run_figures import DryRunFigures
from projections.views.changes.batch_effects import ClosedPeriod
from projections.views.changes.differences import Diff
from projections.views.changes.redemptions import DayRedemptions


@frozen(kw_only=True, slots=False)
class Receipt:
    """Says what a post did.

    `seq` and `hash` are the log's head afterwards. After a dry run the head has not moved.
    """

    added: int
    duplicates: int
    dealt: int
    pending: int
    closed: tuple[ClosedPeriod, ...]
    restatement: Diff | None
    notices: tuple[str, ...]
    dry_run: bool
    seq: int
    hash: str
    redemptions: tuple[DayRedemptions, ...] = ()  # of the valuation days that it adds or changes
    events: tuple[Event, ...] = field(repr=False)  # those added, as they were understood
    outlook: DryRunFigures | None = field(default=None, repr=False, eq=False)  # of a dry run

    @classmethod
    def of(cls, texts: Sequence[str], **fields: Any) -> Self:
        """Returns a receipt that decodes `events` only when asked, as there may be a million."""
        receipt = cls(added=len(texts), events=(), **fields)
        del vars(receipt)["events"]
        vars(receipt)["_texts"] = texts
        return receipt

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name != "events":
                raise AttributeError(name)
            return vars(self).setdefault(name, tuple(map(stored.decode, self._texts)))


class BookMoved(Refused):
    """Refuses a post because the log does not end where `Ledger.expect` said that it would."""


class UnapprovedRestatement(Refused):
    """Refuses a restatement that has no reason. `diff` is what it would change."""

    def __init__(self, problem: Problem, diff: Diff | None = None) -> None:
        super().__init__(problem)
        self.diff = diff

"""What a post did."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Self

from attrs import field, frozen

from events import stored
from events.model import Event
from events.problems import Problem, Refused
from ledger.posting.dry_run_figures import DryRunFigures
from projections.views.changes.batch_effects import ClosedPeriod
from projections.views.changes.differences import Diff


@frozen(kw_only=True, slots=False)
class Receipt:
    """`seq` and `hash` are the log's head afterwards. After a dry run the head has not moved."""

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
    events: tuple[Event, ...] = field(repr=False)  # those added, as they were understood
    outlook: DryRunFigures | None = field(default=None, repr=False, eq=False)  # of a dry run

    @classmethod
    def of(cls, texts: Sequence[str], **fields: Any) -> Self:
        """`events` is built from these texts when first asked for: there may be a million."""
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
    """The log does not end where `Ledger.expect` said that it would."""


class UnapprovedRestatement(Refused):
    """Carries what the restatement would do, for whoever must approve it."""

    def __init__(self, problem: Problem, diff: Diff | None = None) -> None:
        super().__init__(problem)
        self.diff = diff

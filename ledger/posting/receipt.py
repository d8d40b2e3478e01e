"""What a post did."""

from attrs import field, frozen

from events.model import Event
from events.problems import Problem, Refused
from ledger.posting.outlook import Outlook
from projections.views.batch_effects import ClosedPeriod
from projections.views.differences import Diff


@frozen(kw_only=True)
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
    outlook: Outlook | None = field(default=None, repr=False, eq=False)  # of a dry run


class BookMoved(Refused):
    """The log does not end where `Ledger.expect` said that it would."""


class UnapprovedRestatement(Refused):
    """Carries what the restatement would do, for whoever must approve it."""

    def __init__(self, problem: Problem, diff: Diff | None = None) -> None:
        super().__init__(problem)
        self.diff = diff

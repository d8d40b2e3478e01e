"""Keeps the previews that wait to be posted. Each is posted once, to the book as it was then."""

import secrets
from collections import OrderedDict
from collections.abc import Sequence
from contextlib import suppress
from threading import Lock, RLock

from attrs import Factory, define, evolve
from starlette.requests import Request

from events.messages import message
from events.model import Event
from events.problems import Hint, Problem, Refused
from ledger.book import Ledger
from ledger.common.progress import Progress
from ledger.posting.checks.letting_stand import may_stand
from ledger.posting.dry_run_figures import DryRunResult
from ledger.posting.receipt import BookMoved, Receipt, UnapprovedRestatement
from ledger.reading.limits import MOST_BYTES
from ledger.web.books.bank_readings import lines_after
from ledger.web.books.served_funds import ServedFund
from ledger.web.forms.submissions import Submission
from ledger.web.requests.errors import NotFound
from ledger.web.workbench.actions import (
    Action,
    Choices,
    ForgetPerson,
    LoadPeople,
    MatchLines,
    Outcome,
    PostFiles,
    PostForm,
    accounts_of,
    is_correction,
)
from projections.views.cash.bank_rows import BankRow
from projections.views.changes.differences import Diff

MOST_PREVIEWS = 20
MOST_BYTES_KEPT = 2 * MOST_BYTES

# A preview shows a restatement's effect before anyone is asked for the reason.
REASON_TO_COME = "…"


@define
class Preview:
    """Holds an action, with its dry run or its problems, and its receipt once it is posted.

    Other choices make another preview, so an old tab posts what it shows. Addresses and forms carry
    its `key` under the name `ticket`.
    """

    fund: ServedFund
    action: Action
    hints: Sequence[Hint] = ()  # of its own refusal, and of those that led to it
    has_moved: bool = False  # it stands in for one that the book had changed under
    key: str = Factory(lambda: secrets.token_urlsafe(12))
    problems: Sequence[Problem] = ()
    head: str = ""  # the log's hash when it was previewed
    dry_run: Outcome | None = None
    figures: DryRunResult | None = None
    may_stand: bool = False  # it corrects an error that could be noted instead
    lines: Sequence[BankRow] = ()  # those that it adds or decides
    withdrawn: Sequence[Event] = ()  # what it voids or replaces
    changes: Diff | None = None  # to known figures, if it is a restatement or withdraws something
    unread: Sequence[str] | None = None  # the headings of its files' skipped columns, once shown
    receipt: Outcome | None = None
    saved_as: str = ""  # the profile that its choices went to
    taken_name: str = ""  # of a profile that its choices would have replaced
    left_out: str = ""  # the choices that a profile, saved or loaded, does not carry over
    successor: "Preview | None" = None  # the one that stands in for it

    @property
    def needs_reason(self) -> bool:
        restates = isinstance(self.dry_run, Receipt) and self.dry_run.restatement is not None
        chosen = self.action.choices if isinstance(self.action, PostFiles) else Choices()
        return restates or chosen.adds_lines or chosen.lets_stand or is_correction(self.action)


class PendingPreviews:
    """Keeps a server's latest previews in memory."""

    def __init__(self) -> None:
        self._previews: OrderedDict[str, Preview] = OrderedDict()
        self.unposted_terms: dict[object, Submission] = {}  # as each form of terms was last sent
        self._keep_lock, self._post_lock = Lock(), RLock()

    def find(self, fund: ServedFund, key: str) -> Preview:
        preview = self._previews.get(key)
        if preview is None or preview.fund is not fund:
            remedy = message("Look in the log for what was posted, and start again")
            raise NotFound(Problem(message("this preview is no longer kept"), remedy))
        return preview

    def unposted_form(self, fund: ServedFund, form: str, replaces: str | None) -> Preview | None:
        """Returns the latest preview of that short form, unless it has been posted."""
        wanted = form, replaces
        for each in reversed(list(self._previews.values())):
            sent = each.action if each.fund is fund else None
            if isinstance(sent, PostForm) and (sent.form, sent.cells.get("replaces")) == wanted:
                return None if each.receipt else each
        return None

    def add(
        self,
        fund: ServedFund,
        action: Action,
        hints: Sequence[Hint] = (),
        progress: Progress | None = None,
    ) -> Preview:
        """Does a dry run of an action, and keeps the outcome as a new preview."""
        preview = Preview(fund, action, hints)
        try:
            with Ledger.open(fund.book, progress=progress) as ledger:
                preview.head = ledger.position().hash
                result = _dry_run(action, ledger)
                if isinstance(result, Receipt) and result.outlook:
                    post = result.outlook.post
                    preview.lines = lines_after(post, result.events)
                    preview.withdrawn = post.withdrawn
                    preview.changes = post.changes if post.withdrawn else result.restatement
                    preview.may_stand = may_stand(post)
                    preview.hints = [*hints, *[Hint("let_stand")] * preview.may_stand]
            if isinstance(result, Receipt):
                if result.outlook and result.added:
                    preview.figures = result.outlook.figures()
                result = evolve(result, outlook=None)  # which would keep a whole replay in memory
            preview.dry_run = result
        except Refused as refused:
            preview.problems = refused.problems
            preview.hints = [*hints, *(hint for p in refused.problems for hint in p.settled_by)]
        self._keep(preview)
        return preview

    def post(self, preview: Preview, reason: str, progress: Progress | None = None) -> Preview:
        """Posts a preview and returns it or, if the book has changed, returns a new preview."""
        with self._post_lock:
            if preview.receipt or preview.successor or preview.dry_run is None:
                return preview.successor or preview
            if preview.needs_reason and not reason:
                raise Refused(Problem(message("this needs a reason"), message("Fill it in")))
            try:
                with Ledger.open(preview.fund.book, progress=progress) as ledger:
                    ledger.expect(preview.head)
                    preview.receipt = preview.action.perform(ledger, reason, dry_run=False)
            except BookMoved:
                preview.successor = self.add(preview.fund, preview.action, preview.hints, progress)
                preview.successor.has_moved = True
                return preview.successor
            if preview.fund.has_uploaded_accounts:
                preview.fund.accounts = accounts_of(preview.action) or preview.fund.accounts
            if isinstance(preview.action, ForgetPerson):
                self._drop_all_but(preview)
            return preview

    def post_at_once(self, fund: ServedFund, action: MatchLines, head: str) -> Preview:
        """Posts a click on a page that showed the book at `head`, unless there is more to see.

        A second click gets the outcome of the first.
        """
        with self._post_lock:
            for earlier in list(self._previews.values()):
                is_same = earlier.fund is fund and (earlier.action, earlier.head) == (action, head)
                if is_same and earlier.receipt:
                    return earlier
            preview = self.add(fund, action)
            preview.has_moved = preview.head != head
            return preview if preview.has_moved or preview.needs_reason else self.post(preview, "")

    def _drop_all_but(self, kept: Preview) -> None:
        """Drops the fund's other previews, which may show someone who is now forgotten."""
        with self._keep_lock:
            for key, preview in list(self._previews.items()):
                if preview.fund is kept.fund and preview is not kept:
                    del self._previews[key]

    def _keep(self, preview: Preview) -> None:
        with self._keep_lock:
            self._previews[preview.key] = preview
            while len(self._previews) > MOST_PREVIEWS or self._bytes_kept() > MOST_BYTES_KEPT:
                # A run of decided lines must not push out the valuation that waits for them.
                decided = (
                    key
                    for key, each in self._previews.items()
                    if each.receipt and isinstance(each.action, MatchLines)
                )
                del self._previews[next(decided, next(iter(self._previews)))]

    def _bytes_kept(self) -> int:
        """Returns the size of the uploads, counting once a file that several previews share."""
        actions = [preview.action for preview in self._previews.values()]
        uploads = [each for a in actions if isinstance(a, PostFiles) for each in a.uploads]
        uploads += [each.upload for each in actions if isinstance(each, LoadPeople)]
        return sum({id(each): len(each.content) for each in uploads}.values())


def _dry_run(action: Action, ledger: Ledger) -> Outcome:
    """Does a dry run. A reason would also let a statement add to a day, which needs consent."""
    if isinstance(action, PostFiles) and action.has_statement and not action.choices.adds_lines:
        with suppress(UnapprovedRestatement):
            return action.perform(ledger, "", dry_run=True)
    return action.perform(ledger, REASON_TO_COME, dry_run=True)


def previews_of(request: Request) -> PendingPreviews:
    previews: PendingPreviews = request.app.state.previews
    return previews

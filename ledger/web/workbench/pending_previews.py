"""The previews that wait to be posted. Each is posted once, and only to the book as it saw it."""

import secrets
from collections import OrderedDict
from collections.abc import Sequence
from threading import Lock

from attrs import Factory, define, evolve
from starlette.requests import Request

from events.messages import message
from events.problems import Hint, Problem, Refused
from ledger.book import Ledger
from ledger.posting.dry_run_figures import Foreseen
from ledger.posting.receipt import BookMoved, Receipt
from ledger.reading.limits import MOST_BYTES
from ledger.web.books.served_funds import ServedFund
from ledger.web.requests.errors import NotFound
from ledger.web.workbench.actions import Act, Files, Ordered, is_correction

MOST_TICKETS = 20
MOST_BYTES_KEPT = 2 * MOST_BYTES

# A preview shows a restatement's effect before anyone is asked for the reason.
REASON_TO_COME = "…"


@define
class Preview:
    """One preview. Other choices make another ticket, so an old tab posts what it shows."""

    served: ServedFund
    act: Act
    hints: Sequence[Hint] = ()  # of its own refusal, and of those that led to it
    has_moved: bool = False
    key: str = Factory(lambda: secrets.token_urlsafe(12))
    problems: Sequence[Problem] = ()
    head: str = ""  # the log's hash when it was previewed
    preview: Receipt | Ordered | None = None
    foreseen: Foreseen | None = None
    receipt: Receipt | Ordered | None = None
    saved_as: str = ""  # the profile that its choices went to
    successor: "Preview | None" = None

    @property
    def needs_reason(self) -> bool:
        restates = isinstance(self.preview, Receipt) and self.preview.restatement is not None
        return restates or is_correction(self.act)


class PendingPreviews:
    def __init__(self) -> None:
        self._tickets: OrderedDict[str, Preview] = OrderedDict()
        self._keeping, self._posting = Lock(), Lock()

    def find(self, served: ServedFund, key: str) -> Preview:
        ticket = self._tickets.get(key)
        if ticket is None or ticket.served is not served:
            remedy = message("Look in the log for what was posted, and start again")
            raise NotFound(Problem(message("this preview is no longer kept"), remedy))
        return ticket

    def preview(self, served: ServedFund, act: Act, hints: Sequence[Hint] = ()) -> Preview:
        ticket = Preview(served, act, hints)
        try:
            with Ledger.open(served.book) as ledger:
                ticket.head = ledger.position().hash
                found = act.perform(ledger, REASON_TO_COME, dry_run=True)
            if isinstance(found, Receipt):
                ticket.foreseen = found.outlook.figures() if found.outlook and found.added else None
                found = evolve(found, outlook=None)
            ticket.preview = found
        except Refused as refused:
            ticket.problems = refused.problems
            ticket.hints = [*hints, *(hint for p in refused.problems for hint in p.settled_by)]
        self._keep(ticket)
        return ticket

    def post(self, ticket: Preview, reason: str) -> Preview:
        """The ticket with its receipt or, if the book has moved, a new preview."""
        with self._posting:
            if ticket.receipt or ticket.successor or ticket.preview is None:
                return ticket.successor or ticket
            if ticket.needs_reason and not reason:
                raise Refused(Problem(message("this needs a reason"), message("Fill it in")))
            try:
                with Ledger.open(ticket.served.book) as ledger:
                    ledger.expect(ticket.head)
                    ticket.receipt = ticket.act.perform(ledger, reason, dry_run=False)
            except BookMoved:
                ticket.successor = self.preview(ticket.served, ticket.act, ticket.hints)
                ticket.successor.has_moved = True
            return ticket.successor or ticket

    def _keep(self, ticket: Preview) -> None:
        with self._keeping:
            self._tickets[ticket.key] = ticket
            while len(self._tickets) > MOST_TICKETS or self._bytes_kept() > MOST_BYTES_KEPT:
                self._tickets.popitem(last=False)

    def _bytes_kept(self) -> int:
        acts = [ticket.act for ticket in self._tickets.values() if isinstance(ticket.act, Files)]
        return sum({id(each): len(each.content) for act in acts for each in act.uploads}.values())


def desk_of(request: Request) -> PendingPreviews:
    desk: PendingPreviews = request.app.state.desk
    return desk

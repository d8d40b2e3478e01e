"""Fixes one state of the book for a whole request.

A `PageState` holds no connection and no transaction. Each read opens the book read-only in the
thread that needs it and closes it again, so an open viewer never keeps a post waiting.
"""

import datetime as dt
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Request

from events.messages import message
from events.problems import Problem, Refused
from ledger.book import Ledger
from ledger.common.arguments import last_day_of
from ledger.common.progress import Progress
from ledger.output.table import WHOLE_FUND, FundPart, Heading
from ledger.web.books.reader import PageLedger
from ledger.web.books.served_funds import ServedFund, fund_of
from ledger.web.requests.parameters import AsOf, KnownAt

T = TypeVar("T")

# `forget` changes what these give in earlier states too.
_PERSONAL = Ledger.bank, Ledger.people


class PageState:
    """Reads the book as it was known at event `seq`, and as of one day.

    It exists only if the chain is intact up to `seq`, so `position.hash` stands for all of it.
    """

    def __init__(
        self,
        fund: ServedFund,
        as_of: str | None = None,
        known_at: str | None = None,
        argument: str = "known-at",
    ) -> None:
        self.fund = fund
        self.as_of = None if as_of is None else last_day_of(as_of, "as-of")
        with PageLedger.open(fund.book, read_only=True) as ledger:
            history = ledger.history
            self.position = history.position(known_at, argument)
            self.seq, self.head_seq = self.position.seq, history.position().seq

            try:
                history.log.check_chain()
            except Refused:  # a state from before the damage can still be shown
                deque(history.log.chained(1, self.seq), maxlen=0)
            self.terms = fund.terms = history.terms(self.seq)
            self.names = fund.names(history)
            self.keeps_bank_lines = bool(history.terms_history(self.seq).bank_accounts)

    @contextmanager
    def ledger(self, progress: Progress | None = None) -> Iterator[PageLedger]:
        """Opens the book read-only, and refuses it if it no longer has this state."""
        with PageLedger.open(self.fund.book, read_only=True, progress=progress) as ledger:
            entry = ledger.history.log.entry(self.seq)
            if entry is None or entry.hash != self.position.hash:
                cause = message("the file was replaced while it was being read")
                raise Refused(Problem(cause, message("Load the page again"), str(ledger.path)))
            yield ledger

    def read(self, method: Callable[..., T], *arguments: object, **options: Any) -> T:
        """Returns what a `Ledger` method gives in this state. It is shared: do not change it."""
        progress = options.pop("progress", None)
        options = {"as_of": self.as_of, "known_at": self.seq} | options

        def compute() -> T:
            with self.ledger(progress) as ledger:
                return method(ledger, *arguments, **options)

        head = self.head_seq if method in _PERSONAL else None
        key = (self.position.hash, head, method, arguments, *options.items())
        return self.fund.results.get(key, compute)

    @property
    def keeps_cash(self) -> bool:
        return self.terms.settlement == "posted"

    @property
    def is_launched(self) -> bool:
        status = self.read(Ledger.status)
        return bool(status.last_valuation or status.pending_orders)

    @property
    def carries_accrued_fee(self) -> bool:
        """Tells whether a fee day can leave a performance fee uncharged."""
        return self.terms.performance_period not in (None, self.terms.fee_period)

    def classes(self) -> list[str]:
        """Returns the classes that have a price, in a fund that has classes at all."""
        prices = self.read(Ledger.prices) if self.terms.classes else []
        return sorted({each.share_class for each in prices})

    def day(self, date: str | None) -> dt.date | None:
        """Returns the day that a page is about, which is never after "as of"."""
        if date is None:
            return self.as_of
        return min(last_day_of(date, "date"), self.as_of or dt.date.max)

    def with_year(self, filters: dict[str, Any]) -> dict[str, Any]:
        """Fills in a listing's year, where it is left out, with that of the last valuation."""
        if filters.get("year", True):
            return filters
        day = self.read(Ledger.status).last_valuation or self.position.recorded_at.date()
        return filters | {"year": str(day.year + (day.month > self.terms.year_end_month))}

    def heading(self, day: dt.date | None, part: FundPart = WHOLE_FUND) -> Heading:
        terms = self.terms
        return Heading(terms.name, terms.currency, self.seq, self.position.hash, day, part)


def view_of(
    request: Request, as_of: str | None, known_at: str | None, argument: str = "known-at"
) -> PageState:
    """Returns the request's state of the book, and notes it for the template."""
    view = request.state.view = PageState(fund_of(request), as_of, known_at, argument)
    return view


def _asked_for(request: Request, as_of: AsOf = None, known_at: KnownAt = None) -> PageState:
    return view_of(request, as_of, known_at)


def _present(request: Request) -> PageState:
    return view_of(request, None, None)


Viewed = Annotated[PageState, Depends(_asked_for)]
Present = Annotated[PageState, Depends(_present)]

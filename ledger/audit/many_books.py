"""Lists and verifies many books at once. One that cannot be read is named, and the rest go on."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from pathlib import Path

from events.problems import Problem, Refused
from ledger.audit.verify import verify
from ledger.common.arguments import KnownAt
from ledger.common.files import StrPath, is_export, refusing_os_errors
from ledger.common.location import FundUrl, Location, place_of
from ledger.common.progress import Progress, tracked
from ledger.common.workers import HERE, Workers
from ledger.store.history import History
from ledger.store.log.event_log import Log
from ledger.store.log.faults import NotABook
from ledger.store.log.postgres import funds_at
from projections.views.audit.audit_rows import Finding, FundSummary, Verification
from projections.views.figures.status import Status


def holds_several(place: Location) -> bool:
    """Tells whether a location is a folder, or a URL that names no fund."""
    return not place.fund if isinstance(place, FundUrl) else os.path.isdir(place)  # noqa: PTH112


def books_at(where: StrPath) -> list[Location]:
    """Returns the books of a folder or a database, or else the one that is named."""
    if not holds_several(place := place_of(where)):
        return [place]
    if isinstance(place, FundUrl):
        return [*funds_at(place)]
    with refusing_os_errors(place, "read"):
        return [path for path in sorted(place.iterdir()) if _may_be_a_book(path)]


def _may_be_a_book(path: Path) -> bool:
    if path.name.startswith(".") or not path.is_file():  # drafts are hidden
        return False
    try:
        Log.open(path, read_only=True).close()
    except NotABook:
        return path.suffix == ".db" and not is_export(path)  # then it may be a book that is ruined
    except Refused:
        return ".cache" not in path.name
    return True


def summarised(book: Location, status: Status) -> FundSummary:
    """Returns a book's row in the `funds` listing."""
    return FundSummary(
        book=str(book),
        name=status.terms.name,
        currency=status.terms.currency,
        last_valuation=status.last_valuation,
        net_assets=status.net_assets,
        pending_orders=status.pending_orders,
        open_balances=status.open_balances,
        owed_by_fund=status.owed_by_fund,
        owed_to_fund=status.owed_to_fund,
    )


def summaries(
    where: StrPath, summary_of: Callable[[Location], FundSummary]
) -> Iterator[FundSummary]:
    """Yields each book's summary. Among several, one that is refused has only its problem."""
    several = holds_several(place_of(where))
    for book in books_at(where):
        try:
            yield summary_of(book)
        except Refused as refused:
            if not several:
                raise
            yield FundSummary(str(book), problem=refused.problems[0].cause)


def verify_books(
    places: Iterable[StrPath], known_at: KnownAt, workers: Workers, progress: Progress | None
) -> dict[str, Verification]:
    """Verifies every book at those places, and returns the results by book."""
    books: dict[str, Location] = {}
    results: dict[str, Verification] = {}
    for place in map(place_of, places):
        try:
            if not (found := books_at(place)):
                raise Refused(Problem("there is no book here"))
            books |= {str(book): book for book in found}
        except Refused as refused:
            results[str(place)] = _unchecked(refused)
    # A worker has a working folder of its own.
    tasks = [(book.absolute(), known_at) for book in books.values()]
    verified = workers.map(_verify_book, tasks)
    if len(books) < workers.count:  # too few to keep them busy, so each is split in turn
        verified = (_verify_book(*task, workers) for task in tasks)
    verified = tracked(verified, len(books), "Verifying", progress)
    return results | dict(zip(books, verified, strict=True))


def _verify_book(book: Location, known_at: KnownAt, workers: Workers = HERE) -> Verification:
    try:
        with closing(Log.open(book, read_only=True)) as log:
            return verify(History(log, None), None, known_at, workers=workers)
    except Refused as refused:
        return _unchecked(refused)


def _unchecked(refused: Refused) -> Verification:
    finding = Finding("file", None, f"not checked: {refused.problems[0].cause}")
    return Verification((finding,), 0, "", 0, 0)

"""Gathers the statements of one investor or of everyone, and writes a PDF of each."""

import datetime as dt
from functools import cache
from pathlib import Path

from events.messages import message
from events.problems import Problem, Refused
from ledger.common.arguments import When, span_of
from ledger.common.files import PathOrFile
from ledger.common.progress import tracked
from ledger.common.workers import HERE, Workers
from ledger.documents import DocumentOptions, require_extra
from ledger.documents.folders import folder_of, write_for_each
from ledger.people.addressees import addressees_of
from ledger.reading import ReadOptions
from ledger.store.snapshot import BookSnapshot, StakeFilter
from projections.engine import ONE_DAY
from projections.reports.unit_return import unit_return
from projections.views.statements.compiling import Statements


def write_statements(
    snapshot: BookSnapshot,
    stake_filter: StakeFilter,
    output: PathOrFile,
    start: When,
    as_of: When,
    names: PathOrFile | None,
    read_options: ReadOptions | None,
    options: DocumentOptions,
    workers: Workers = HERE,
) -> list[Path]:
    """Writes the statements to one file or into a folder, and returns the paths written."""
    require_extra()
    from ledger.documents.statements.statement import StatementDocument
    from ledger.documents.typesetting import Typesetter, in_own_languages, typesetter_of

    investor, (first, last) = stake_filter.investor, span_of(start, None, as_of)
    snapshot.check_class(stake_filter.share_class)
    folder = folder_of(output, investor)
    terms = snapshot.terms
    eve = first if start is None else first - ONE_DAY
    loaded = snapshot.since(eve, investor)
    statements = Statements(loaded.timeline, loaded.days(last), first, last, *stake_filter)
    if not (investors := statements.investors()):
        raise _nothing_to_state(investor, statements.closing_day)
    addressees = addressees_of(snapshot, investors, names, read_options)

    flags = {
        "from": None if start is None else first,
        "as-of": statements.closing_day if as_of is None else last,
        "class": stake_filter.share_class,
    }
    typesetter = typesetter_of(terms, "documents", snapshot.position, flags, options)
    own = in_own_languages(typesetter, addressees, terms, options)
    prices = cache(snapshot.price_series)

    def job(one: str) -> tuple[StatementDocument, Typesetter]:
        theirs, stated = own.get(one, typesetter), statements.for_investor(one)
        per_unit = {
            stake.share_class: unit_return(stake, prices(stake.share_class, stake.closing.date))
            for stake in stated.stakes
            if terms.show_units
        }
        document = StatementDocument(stated, addressees.get(one), terms, theirs.language, per_unit)
        return document, theirs

    pdfs = workers.map(StatementDocument.pdf, map(job, investors))
    pdfs = tracked(pdfs, len(investors), message("Writing statements"), snapshot.history.progress)
    return write_for_each(folder, output, zip(investors, pdfs, strict=True), loaded.investors())


def _nothing_to_state(investor: str | None, closing_day: dt.date | None) -> Refused:
    if closing_day is None:
        cause, listing = "the book has no valuation day in these dates", "nav"
    else:
        cause = f"{investor} neither held nor dealt" if investor else "nobody held or dealt"
        cause, listing = f"{cause} in these dates", "deals"
    return Refused(Problem(cause, f"Check --from and --as-of against `feeledger {listing}`"))

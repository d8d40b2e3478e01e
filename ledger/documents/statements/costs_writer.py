"""Gathers the costs of one investor or of everyone, and writes a PDF of each."""

import datetime as dt
from itertools import groupby
from operator import attrgetter

from events.problems import Problem, Refused
from ledger.common.arguments import Span
from ledger.common.files import PathOrFile
from ledger.common.progress import tracked
from ledger.documents import DocumentOptions, require_extra
from ledger.documents.folders import folder_of, write_for_each
from ledger.people.addressees import addressees_of
from ledger.reading import ReadOptions
from ledger.store.snapshot import BookSnapshot, StakeFilter
from projections.views.figures.yearly_costs import Costs
from projections.views.statements.fees_charged import fees_charged


def write_costs(
    snapshot: BookSnapshot,
    lines: list[Costs],
    year: Span,
    until: dt.date,
    whose: StakeFilter,
    output: PathOrFile,
    names: PathOrFile | None,
    read_options: ReadOptions | None,
    options: DocumentOptions,
) -> None:
    """Writes those lines of the year, as far as it had got by `until`, to a file or a folder."""
    require_extra()
    from ledger.documents.statements.costs_document import CostsDocument
    from ledger.documents.typesetting import in_own_languages, typesetter_of

    folder, terms, last = folder_of(output, whose.investor), snapshot.terms, min(year.last, until)
    if not lines:
        cause = f"{whose.investor} neither held nor" if whose.investor else "nobody held or"
        remedy = "Check the year against `feeledger fees`"
        raise Refused(Problem(f"{cause} dealt from {year.first} to {last}", remedy))
    loaded = snapshot.since(year.first, whose.investor)
    stakes = [(line.investor, line.share_class) for line in lines]
    charged = fees_charged(loaded.days(last), year.first, stakes)
    by_investor = {who: list(own) for who, own in groupby(lines, attrgetter("investor"))}
    addressees = addressees_of(snapshot, list(by_investor), names, read_options)
    flags = {"as-of": last if last < year.last else None, "class": whose.share_class}
    typesetter = typesetter_of(terms, "documents", snapshot.position, flags, options)
    own = in_own_languages(typesetter, addressees, terms, options)
    is_open = snapshot.is_open(year.last, until)

    def pdf(investor: str) -> tuple[str, bytes]:
        theirs = own.get(investor, typesetter)
        parts = [(line, charged[investor, line.share_class]) for line in by_investor[investor]]
        document = CostsDocument(parts, Span(year.first, last), is_open, terms, theirs.language)
        return investor, document.pdf(addressees.get(investor), theirs)

    each = tracked(by_investor, len(by_investor), "Writing costs", snapshot.history.progress)
    ending = f".costs-{year.last.year}.pdf"
    write_for_each(folder, output, map(pdf, each), loaded.investors(), ending)

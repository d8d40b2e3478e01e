"""Gathers the deals of some days, and writes a contract note for each."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from attrs import evolve

from events.messages import message
from events.model import OrderEvent, Plan
from events.problems import Problem, Refused
from ledger.common.arguments import Span
from ledger.common.files import PathOrFile, StrPath
from ledger.common.progress import LOGGER, tracked
from ledger.documents import DocumentOptions, require_extra
from ledger.documents.folders import file_stems, write_all
from ledger.people.addressees import addressees_of
from ledger.reading import ReadOptions
from ledger.store.snapshot import EVERYONE, BookSnapshot, StakeFilter
from projections.views.audit.people_rows import MANAGER
from projections.views.figures.listings import deal_row
from projections.views.figures.rows import Deal


def write_contract_notes(
    snapshot: BookSnapshot,
    folder: StrPath,
    span: Span,
    stake_filter: StakeFilter,
    names: PathOrFile | None,
    read_options: ReadOptions | None,
    options: DocumentOptions,
) -> list[Path]:
    """Writes a note for each deal into the folder, and returns the paths written."""
    require_extra()
    from ledger.documents.contract_notes.contract_note import ContractNote
    from ledger.documents.typesetting import in_own_languages, typesetter_of

    if str(folder) == "-" or Path(folder).is_file() or Path(folder).suffix.lower() == ".pdf":
        cause = "each contract note is a file of its own, so the output must be a folder"
        raise Refused(Problem(cause, "Give a folder", str(folder)))
    terms, history = snapshot.terms, snapshot.history
    wanted = {
        deal_row(deal, day.day): (deal, day.day.prices[deal.share_class])
        for day in snapshot.deal_days(span, stake_filter)
        for deal in day.of(stake_filter.investor)
        if stake_filter.has(deal) and deal.type != "distribution"
    }
    # Named among everyone's, so that a note has one name however it was asked for.
    deals = {name: deal for name, deal in _named(snapshot.deals(span, EVERYONE)) if deal in wanted}
    addressees = addressees_of(snapshot, sorted({d.investor for d in wanted}), names, read_options)
    manager = addressees.get(MANAGER)
    typesetter = typesetter_of(terms, "documents", snapshot.position, {}, options, manager)
    own = in_own_languages(typesetter, addressees, terms, options)
    if not deals:
        return []
    if typesetter.letterhead is None:
        LOGGER.warning(
            "a contract note must name the management company. Give it with --letterhead FILE, "
            "or as the register's row (manager)"
        )
    orders = history.events_with([each.details.plan or each.ref for each, _ in wanted.values()])
    last = snapshot.status(dt.date.max).last_valuation
    is_open = last is not None and not snapshot.nav(Span(last, last), True)

    def pdf(deal: Deal) -> bytes:
        dealt, price = wanted[deal]
        order = orders[dealt.details.plan or deal.ref]
        assert isinstance(order, OrderEvent | Plan)
        note = ContractNote(deal, order, dealt, price, terms, is_open and deal.date == last)
        flags = {"from": deal.date, "to": deal.date, "investor": deal.investor}
        theirs = evolve(own.get(deal.investor, typesetter), flags={**flags, **typesetter.flags})
        return note.pdf(addressees.get(deal.investor), theirs)

    each = tracked(deals.items(), len(deals), message("Writing contract notes"), history.progress)
    return write_all(Path(folder), ((name, pdf(deal)) for name, deal in each))


def _named(deals: list[Deal]) -> Iterator[tuple[str, Deal]]:
    """Yields each deal with its file's name, numbered where several would share one."""
    stems = file_stems({deal.investor for deal in deals})
    counts: Counter[str] = Counter()
    for deal in deals:
        name = f"{stems[deal.investor]}.{deal.date}.{deal.type}"
        counts[name] += 1
        yield f"{name}{f'.{counts[name]}' if counts[name] > 1 else ''}.pdf", deal

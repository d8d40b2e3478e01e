"""Lists the bank lines, each open one with a suggestion, and each account's proof."""

import datetime as dt
from collections.abc import Iterator, Sequence
from decimal import Decimal

from events.messages import listed, listed_clauses, message, plural
from events.model import Event
from events.money import from_minor
from ledger.bank.matching.bank_book import BankBook
from ledger.bank.matching.decisions import Decision
from ledger.bank.matching.line_text import LineText, stored_texts
from ledger.bank.matching.rules import match_of
from ledger.common.arguments import Span
from ledger.people.payees import Payees, payees_of
from ledger.reading import ReadOptions
from ledger.store.snapshot import BookSnapshot
from projections.views.cash.bank_lines import BankLines, LineState
from projections.views.cash.bank_rows import BankProof, BankRow
from projections.views.cash.instructions import name_of, payee_of


def book_for(
    snapshot: BookSnapshot, lines: list[LineState], voids: Sequence[Event] = ()
) -> BankBook:
    """Returns a book in which those lines can be decided, with the register's people."""
    since = min((each.line.date for each in lines), default=dt.date.max)
    return BankBook(snapshot, payees_of(snapshot.history, None, ReadOptions()), since, voids)


def line_rows(snapshot: BookSnapshot, span: Span, *, only_open: bool) -> list[BankRow]:
    """Returns the lines booked in those days, as they stand at that point of the log."""
    if not snapshot.keeps_bank_lines:
        return []
    lines = snapshot.bank_lines
    chosen = [
        s for s in lines.by_ref.values() if span.has(s.line.date) and (s.open or not only_open)
    ]
    texts = stored_texts(snapshot.history, chosen)
    undecided = [each for each in chosen if each.open]
    book = book_for(snapshot, undecided) if undecided else None
    return [line_row(lines, each, texts[each.ref], book) for each in chosen]


def line_row(lines: BankLines, state: LineState, text: LineText, book: BankBook | None) -> BankRow:
    """Returns a line's row. Only with a `book` does an open one get its suggestion."""
    parties = list(state.by_party())
    decision, doubt = None, ""
    if book and state.open:
        decision, doubt, _ = match_of(book, book.lines.by_ref[state.ref])
    return BankRow(
        date=state.line.date,
        ref=state.ref,
        bank_account=state.line.bank_account,
        amount=state.line.amount,
        status=state.status,
        account=", ".join(dict.fromkeys(each.account for each in parties)),
        investor=", ".join(dict.fromkeys(each.investor for each in parties if each.investor)),
        suggestion=_in_words(decision) if decision else "",
        party=text.party_name,
        party_account=text.party_account,
        message=text.message,
        why_open=doubt,
        undecided=from_minor(state.open or state.held, lines.places),
    )


def _in_words(decision: Decision) -> str:
    match decision.kind:
        case "own":
            return message("the fund's own")
        case "hold":
            return message("hold it as unidentified")
        case "person":
            return message("{person}'s money", person=name_of(decision.investor))
        case "cash":
            return message("the cash {ref}", ref=decision.cash[0].ref)
        case "orders":
            return message("payment of {refs}", refs=listed([o.ref for o in decision.orders], 3))
    return message("the return of {ref}", ref=decision.returned.ref if decision.returned else "")


def proof_rows(snapshot: BookSnapshot, until: dt.date) -> list[BankProof]:
    """Returns each account's proof, from its first statement to the last one by that day."""
    if not snapshot.keeps_bank_lines:
        return []
    lines = snapshot.bank_lines

    def money(amount: int | None) -> Decimal | None:
        return None if amount is None else from_minor(amount, lines.places)

    return [
        BankProof(*proof[:3], *map(money, (*proof[3:], proof.missing)))  # type: ignore[arg-type]
        for proof in lines.proofs(until)
    ]


def bank_notices(snapshot: BookSnapshot, until: dt.date) -> Iterator[str]:
    """Counts the open lines, and names cash by hand that the statements should have shown."""
    if not snapshot.keeps_bank_lines:
        return
    lines = snapshot.bank_lines
    if undecided := lines.open_lines(until):
        yield open_lines_notice(len(undecided))
    if overdue := lines.overdue_cash(until):
        cash = [
            message("{ref}, {amount} of {date}", ref=each.ref, amount=each.amount, date=each.date)
            for each in overdue
        ]
        yield message(
            "No bank line shows this cash, which was posted by hand: {list}. Match each to its "
            "line, or void it if the money never moved.",
            list=listed_clauses(cash),
        )


def open_lines_notice(count: int) -> str:
    return plural(
        "{count} bank line is open: list it with `bank --open`, and decide it with `match`.",
        "{count} bank lines are open: list them with `bank --open`, and decide them with `match`.",
        count,
    )


def open_debits(snapshot: BookSnapshot, payees: Payees) -> dict[str, str]:
    """Says, for each person whom an open debit may have paid already, why to wait for it."""
    lines = snapshot.bank_lines.open_lines() if snapshot.keeps_bank_lines else []
    if not (debits := [each for each in lines if each.open < 0]):
        return {}
    book, found = BankBook(snapshot, payees, debits[0].line.date), dict[str, str]()
    for line in (book.lines.by_ref[each.ref] for each in debits):
        text, decision = book.text(line), match_of(book, line).decision
        orders = [*book.orders_carried_by(text), *(decision.orders if decision else ())]
        # A debit to a stranger's account has paid no investor, whatever reference it has.
        people = book.owners(text) if text.party_account else book.referred_to(text)
        why = message(
            "the open bank line {ref} may have paid it, so decide that first", ref=line.ref
        )
        found |= dict.fromkeys(people | {payee_of(order) for order in orders}, why)
    return found

"""Keeps the bank lines and the cash in step, and makes a valuation wait for the open lines."""

import datetime as dt
from collections.abc import Iterable, Iterator

from events.messages import listed, listed_clauses, message
from events.model import BankLine, CashIn, CashOut, Close, LineDecision, Valuation, Void
from events.problems import Hint, Problem
from ledger.posting.drafts import Draft
from ledger.posting.pending_post import PendingPost
from projections.engine import basis_of, period_of
from projections.views.cash.bank_lines import Cash


def wrong_bank_lines(post: PendingPost) -> Iterator[Problem]:
    """Refuses cash that names no line or more than its line, and a void of a decided line."""
    for draft in post.drafts:
        if isinstance(cash := draft.event, CashIn | CashOut) and cash.bank_line:
            if (line := post.bank_lines.by_ref.get(cash.bank_line)) is None:
                remedy = message("Look it up with `feeledger bank`")
                yield draft.problem(message("no bank line has this ref"), remedy, "bank_line")
            elif not min(0, line.amount) <= line.open <= max(0, line.amount):
                cause = message("this is not a part of what is open of that line")
                yield draft.problem(cause, message("Decide the line with `match`"), "bank_line")
    gone = {each.ref for each in post.withdrawn if type(each) is BankLine}
    for draft in post.drafts if gone else ():
        target = draft.event.target if type(draft.event) is Void else ""
        cash_of_line = (c.ref for c in post.bank_lines.cash.values() if c.bank_line == target)
        if target in gone and (refs := list(cash_of_line)):
            cause = message("the cash {refs} names this line", refs=listed(refs))
            yield draft.problem(cause, message("Void that first"), "target")


def open_bank_lines(post: PendingPost) -> Iterator[Problem | str]:
    """Refuses to post or to close total assets while a line up to their day is open."""
    history = post.timeline.terms_history
    if not history.bank_accounts:
        return
    relying = [(draft, each) for draft in post.drafts for each in _valuations_of(post, draft)]
    if totals := [pair for pair in relying if basis_of(pair[1], history) == "total_assets"]:
        yield from _open_lines(post, *max(totals, key=lambda pair: pair[1].date))
    if days := [each.date for each in post.added if type(each) is Valuation]:
        yield from _missing_statements(post, max(days))


def _valuations_of(post: PendingPost, draft: Draft) -> list[Valuation]:
    """Returns the valuation that a row is, or the one on which its close would charge the fees."""
    if type(draft.event) is Close:
        end = period_of(draft.event.date, post.timeline.terms).last
        return [each for each in post.timeline.valuations if each.date <= end][-1:]
    return [draft.event] if type(draft.event) is Valuation else []


def late_open_lines(post: PendingPost) -> Iterator[str]:
    """Points out new open lines that total assets already posted have counted as a gain or loss."""
    if not (new := {each.ref for each in post.added if type(each) is BankLine}):
        return
    history, lines = post.timeline.terms_history, post.bank_lines.open_lines()
    first = min((each.line.date for each in lines if each.ref in new), default=dt.date.max)
    later = post.earlier_timeline(first).valuations if first < dt.date.max else []
    counted = (v for v in later if v.date >= first and basis_of(v, history) == "total_assets")
    if valuation := next(counted, None):
        yield message(
            "The total assets of {date} already hold an open line, which counts as a gain or a "
            "loss until it is decided.",
            date=valuation.date,
        )


def _open_lines(post: PendingPost, draft: Draft, valuation: Valuation) -> Iterator[Problem]:
    if not (lines := post.bank_lines.open_lines(valuation.date)):
        return
    described = [
        message("{ref}, {amount} of {date}", ref=s.ref, amount=post.money(s.open), date=s.line.date)
        for s in lines
    ]
    cause = message(
        "the total assets of {date} hold bank lines that are still open, which would count as a "
        "gain or a loss: {list}",
        date=valuation.date,
        list=listed_clauses(described),
    )
    remedy = message(
        "Decide each one first, as in `feeledger match BOOK {ref} --investor ID`, or with --own "
        "for the fund's own business, or with --hold until its owner is known",
        ref=lines[0].ref,
    )
    hints = [Hint("match", tuple(each.ref for each in lines))]
    if any(each.ref in post.draft_by_ref for each in lines):
        remedy = message("Post the statement alone, decide its open lines, and then post this")
        hints = []
    yield draft.problem(cause, remedy, "", *hints)


def misdated_cash(post: PendingPost) -> Iterator[Problem | str]:
    """Finds total assets that lie between the date of cash by hand and the day that it moved.

    A new valuation is refused. One that is posted already, or cash with no line yet, gets a notice.
    """
    history = post.timeline.terms_history
    if not (
        history.bank_accounts and any(type(e) in (Valuation, LineDecision) for e in post.added)
    ):
        return
    for line in post.bank_lines.by_ref.values():
        is_new = any(each.ref in post.draft_by_ref for each in line.decisions)
        for cash in (cash for cash, _ in line.parts if not cash.bank_line):
            first, last = sorted((cash.date, line.line.date))
            posted = post.earlier_timeline(first).valuations if is_new and first < last else ()
            for valuation in _totals(post, posted):
                if first <= valuation.date < last:
                    problem = _misdated(post, cash, line.line, valuation)
                    draft = post.draft_by_ref.get(valuation.ref)
                    yield draft.problem(problem.cause, problem.remedy) if draft else str(problem)
    for valuation in _totals(post, ()):
        yield from _cash_without_a_line(post, valuation.date)


def _totals(post: PendingPost, posted: Iterable[Valuation]) -> list[Valuation]:
    """Returns the total assets among those valuations and the post's own."""
    gone, history = {each.ref for each in post.withdrawn}, post.timeline.terms_history
    valuations = (each for each in (*posted, *post.added) if type(each) is Valuation)
    return [v for v in valuations if v.ref not in gone and basis_of(v, history) == "total_assets"]


def _misdated(post: PendingPost, cash: Cash, line: BankLine, valuation: Valuation) -> Problem:
    cause = message(
        "{ref} is dated {date}, but the bank booked it on {booked}, so the value of {day} is "
        "wrong by {amount}",
        ref=cash.ref,
        date=cash.date,
        booked=line.date,
        day=valuation.date,
        amount=post.money(abs(post.bank_lines.signed(cash))),
    )
    remedy = message(
        "Post that cash again with the bank's date, and with {ref} in `replaces`", ref=cash.ref
    )
    return Problem(cause, remedy)


def _cash_without_a_line(post: PendingPost, day: dt.date) -> Iterator[str]:
    lines, terms = post.bank_lines, post.timeline.terms_history.on(day).terms
    if not any(each.date >= day for each in lines.statements):
        return
    for cash in lines.cash.values():
        is_recent = 0 <= (day - cash.date).days <= terms.settlement_days
        is_awaited = lines.is_by_hand(cash) and lines.are_kept_on(cash.date)
        if is_recent and is_awaited and (amount := lines.unclaimed(cash)):
            yield message(
                "No bank line shows {ref} of {date} yet. If that money had not moved by {day}, "
                "the value is wrong by {amount}: correct the cash's date.",
                ref=cash.ref,
                date=cash.date,
                day=day,
                amount=post.money(abs(amount)),
            )


def _missing_statements(post: PendingPost, day: dt.date) -> Iterator[str]:
    proofs = {each.bank_account: each for each in post.bank_lines.proofs()}
    for account in post.timeline.terms_history.on(day).terms.bank_accounts:
        if (proof := proofs.get(account)) is None or proof.last < day:
            yield message(
                "The valuation of {date} is later than any statement of {account}. Money that "
                "has moved since may be missing from what is owed.",
                date=day,
                account=account,
            )
        if proof and proof.missing:
            yield message(
                "The lines of {account} leave {amount} of its balance unexplained, so a "
                "statement is missing.",
                account=account,
                amount=post.money(proof.missing),
            )

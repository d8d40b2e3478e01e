"""Erases a person: their rows, and their text in bank lines and payment files."""

import datetime as dt
import json
from collections.abc import Iterator
from typing import cast

from events import stored
from events.messages import listed, message
from events.model import PaymentOrder, PersonForgotten
from events.problems import InvalidValue, Problem, Refused, counted, refuse_any
from ledger.common.arguments import Span, as_text
from ledger.common.progress import LOGGER
from ledger.common.proposal import Proposal
from ledger.people import kept_payments
from ledger.people.changing import today
from ledger.people.kept_payments import LINE_TEXTS
from ledger.people.looking_up import known_ids, unknown_person
from ledger.people.mentions import Mentions
from ledger.people.particulars import checked
from ledger.people.people_register import ROWS, PeopleRegister, new_ref, person_id
from ledger.store.cash_books import owed_on
from ledger.store.log.event_log import ROWS_PER_READ, Log
from ledger.store.snapshot import EVERYONE, BookSnapshot
from projections.views.audit.people_rows import (
    FUND,
    MANAGER,
    PARTICULARS,
    ChangedValue,
    Person,
)
from projections.views.cash.instructions import TAX, payee_of
from projections.views.figures.balances import each_row

_TYPED_COLUMNS = "seq", "source_file", "restatement", "event"


class Erasure:
    """Erases one person inside the write lock, and proposes the event that records it."""

    def __init__(self, investor: str, reason: str) -> None:
        self._who = person_id(investor)
        self._party = "" if self._who == MANAGER else self._who  # as balances name them
        self.changes, self.notices = list[ChangedValue](), list[str]()
        try:
            self._reason = checked("reason", as_text(reason, "reason"))
        except InvalidValue as fault:
            raise Refused(Problem(fault.cause, fault.remedy, field="reason")) from None
        if not self._reason:
            raise Refused(
                Problem(message("this is missing"), message("Fill it in"), field="reason")
            )

    def proposals(self, snapshot: BookSnapshot) -> list[Proposal]:
        who, log, register = self._who, snapshot.history.log, PeopleRegister(snapshot.history)
        if who not in register.versions and who not in (known := known_ids(snapshot)):
            raise Refused(unknown_person(who, {*known, *register.people}))
        versions, orders = register.kept(who), self._orders(log)
        rows = [each.person for each in versions if each.person]
        sent_to = kept_payments.kept_accounts(log, orders).values()
        mentions = Mentions(
            [*rows, *(Person(who, to.get("name", ""), iban=to.get("iban", "")) for to in sent_to)]
        )
        refuse_any(self._obstacles(snapshot, mentions))

        wanted = {
            ROWS: [*(each.entry.ref for each in versions), *register.strays],
            LINE_TEXTS: self._lines(snapshot, mentions),
            kept_payments.ACCOUNTS: orders,
            kept_payments.FILES: list(map(kept_payments.file_id_of, orders)),
        }
        found = {kind: list(log.personal.get(kind, keys)) for kind, keys in wanted.items()}
        if not (versions or any(found.values())):
            self.notices.append(message("The book keeps nothing about {investor}.", investor=who))
            return []
        for kind, keys in found.items():
            log.personal.erase(kind, keys)
        erased = [name for name in PARTICULARS if any(getattr(row, name) for row in rows)]
        self.changes += [ChangedValue(who, name, "", "") for name in erased]
        self.notices += _also_erased(found[LINE_TEXTS], found[kept_payments.FILES])
        self.notices += _what_stays(who, register, log, mentions)
        event = PersonForgotten(date=today(), ref=new_ref(), investor=who, reason=self._reason)
        return [Proposal("<forget>", [(0, event)])]

    def _obstacles(self, snapshot: BookSnapshot, mentions: Mentions) -> Iterator[Problem]:
        """Yields each reason why the person cannot be forgotten yet."""

        def problem(cause: str, remedy: str) -> Problem:
            return Problem(cause, remedy, field="investor", value=self._who)

        who, end = self._who, dt.date.max
        if who in (FUND, TAX):
            yield problem(message("this row is no person's"), message("Use `people`"))
        rows = snapshot.day_rows(end, EVERYONE)
        stakes = each_row(rows.select(who, None)) if rows else ()
        if any(stake.post_fee_nav or stake.units for stake in stakes):
            cause = message("they still hold a stake in the fund")
            yield problem(cause, message("Forget them once all of it is redeemed and paid"))
        waiting = snapshot.pending(Span(dt.date.min, end), end, EVERYONE)
        if refs := [deal.ref for deal in waiting if deal.investor == who]:
            cause = message("they have a pending order ({list})", list=listed(refs))
            yield problem(cause, message("Wait until it has dealt, or void it"))
        for owed in owed_on(snapshot, end):
            if payee_of(owed) == self._party and owed.account != "unidentified":
                cause = message("they have a balance or an open payment order")
                yield problem(cause, message("Settle it first: see `feeledger owed`"))
                break
        # The id is in the log already, even where it is the name.
        if mentions.is_in(self._reason.replace(who, " ")):
            cause = message("the reason stays in the log for good, and this one names the person")
            yield Problem(cause, message("Leave out their particulars"), field="reason")

    def _orders(self, log: Log) -> list[str]:
        """Returns the refs of the person's payment orders that have a kept account, live or not."""
        entries = log.with_refs(list(log.personal.all(kept_payments.ACCOUNTS)))
        orders = (cast(PaymentOrder, stored.decode(entry.event)) for entry in entries)
        return [order.ref for order in orders if payee_of(order) == self._party]

    def _lines(self, snapshot: BookSnapshot, mentions: Mentions) -> list[str]:
        """Returns the refs of the lines that are matched to the person, or that mention them."""
        lines = snapshot.bank_lines
        theirs = {
            ref
            for ref, line in lines.by_ref.items()
            for party in line.by_party()
            if payee_of(party) == self._party and party.account != "unidentified"
        }
        theirs |= {lines.by_ref[ref].paired_with for ref in theirs}
        texts = snapshot.history.log.personal.all(LINE_TEXTS)
        return [
            ref
            for ref, record in texts.items()
            if ref in theirs or any(map(mentions.is_in, _texts_in(record)))
        ]


def _texts_in(record: bytes) -> Iterator[str]:
    """Yields each value of a line's record. The parts of a list are joined, as a bank cuts text."""
    try:
        values = json.loads(record).values()
    except (ValueError, AttributeError):
        values = [record.decode(errors="replace")]
    for value in values:
        parts = list(map(str, value if isinstance(value, list) else [value]))
        yield from {" ".join(parts), "".join(parts)}


def _also_erased(lines: list[str], files: list[str]) -> Iterator[str]:
    if lines:
        yield message(
            "This erases the other party and the message of {lines}.",
            lines=counted(len(lines), "bank line"),
        )
    if files:
        yield message(
            "This erases {files}, which `pay --again` then cannot give.",
            files=counted(len(files), "payment file"),
        )


def _what_stays(who: str, register: PeopleRegister, log: Log, mentions: Mentions) -> Iterator[str]:
    """Yields a word about each place where the name stays, as someone typed it there."""
    others = [
        other
        for other in register.versions
        if other != who
        for rows in [[each.person for each in register.kept(other) if each.person]]
        if any(mentions.is_named_in(f"{row.name} {row.address}") for row in rows)
    ]
    if others:
        yield message("The same name stays in the rows of {list}.", list=listed(others))
    seqs = []
    for first in range(1, log.head().seq + 1, ROWS_PER_READ):
        rows = log.columns(_TYPED_COLUMNS, first, first + ROWS_PER_READ - 1)
        texts = {str(seq): " ".join(typed) for seq, *typed in rows}
        if mentions.is_named_in(" ".join(texts.values())):  # one look spares one at each row
            seqs += [seq for seq, text in texts.items() if mentions.is_named_in(text)]
    if seqs:
        yield message(
            "The log cannot be changed, and has the name in an id, a note or a file's name of "
            "events {list}.",
            list=listed(seqs),
        )


def clear_free_space(log: Log) -> None:
    """Rewrites the book's storage after an erasure. The erasure itself is committed by then."""
    try:
        log.personal.compact()
    except Refused as refused:
        LOGGER.warning(
            "The particulars are erased, but traces may stay in the book's free space (%s). "
            "Run `forget` again to clear it.",
            refused.problems[0].cause,
        )

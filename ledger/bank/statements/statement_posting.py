"""Works out what posting bank statements appends: the statements, their lines, and the matches."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import count, groupby

from events.messages import joined, message, plural, sentence
from events.model import BankLine, Event, StatementEvent
from events.money import from_minor
from ledger.bank.matching.bank_book import BankBook
from ledger.bank.matching.decisions import Decision, DecisionRecorder
from ledger.bank.matching.line_listing import open_lines_notice
from ledger.bank.matching.line_text import LineText
from ledger.bank.matching.rules import match_of
from ledger.bank.statements.cash_only import (
    NewLine,
    cash_rows,
    earlier_cash,
    left_out_notices,
    without_accounts,
)
from ledger.bank.statements.new_lines import NewDay, compare
from ledger.common.proposal import Proposal
from ledger.people.kept_payments import LINE_TEXTS, hash_of
from ledger.reading.bank.bank_statement import BankStatement, StatementFile
from projections.views.cash.bank_lines import Cash, LineState

_MOST_NAMED = 50


class StatementPosting:
    """Takes the statements of one post into a book.

    A book with no `bank_accounts` goes through the same steps, but keeps only the cash events.
    """

    def __init__(self, book: BankBook, batch: int, *, may_add: bool) -> None:
        self._book, self._may_add = book, may_add
        self._recorder = DecisionRecorder(book, batch)
        self._rows: dict[str, list[tuple[int, Event]]] = defaultdict(list)  # by the file's SHA-256
        self._new: dict[str, NewLine] = {}  # by its ref
        self._used_refs = {*book.lines.by_ref, *(each.ref for each in book.lines.statements)}
        self._used_refs |= book.withdrawn.keys()
        self._last_numbers: dict[str, int] = defaultdict(int)
        self._notices: list[str] = []

    def proposals(self, files: Sequence[StatementFile]) -> list[Proposal]:
        """Returns the notices, and then each file's events."""
        book, recorder = self._book, self._recorder
        self._notices += [notice for file in files for notice in file.notices]
        for file, whole in _in_order(files):
            if statement := self._part_kept(whole):
                self._take_in(file, statement)
        new = list(self._new.values())
        earlier = earlier_cash(book, new)
        doubts = self._match(new, earlier)

        if book.keeps_lines:
            for line, event in recorder.events:  # a return can decide a line of an earlier post
                source = self._new.get(line.ref, new[0])
                self._rows[source.sha256].append((source.entry.row, event))
            self._notices += self._open_line_notices(doubts)
        else:
            self._rows.clear()
            for source, event in cash_rows(book, new, [e for _, e in recorder.events], earlier):
                self._rows[source.sha256].append((source.entry.row, event))
            self._notices += left_out_notices(book, new, doubts, earlier)
        texts = {s.state.ref: book.text(s.state).stored() for s in new if book.keeps_lines}
        personal = {LINE_TEXTS: texts} if texts else {}
        return [Proposal("", [], self._notices + self._recorder.notices, personal=personal)] + [
            Proposal(without_accounts(file.name), self._rows.pop(file.sha256, []), (), file.sha256)
            for file in files
        ]

    def _part_kept(self, statement: BankStatement) -> BankStatement | None:
        """Returns the statement without the days before the book kept its account, or its cash."""
        history = self._book.lines.terms_history
        since = history.posted_from
        if self._book.keeps_lines:
            since = next(
                v.date for v in history.versions if statement.account in v.terms.bank_accounts
            )
        if earlier := [entry for entry in statement.entries if entry.date < since]:
            self._notices.append(
                plural(
                    "{file}: left alone {count} line from before {day}, when keeping them began.",
                    "{file}: left alone {count} lines from before {day}, when keeping them began.",
                    len(earlier),
                    file=statement.file,
                    day=since,
                )
            )
        if statement.last_day < since:
            return None
        opening = statement.opening
        return statement._replace(
            first_day=max(statement.first_day, since),
            opening=None if opening is None else opening + sum(each.amount for each in earlier),
            entries=[entry for entry in statement.entries if entry.date >= since],
        )

    def _take_in(self, file: StatementFile, statement: BankStatement) -> None:
        """Adds the statement and its new lines, unless the book has all that it says."""
        lines, rows = self._book.lines, self._rows[file.sha256]
        new_days, repeated, notices = compare(statement, self._book, may_add=self._may_add)
        self._notices += notices
        rows += [(statement.row, line.line) for line in repeated if line.ref not in self._new]
        posted = [each for each in lines.statements if each.bank_account == statement.account]
        has_news = not any(each.since <= statement.last_day <= each.date for each in posted)
        if not (new_days or has_news):
            return
        if posted and not repeated and self._book.keeps_lines:
            self._notices += self._gap_notices(statement, posted)
        event = StatementEvent(
            date=statement.last_day,
            ref=self._new_ref("STATEMENT", statement.last_day),
            bank_account=statement.account,
            since=statement.first_day,
            opening=self._money(statement.opening),
            closing=self._money(statement.closing),
        )
        self._book.add(event)
        rows.append((statement.row, event))
        for day in new_days:
            self._add_lines(file, statement.account, day)

    def _add_lines(self, file: StatementFile, account: str, day: NewDay) -> None:
        for booking in day.bookings:
            refs = [self._new_ref("LINE", day.date) for _ in booking]
            for ref, entry in zip(refs, booking, strict=True):
                text = LineText.of(entry)
                line = BankLine(
                    date=day.date,
                    ref=ref,
                    bank_account=account,
                    amount=from_minor(entry.amount, self._book.places),
                    day_opening=self._money(day.opening),
                    booked_with=refs[0] if len(booking) > 1 else None,
                    row_hash=hash_of(text.stored()),
                )
                self._book.add(line, text)
                self._new[ref] = NewLine(
                    self._book.lines.by_ref[ref], entry, file.name, file.sha256
                )
                self._rows[file.sha256].append((entry.row, line))

    def _match(self, new: list[NewLine], earlier: dict[str, list[Cash]]) -> dict[str, str]:
        """Decides each new line that is certain, and returns why each of the others is not."""
        book, recorder, doubts = self._book, self._recorder, dict[str, str]()
        lines = [each.state for each in new]
        debits = {(line.line.date, -line.amount) for line in lines if line.amount < 0}

        def turn(line: LineState) -> tuple[dt.date, bool, bool]:
            """Puts whatever may be a return after the lines of its day that it could return."""
            return line.line.date, self._is_return(line), (line.line.date, line.amount) in debits

        for line in sorted(lines, key=turn):
            recorder.record_charge(line)
            if line.ref in earlier:
                live = filter(None, (book.lines.live_cash(cash.ref) for cash in earlier[line.ref]))
                recorder.record(line, Decision("cash", cash=tuple(live)), line.open)
                doubts[line.ref] = message("the cash that was posted for it has been corrected")
                continue
            decision, doubts[line.ref], notice = match_of(book, line)
            if decision and not doubts[line.ref]:
                recorder.record(line, decision, line.open)
            if notice:
                self._notices.append(sentence(joined([self._described(line), notice], ": ")))
        return {line.ref: doubts[line.ref] for line in lines if line.open}

    def _is_return(self, line: LineState) -> bool:
        text = self._book.text(line)
        return text.is_return or (line.amount > 0 and bool(self._book.orders_carried_by(text)))

    def _open_line_notices(self, doubts: dict[str, str]) -> Iterator[str]:
        for ref, doubt in list(doubts.items())[:_MOST_NAMED]:
            line = self._described(self._book.lines.by_ref[ref])
            yield message("Open: {line}: {why}.", line=line, why=doubt)
        if doubts:
            yield open_lines_notice(len(doubts))

    def _described(self, line: LineState) -> str:
        book, text = self._book, self._book.text(line)
        party = " ".join(filter(None, [text.party_name, text.party_account]))[:200]
        amount, date = book.spelled(line.amount), line.line.date
        ref = line.ref if book.keeps_lines else message("a bank line")
        money = message("{ref}, {amount} of {date}", ref=ref, amount=amount, date=date)
        return money + (f" ({party})" if party else "")

    def _gap_notices(self, statement: BankStatement, posted: list[StatementEvent]) -> Iterator[str]:
        """Points out a statement that does not open where the one before it closed."""
        earlier = [
            each for each in posted if each.date <= statement.last_day and each.closing is not None
        ]
        opening = self._money(statement.opening)
        if earlier and opening is not None:
            last = max(reversed(earlier), key=lambda each: each.date)
            closed_at = {each.closing for each in earlier if each.date == last.date}
            if opening not in closed_at and self._money(statement.closing) != last.opening:
                yield message(
                    "{file} opens at {opening}, but the statement of {day} closed at {closing}. "
                    "A statement between them is missing: post it too.",
                    file=statement.file,
                    opening=opening,
                    day=last.date,
                    closing=last.closing or Decimal(0),
                )

    def _new_ref(self, prefix: str, day: dt.date) -> str:
        stem = f"{prefix}-{day:%Y%m%d}"
        numbers = count(self._last_numbers[stem] + 1)
        number = self._last_numbers[stem] = next(
            n for n in numbers if f"{stem}-{n}" not in self._used_refs
        )
        return f"{stem}-{number}"

    def _money(self, amount: int | None) -> Decimal | None:
        return None if amount is None else from_minor(amount, self._book.places)


def _in_order(files: Sequence[StatementFile]) -> Iterator[tuple[StatementFile, BankStatement]]:
    """Yields the statements by date and, within a day, each after the one that it continues."""
    pairs = [(file, each) for file in files for each in file.statements]
    pairs.sort(key=lambda pair: (pair[1].last_day, pair[1].account))
    for _, group in groupby(pairs, key=lambda pair: (pair[1].last_day, pair[1].account)):
        left = list(group)
        while left:
            closings = Counter(each.closing for _, each in left)
            firsts = (
                place
                for place, (_, each) in enumerate(left)
                if closings[each.opening] == (each.opening == each.closing)
            )
            yield left.pop(next(firsts, 0))

"""Tells a table's data from its titles, totals and footers.

A row is skipped only on evidence that it is not data, and is then named in a notice.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from events.messages import joined, listed, message
from events.problems import counted, quote
from ledger.reading.file_reading import FileReading
from ledger.reading.layout.header import Header
from ledger.reading.layout.headings import count_named_fields
from ledger.reading.layout.sums import Sums
from ledger.reading.raw_table import Cell, Row, Table, Unreadable, trimmed
from ledger.reading.values.dates import DATE_WITHIN, is_date
from ledger.reading.values.numbers import is_number
from ledger.reading.values.text_values import word_for
from ledger.reading.words import (
    TOTAL_SPELLINGS,
    fold,
    is_subtotal,
    is_total,
    is_whole_fund,
    mentions_total,
)

_SENTENCE = re.compile(r"^[©*#(]|:|^(?:\S+\s+){4,}\S+\.$|^(?:\S+\s+){12}")
_TOTALS = message("totals")
_PICK_ROWS = message("If it is not data, leave it out with --rows")


def data_rows(table: Table, header: Header, reading: FileReading) -> Table:
    """Returns the rows below the header that hold data and that --rows picks."""
    start = header.place + 1
    body = replace(table, rows=table.rows[start:], numbers=table.numbers[start:])
    if spans := reading.options.rows:
        body = _rows_in(spans, body, reading)
        body.remarks = [*body.remarks, *_remarks_outside(table, header, set(body.numbers))]
    if table.is_json:
        return body
    classifier = _RowClassifier(body, header, reading)
    if header.place > 0 and not spans:
        classifier.check_titles(table)
    return classifier.data()


def _rows_in(spans: list[range], body: Table, reading: FileReading) -> Table:
    """Returns the rows that --rows picks."""
    numbers = enumerate(body.numbers)
    picked = body.picking([at for at, number in numbers if any(number in span for span in spans)])
    if not picked.rows:
        remedy = message("Count rows as an editor shows them")
        raise reading.refusal(message("--rows picks no row of data"), remedy)
    if left_out := len(body.rows) - len(picked.rows):
        reading.notice(message("left out {rows} outside --rows", rows=counted(left_out, "row")))
    return picked


def _remarks_outside(table: Table, header: Header, picked: set[int]) -> Iterator[tuple[int, str]]:
    """Yields the titles and footers that --rows leaves out: short rows with no figure."""
    for at, (number, row) in enumerate(zip(table.numbers, table.rows, strict=True)):
        if at == header.place or number in picked or (filled := len(row) - row.count("")) > 3:
            continue
        if filled == 1 or not any(map(is_number, row)):
            yield from _remarks(number, row)


def _remarks(number: int, row: Row) -> list[tuple[int, str]]:
    texts = _texts(row)
    return [(number, text) for text in dict.fromkeys([*texts, " ".join(texts)])]


def _texts(row: Row) -> list[str]:
    return [text for text in map(trimmed, row) if text]


def _label(texts: list[str]) -> str:
    """Returns the text by which a message names a row."""
    return next(filter(mentions_total, texts), texts[0])


class _RowClassifier:
    """Decides whether each row is data, a total, a repeated header or a remark."""

    def __init__(self, body: Table, header: Header, reading: FileReading) -> None:
        self._body, self._header, self._reading = body, header, reading
        self._columns = header.columns
        if "units" in header.later and "amount" not in header.columns:
            self._columns = header.columns | {"units": header.later["units"][0]}
        self._amounts = [
            name for name in reading.table_kind.of_kind("number") if name in self._columns
        ]
        # The column that says whose row it is, where no type column does.
        keys = [name for name in ("investor", "name") if name in header.columns]
        is_holding = fold(reading.options.set.get("type", "")) in ("holding", "trade")
        self._key = keys[-1 if is_holding else 0] if keys else ""
        self._skipped: set[int] = set()
        self._sums: dict[str, Sums] = {}

    def check_titles(self, table: Table) -> None:
        """Keeps the rows above the header as remarks, and reports any that holds data."""
        titles = table.only(list(range(self._header.place)))
        for number, row in zip(titles.numbers, titles.rows, strict=True):
            amounts = any(is_number(self._cell(row, name)) for name in self._amounts)
            if self._has_date(row) + self._has_type(row) + amounts > 1:
                remedy = message("Move the header above it. {pick_rows}", pick_rows=_PICK_ROWS)
                self._reading.problem(
                    message("this row holds data but is above the header"), remedy, number
                )
            self._body.remarks = [*self._body.remarks, *_remarks(number, row)]
        quoted = [quote(" ".join(_texts(row))) for row in titles.rows]
        self._reading.notice(
            message(
                "skipped {rows} above the header: {list}",
                rows=counted(len(quoted), "row"),
                list=listed(quoted),
            )
        )

    def data(self) -> Table:
        """Returns the rows of data, and names the others in notices or problems."""
        body = self._body
        doubtful = self._doubtful_places()
        sure = [at for at in range(len(body.rows)) if at not in doubtful] if doubtful else []
        data_span = range(sure[0], sure[-1] + 1) if sure else range(0)
        rows_by_outcome: dict[str, list[str]] = {}
        for place in sorted(doubtful):
            texts = _texts(body.rows[place])
            if outcome := self._decide(place, texts, data_span):
                number, label = str(body.numbers[place]), quote(_label(texts))
                row = message("row {row} ({label})", row=number, label=label)
                rows_by_outcome.setdefault(outcome, []).append(row)
        for outcome, rows in rows_by_outcome.items():
            self._reading.notice(joined([outcome, listed(rows)], ": "))
        if not self._skipped:
            return body
        return body.only([at for at in range(len(body.rows)) if at not in self._skipped])

    def _decide(self, place: int, texts: list[str], data_span: range) -> str | None:
        """Keeps, skips or refuses a doubtful row, and returns what a notice should say of it."""
        if not texts:
            self._skipped.add(place)
            return None
        kind = self._classify(place, texts, data_span)
        if kind is None:
            return message("read as data") if mentions_total(_label(texts)) else None
        self._skipped.add(place)
        number = self._body.numbers[place]
        if kind != _TOTALS:
            self._body.remarks += _remarks(number, self._body.rows[place])
        if isinstance(kind, Unreadable):
            self._reading.problem(kind.cause, kind.remedy, number, "text", _label(texts))
            return None
        return message("skipped {verdict}", verdict=kind)

    def _doubtful_places(self) -> set[int]:
        """Finds the rows that are not plainly data. Each different cell is tested once."""
        tests = {"date": is_date, "type": self._is_type}
        places: set[int] = set()
        if "type" not in self._columns:
            heading = fold(self._header.headings[self._columns[self._key]]) if self._key else ""
            tests |= dict.fromkeys(self._amounts[:1], is_number)
            tests["name"] = lambda cell: bool(trimmed(cell))
            tests[self._key] = lambda cell: (
                fold(text := str(cell)) not in ("", heading)
                and not (mentions_total(text) or is_whole_fund(text))
            )
            rows = enumerate(self._body.rows)
            places = {at for at, row in rows if len(row) < 2 or TOTAL_SPELLINGS.intersection(row)}
        elif "investor" in self._columns:
            investors = self._body.column(self._columns["investor"])
            if totals := TOTAL_SPELLINGS.intersection(investors):
                places = {at for at, cell in enumerate(investors) if cell in totals}
        for name in tests.keys() & self._columns.keys():
            cells = self._body.column(self._columns[name])
            if odd := {cell for cell in set(cells) if not tests[name](cell)}:
                places.update(at for at, cell in enumerate(cells) if cell in odd)
        return places

    def _classify(self, place: int, texts: list[str], data_span: range) -> str | Unreadable | None:
        """Returns what the row is skipped as, why it is refused, or None if it is data.

        `data_span` runs from the first row that is plainly data to the last.
        """
        row = self._body.rows[place]
        if isinstance(row[0], Unreadable) and self._body.separator:
            return row[0]
        if self._has_date(row) and self._has_type(row):
            is_labelled = is_total(str(self._cell(row, "investor")))
            return _TOTALS if is_labelled and self._is_sum_of_its_type(place) else None
        if [fold(text) for text in texts] == [fold(text) for text in self._header.headings if text]:
            return message("a repeated header")
        if count_named_fields(row, self._reading) > 1 and not any(map(is_number, row)):
            if self._header.place < 0:
                return message("a header")
            return Unreadable(
                message("a table with other columns starts here"), message("Post each with --rows")
            )
        if total := self._classify_total(place, texts):
            return total
        if self._holds_data(row, texts) or not self._is_remark(place, texts, data_span):
            return None
        return message("text that holds no data")

    def _classify_total(self, place: int, texts: list[str]) -> str | Unreadable | None:
        """Returns _TOTALS for a total, a fault for what may be one, and otherwise None."""
        row = self._body.rows[place]
        dated = self._has_date(row)
        says_only_total = any(map(is_total, texts)) or is_whole_fund(
            str(self._cell(row, self._key))
        )
        if any(mentions_total(str(self._cell(row, name))) for name in ("date", "type")):
            # With a date, "Total redemption" or "Total NAV" is the sender's word for a type.
            is_nobodys = says_only_total and not self._is_filled(row, self._key)
            return _TOTALS if not dated or is_nobodys else None
        if not says_only_total and not any(map(mentions_total, texts)):
            bare = not dated and all(map(is_number, texts))
            return _TOTALS if bare and self._rows_summed(place) > 1 else None
        if not dated and not self._has_type(row) and self._lacks_an_event(row, says_only_total):
            return _TOTALS
        summed = self._rows_summed(place)
        if summed and (says_only_total or any(map(is_subtotal, texts))):
            return None if self._has_type(row) and summed == 1 and not says_only_total else _TOTALS
        described = self._is_filled(row, "asset_type") or self._has_type(row)
        if described or "type" not in self._reading.table_kind.fields:
            return None
        if says_only_total:
            return Unreadable(
                message("this reads as a total, but the rows above do not add up"), _PICK_ROWS
            )
        if summed > 1:
            cause = message("this is the sum of the rows above, so it may be a total or a name")
            return Unreadable(
                cause, message("Leave it out with --rows, and post it alone if it is data")
            )
        return None

    def _lacks_an_event(self, row: Row, says_only_total: bool) -> bool:
        """Says whether a row that mentions a total lacks too much to be data with a gap."""
        blank = {name for name in self._columns if not self._is_filled(row, name)}
        if self._key in blank or ("date" in blank and (says_only_total or "type" in blank)):
            return True
        no_amount = bool(self._amounts) and blank.issuperset(self._amounts)
        return no_amount and not self._is_filled(row, "asset_type")

    def _holds_data(self, row: Row, texts: list[str]) -> bool:
        date = self._cell(row, "date")
        is_serial = is_number(date) and not trimmed(date)[0].isalpha()
        if isinstance(date, Unreadable) or is_serial or DATE_WITHIN.match(trimmed(date)):
            return True
        amounts = [self._cell(row, name) for name in self._amounts]
        if any(is_number(cell) or isinstance(cell, Unreadable) for cell in amounts):
            return True
        if self._has_date(row) or self._has_type(row):
            return True
        # A row that has slid sideways, or was typed with another separator, is still data.
        parts = [part.strip() for text in texts for part in re.split("[,;|\t]", text)]
        figures = sum(is_date(part) or (is_number(part) and part[0].isdigit()) for part in parts)
        is_split = len(parts) > 1 and "type" in self._columns
        return figures > 1 or (is_split and any(map(self._is_type, parts)))

    def _is_remark(self, place: int, texts: list[str], data_span: range) -> bool:
        """Says whether a row with no date, type or amount is a remark, not incomplete data."""
        row, numbers = self._body.rows[place], self._body.numbers
        if place < data_span.start and self._header.place < 0:
            return True
        if "type" not in self._columns and self._is_filled(row, self._key):
            set_apart = place > 0 and numbers[place] > numbers[place - 1] + 1
            apart = set_apart or (place - 1 in self._skipped and place > data_span.stop)
            is_footer = _SENTENCE.search(texts[0]) or (apart and len(texts) == 1)
            return place >= data_span.stop and bool(is_footer)
        if sum(self._is_filled(row, name) for name in self._columns) < 2:
            return True
        return place not in data_span and (len(texts[0].split()) > 2 or ":" in texts[0])

    def _is_sum_of_its_type(self, place: int) -> bool:
        if self._rows_summed(place) or "amount" not in self._columns:
            return "amount" in self._columns
        kind = self._cell(self._body.rows[place], "type")
        if (key := f"amount {kind}") not in self._sums:
            rows = self._body.rows
            cells = [
                self._cell(row, "amount") if self._cell(row, "type") == kind else "" for row in rows
            ]
            self._sums[key] = Sums(cells, self._skipped, self._reading)
        return self._sums[key].rows_summed_by(place) > 0

    def _rows_summed(self, place: int) -> int:
        for name in self._amounts:
            if name not in self._sums:
                cells = self._body.column(self._columns[name])
                self._sums[name] = Sums(cells, self._skipped, self._reading)
        return max((self._sums[name].rows_summed_by(place) for name in self._amounts), default=0)

    def _cell(self, row: Row, name: str) -> Cell:
        column = self._columns.get(name, len(row))
        return row[column] if column < len(row) else ""

    def _is_filled(self, row: Row, name: str) -> bool:
        return bool(trimmed(self._cell(row, name)))

    def _has_date(self, row: Row) -> bool:
        return is_date(self._cell(row, "date"))

    def _has_type(self, row: Row) -> bool:
        return self._is_type(self._cell(row, "type"))

    def _is_type(self, cell: Cell) -> bool:
        return (
            "type" in self._reading.table_kind.words
            and word_for("type", cell, self._reading) is not None
        )

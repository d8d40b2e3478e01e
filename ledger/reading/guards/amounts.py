"""Checks what else decides an amount: its unit, its sign, its currency and its absence."""

import re
from decimal import Decimal

from events.messages import Keyword, message
from events.problems import Hint, counted, quote, with_article
from events.validation import COLUMNS
from ledger.reading.file_reading import FileReading
from ledger.reading.layout.header import Header
from ledger.reading.layout.picking import distinct_values
from ledger.reading.raw_table import Cell, Columns, Formatted, Table, Unreadable, trimmed
from ledger.reading.values.currencies import foreign_currency_in, is_foreign, is_own_currency
from ledger.reading.values.meaning_words import NOT_MONEY
from ledger.reading.values.scale_words import factor_of_unit
from ledger.reading.words import fold

_OUTGOING = ("redemption", "cash_out", "trade")
_NO_AMOUNT = re.compile(r"[-–—]*|\.|n/?a|n\.a\.|null|none", re.IGNORECASE)
_SERIES = ("price", "index", "distribution", "valuation")
_IN_A_TITLE = re.compile(
    r"(?:\b(?:in|v|ve|во)(?: [^\W\d]+\.?(?: of)?| '?000)?"
    r"|(?:currency|m[eě]na|valuta|währung|валута):?)"
    r" (\S{1,3}?)\.?\s*(?:[),;\]]|$)",
    re.IGNORECASE,
)


def check_counts(
    columns: Columns, cells: dict[str, list[Cell]], header: Header, reading: FileReading
) -> None:
    """Makes a fault of an amount that is shown as so many pieces, or headed as a percentage."""
    amounts = cells.get("amount", [])
    is_percentage = amounts and "%" in header.name_of(header.columns["amount"])
    if is_percentage and "amount" not in reading.options.map:
        remedy = message(
            "Write a part of a stake as 25% in its cell, and money under a heading with no %"
        )
        fault = Unreadable(message("the heading says that this is a percentage"), remedy)
        columns["amount"] = [fault if type(each) is Decimal else each for each in columns["amount"]]
    if Formatted in set(map(type, amounts)):
        for at, cell in enumerate(amounts):
            if type(cell) is Formatted and NOT_MONEY.fullmatch(fold(cell.unit)):
                cause = message(
                    "this cell is shown in {unit}, which is not money", unit=quote(cell.unit)
                )
                columns["amount"][at] = Unreadable(cause, message("Give a count in a units column"))


def empty_rows(
    columns: Columns, cells: dict[str, list[Cell]], types: list[str | None], reading: FileReading
) -> set[int]:
    """Returns the rows that --skip-empty drops. Without it, a gap in a series suggests it."""
    if "amount" not in cells or set(map(type, columns["amount"])) == {Decimal}:
        return set()
    amounts, units = columns["amount"], columns.get("units") or [None] * len(types)
    empty = {
        at
        for at, (value, kind) in enumerate(zip(amounts, types, strict=True))
        if type(value) is not Decimal
        and _NO_AMOUNT.fullmatch(trimmed(cells["amount"][at]))
        and kind
        and "amount" in COLUMNS[kind]
        and units[at] is None
    }
    if reading.options.skip_empty:
        if empty:
            reading.notice(
                message("skipped {rows} with no amount", rows=counted(len(empty), "row"))
            )
        return empty
    remedy = "Fill it in, or drop such rows with --skip-empty"
    for at in empty:
        if types[at] in _SERIES:
            missing = message("this is missing from {owner}", owner=with_article(str(types[at])))
            cause = message("this is not a number") if amounts[at] else missing
            amounts[at] = Unreadable(cause, remedy, settled_by=(Hint("skip_empty"),))
    return set()


def check_signs(columns: Columns, types: list[str | None], reading: FileReading) -> None:
    """Makes a fault of negative outgoing money, or under --signed drops the minus.

    --signed applies only where every row of the type is negative.
    """
    counts = [columns[name] for name in ("amount", "units") if name in columns]
    if not any(map(Decimal.is_signed, [n for each in counts for n in each if type(n) is Decimal])):
        return
    sides = columns.get("side") or [None] * len(types)
    for kind in set(_OUTGOING).intersection(types):
        places = [at for at, own in enumerate(types) if own == kind and sides[at] != "buy"]
        for values in counts:
            numbers = {at: value for at in places if isinstance(value := values[at], Decimal)}
            if not numbers or min(numbers.values()) >= 0:
                continue
            is_mixed = max(numbers.values()) > 0
            for at, number in numbers.items():
                if reading.options.signed and not is_mixed:
                    values[at] = number.copy_abs()
                elif number < 0:
                    values[at] = _negative("sale" if kind == "trade" else kind, is_mixed)


def _negative(kind: str, is_mixed: bool) -> Unreadable:
    cause = message("this amount must be above zero")
    if is_mixed:
        remedy = message(
            "Another {kind} is, so this may be a reversal; --signed needs all to be negative",
            kind=Keyword(kind),
        )
        return Unreadable(cause, remedy)
    advice = f"Give --signed if the file writes every {kind} with a minus"
    return Unreadable(cause, advice, settled_by=(Hint("signed"),))


def check_currency(
    columns: Columns, body: Table, header: Header, types: list[str | None], reading: FileReading
) -> None:
    """Refuses amounts in another currency. A holding's currency describes only the asset."""
    if not reading.table_kind.of_kind("number"):
        return
    own = reading.terms.currency
    if "currency" not in columns:
        _check_titles(body, header, reading)
        return
    remedy, hints = message("Give the amount in {own}", own=own), []
    if (column := header.columns.get("currency")) is not None:
        remedy += message(", or pick the rows that are with --where")
        hints = [Hint("where", distinct_values(body.column(column)), header.name_of(column))]
    faults: dict[object, object] = {
        stated: Unreadable(
            message("the fund's currency is {own}", own=own), remedy, stated, tuple(hints)
        )
        for stated in set(columns["currency"])
        if isinstance(stated, str) and not is_own_currency(stated, reading)
        if column is None or not factor_of_unit(stated, reading)
    }
    columns["currency"] = [
        stated if kind == "holding" or isinstance(stated, Unreadable) else faults.get(stated)
        for kind, stated in zip(types, columns["currency"], strict=True)
    ]


def _check_titles(body: Table, header: Header, reading: FileReading) -> None:
    """Refuses a title that gives another currency, unless a heading gives the fund's own."""
    own = reading.terms.currency
    headings = (header.headings[at] for at in header.columns.values())
    words = (word for text in headings for word in re.split(r"[ _()]", text)[1:])
    if any(is_own_currency(word, reading) for word in words):
        return
    for number, text in body.remarks:
        if (number and header.number and number > header.number) or len(text) > 200:
            continue  # a footer's small print names many things
        for unit in _IN_A_TITLE.findall(text):
            if is_foreign(unit, reading) and foreign_currency_in(f"({unit})", reading):
                cause = message(
                    "this says that amounts are in {unit}, and the fund's currency is {own}",
                    unit=unit,
                    own=own,
                )
                remedy = f"Give them in {own}. If they are, say so with --set currency={own}"
                hints = [Hint("set", (own,), "currency")]
                raise reading.refusal(cause, remedy, number, "text", text, hints)

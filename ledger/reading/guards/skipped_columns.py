"""Refuses columns that are not read and yet could change what a row means, such as a status."""

import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import compress

from events.messages import message
from events.problems import Hint, quote
from ledger.reading.file_reading import FileReading, listed_in_quotes
from ledger.reading.guards.stated_charges import (
    WITHOUT_AN_AMOUNT,
    first_other_charge,
    possible_numbers,
)
from ledger.reading.layout.header import Header
from ledger.reading.layout.picking import distinct_values
from ledger.reading.layout.row_types import fields_of, row_types
from ledger.reading.raw_table import Cell, Table, Unreadable, trimmed
from ledger.reading.values.currencies import (
    HUNDREDTHS,
    WORDLIKE_CODES,
    is_code,
    is_foreign,
    is_own_currency,
)
from ledger.reading.values.dates import is_date
from ledger.reading.values.meaning_words import (
    CANCELLED,
    DEBIT_OR_CREDIT,
    DENIED,
    FREE_TEXT,
    MONEY,
    NOT_MONEY,
    PERSONAL,
    PRODUCT,
    Topic,
    is_good_status,
    topic_of,
)
from ledger.reading.values.numbers import is_number, unit_of
from ledger.reading.values.scale_words import factor_in_text, factor_of_unit
from ledger.reading.values.text_values import is_nothing
from ledger.reading.words import YES_OR_NO, fold, unaccented

_ORDERS = ("subscription", "redemption", "transfer")
_PORTFOLIO = ("holding", "trade")
_OF_THE_AMOUNT = re.compile("amount|value|report|base|fund|hodnot|castk|vrednost|wert|вредност")
_HAS_UNIT = re.compile(r"\d\s?[^\d\s]{1,3}$|^(?:[A-Z]{3} |[€$£])\d")
_MOST_SHORT_TEXTS = 1000
_CAUSES: dict[Topic, str] = {
    "cancellation": message("may say that a row was cancelled or rejected"),
    "confirmation": message("may say that a row does not count"),
    "status": message("is a status, and may say that a row does not count"),
    "fund": message("may name more than one fund"),
    "isin": message("may name more than one fund"),
    "unit": message("may say that an amount is not money"),
    "currency": message("may say that an amount is not in the fund's currency"),
    "charge": message(
        "holds a charge that the terms do not give, and an amount may be before or after it"
    ),
    "multiplier": message("may multiply the amounts"),
}
# Picking rows by such a column is a decision about it. Picking the euros leaves them euros.
_ANSWERED_BY_WHERE = ("cancellation", "confirmation", "status", "fund", "isin")


def check_skipped_columns(body: Table, header: Header, reading: FileReading) -> None:
    """Reports each such column, and records in `header.scaling` those that may give a scale."""
    if not reading.table_kind.of_kind("number") or not body.rows:
        return
    types = row_types(body, header, reading)
    wanted = fields_of(types, reading)
    read = {at: name for name, at in header.columns.items() if name in wanted}
    for name in ("charge_rate", *reading.options.map):  # whatever their headings suggest
        read |= dict.fromkeys(header.later.get(name, ()), name)
    picked = {at for name in reading.options.where for at in header.columns_called(name, reading)}
    for at in range(max(map(len, body.rows))):
        if at in header.ignored or fold(header.name_of(at)) in reading.table_kind.ignored:
            continue
        if read.get(at) == "currency":
            header.scaling.append(at)
        elif at not in read or (read[at] == "note" and "note" not in reading.options.map):
            column = _SkippedColumn(at, body, header, types, reading)
            for topic, place in column.doubts_in_note() if at in read else column.doubts():
                if not (at in picked and topic in _ANSWERED_BY_WHERE):
                    column.report(topic, place)
                    break


class _SkippedColumn:
    """Looks through one column for anything that affects the meaning of its rows.

    Each `_find_` method serves one topic, and returns the place of the first row in doubt, or None.
    """

    def __init__(
        self, at: int, body: Table, header: Header, types: list[str | None], reading: FileReading
    ) -> None:
        self._at, self._body, self._header = at, body, header
        self._types, self._reading = types, reading
        self._heading, self._cells = header.name_of(at), body.column(at)
        self._filled = [cell for cell in dict.fromkeys(self._cells) if trimmed(cell)]

    def report(self, topic: Topic, place: int) -> None:
        """Records the problem, with the flags that would answer it."""
        name, values = self._heading, distinct_values(self._cells)
        cause = message(
            "this column {cause}: it holds {list}",
            cause=_CAUSES[topic],
            list=listed_in_quotes(values),
        )
        remedy = (
            f"Pick the rows that count with --where {quote(name + '=VALUE')}, "
            f"or skip the column with --ignore {quote(name)}"
        )
        hints = [Hint("where", values, name), Hint("ignore", (name,))]
        self._reading.problem(cause, remedy, self._body.numbers[place], "column", name, hints)

    def doubts(self) -> Iterator[tuple[Topic, int]]:
        """Yields each topic that the column may speak of, with the first row that does."""
        if not self._filled:
            return
        topic = topic_of(self._heading)
        if topic == "charge" and "amount" not in self._reading.table_kind.fields:
            topic = None
        if topic and (place := _FINDERS[topic](self)) is not None:
            yield topic, place
        if topic is None:
            yield from self._doubts_by_content()
        is_personal = PERSONAL.search(fold(self._heading)) is not None
        yield from self._doubts_in_words(
            CANCELLED.fullmatch if is_personal else _says_cancelled, None
        )
        if topic not in ("unit", "currency", "multiplier"):
            yield from self._doubts_under_any_heading(is_personal)

    def _doubts_by_content(self) -> Iterator[tuple[Topic, int]]:
        """Yields doubts about a column that mixes debits with credits, or names two funds."""
        heading, few = fold(self._heading), self._filled[:_MOST_SHORT_TEXTS]
        if DEBIT_OR_CREDIT.search(heading):
            usual: dict[str | None, str] = {}
            for place, (cell, kind) in enumerate(zip(self._cells, self._types, strict=True)):
                if (side := fold(str(cell))) and usual.setdefault(kind, side) != side:
                    yield "multiplier", place
        names_a_fund = (
            any(topic_of(str(cell)) == "fund" for cell in few)
            if PRODUCT.search(heading)
            else not (PERSONAL.search(heading) or FREE_TEXT.search(heading))
            and fold(self._reading.terms.name) in map(fold, map(str, few))
        )
        if names_a_fund and (other := self._find_other_fund()) is not None:
            yield "fund", other

    def doubts_in_note(self) -> Iterator[tuple[Topic, int]]:
        """Yields the first order whose note begins with a word such as "cancelled"."""
        if "replaces" not in self._header.columns:
            yield from self._doubts_in_words(CANCELLED.match, _ORDERS)

    def _first_row(
        self, is_odd: Callable[[Cell], object], except_types: tuple[str, ...] = ()
    ) -> int | None:
        """Returns the first row with an odd cell, leaving aside rows of some types."""
        odd = {cell for cell in self._filled if is_odd(cell) and not is_nothing(cell)}
        rows = enumerate(zip(self._cells, self._types, strict=True)) if odd else ()
        return next(
            (at for at, (cell, kind) in rows if cell in odd and kind not in except_types), None
        )

    def _doubts_in_words(
        self, says: Callable[[str], object], only: tuple[str, ...] | None
    ) -> Iterator[tuple[Topic, int]]:
        """Yields the first row with a word for "cancelled", among the `only` types if given."""
        # One look at all the different words spares a long column of names a look at each cell.
        words = set(re.findall(r"[^\W\d_]{3,}", unaccented("\n".join(map(str, self._filled)))))
        if CANCELLED.search(" ".join(words)):
            except_types = tuple(
                kind for kind in set(self._types) if kind and only and kind not in only
            )
            place = self._first_row(lambda cell: says(fold(str(cell))), ("void", *except_types))
            if place is not None:
                yield "cancellation", place

    def _doubts_under_any_heading(self, is_personal: bool) -> Iterator[tuple[Topic, int]]:
        """Yields doubts about cells that hold another currency or a percent sign."""
        reading = self._reading
        texts = {cell: text for cell in self._filled if (text := _short_unit(cell))}
        has_codes = not is_personal and all(map(is_code, texts.values()))
        has_codes = has_codes and len(texts) == len(self._filled) and "ALL" not in texts.values()
        foreign = {
            text
            for text in set(texts.values())
            if is_foreign(text, reading) and (has_codes or text not in WORDLIKE_CODES)
        }
        exempt = ("holding", "index", *WITHOUT_AN_AMOUNT)
        at = self._first_row(lambda cell: texts.get(cell) in foreign, exempt) if foreign else None
        if at is not None:
            yield "currency", at
        if is_personal or len(self._filled) > _MOST_SHORT_TEXTS:
            return
        if (place := self._first_row(lambda cell: trimmed(cell) == "%", exempt)) is not None:
            yield "unit", place
        units = (trimmed(cell) for cell in self._filled if not is_number(cell))
        if any(factor_of_unit(unit, reading) and factor_in_text(unit, reading) for unit in units):
            self._header.scaling.append(self._at)

    def _find_cancelled(self) -> int | None:
        return self._first_row(lambda cell: YES_OR_NO.get(fold(str(cell))) != "false", ("void",))

    def _find_unconfirmed(self) -> int | None:
        return self._first_row(lambda cell: YES_OR_NO.get(fold(str(cell))) == "false")

    def _find_bad_status(self) -> int | None:
        texts = [trimmed(cell) for cell in self._filled]
        if all(is_date(text) or is_number(text) for text in texts) and max(map(len, texts)) > 3:
            return None  # in several of the languages, the same word means a balance
        if fold(self._heading) == "state" and self._is_part_of_an_address():
            return None
        place = self._first_row(lambda cell: not is_good_status(trimmed(cell)), ("void",))
        if place is None:  # an order with no status, among orders that have one
            orders = [at for at, kind in enumerate(self._types) if kind in _ORDERS]
            blank = [at for at in orders if not trimmed(self._cells[at])]
            return blank[0] if 0 < len(blank) < len(orders) else None
        return place

    def _is_part_of_an_address(self) -> bool:
        places = {"address", "street", "city", "town", "zip", "postcode", "country"}
        if not places.isdisjoint(fold(" ".join(self._header.headings)).split("_")):
            return True
        return all(re.fullmatch("[A-Z]{2}", trimmed(cell)) for cell in self._filled) and not any(
            trimmed(cell) in ("OK", "KO", "NO") for cell in self._filled
        )

    def _find_other_fund(self, by_class: bool = False) -> int | None:
        classes = (
            self._header.later.get("class") if by_class and self._reading.terms.classes else None
        )
        groups = self._body.column(classes[0]) if classes else [""] * len(self._cells)
        names = {cell: fold(str(cell)) for cell in self._filled if not is_nothing(cell)}
        first: dict[Cell, str] = {}
        exempt = ("index", *(_PORTFOLIO if by_class else ()))
        for place, (cell, group) in enumerate(zip(self._cells, groups, strict=True)):
            counts = cell in names and self._types[place] not in exempt
            if counts and first.setdefault(group, names[cell]) != names[cell]:
                return place
        if not by_class and first and first[""] != fold(self._reading.terms.name):
            first_name = quote(trimmed(next(iter(names))))
            self._reading.notice(
                message(
                    "{heading} says {said}, which was taken for this fund",
                    heading=quote(self._heading),
                    said=first_name,
                )
            )
        return None

    def _find_other_isin(self) -> int | None:
        return self._find_other_fund(by_class=True)

    def _find_other_unit(self) -> int | None:
        is_count = fold(self._heading).endswith(
            ("units", "jednotky", "enote", "единици", "einheiten")
        )

        def is_odd(cell: Cell) -> bool:
            text = trimmed(cell)
            if is_count and (is_number(cell) or isinstance(cell, Unreadable)):
                return False
            if self._is_money(text) or MONEY.fullmatch(fold(text)):
                return False
            is_unit = text == "%" or is_foreign(text, self._reading) or NOT_MONEY.search(fold(text))
            return not is_count or bool(is_unit)

        if not is_count or not any(map(is_number, self._filled)):
            self._header.scaling.append(self._at)
        if "amount" not in self._header.columns:
            return None
        odd = {cell for cell in self._filled if not is_nothing(cell) and is_odd(cell)}
        amounts = self._body.column(self._header.columns["amount"])
        for place in compress(range(len(amounts)), map(odd.__contains__, self._cells)):
            amount, unit = trimmed(amounts[place]), trimmed(self._cells[place])
            agrees = unit == "%" and amount.endswith("%")
            if amount and not agrees and self._types[place] not in _PORTFOLIO:
                return place
        return None

    def _find_other_currency(self) -> int | None:
        self._header.scaling.append(self._at)
        of_assets = () if _OF_THE_AMOUNT.search(fold(self._heading)) else ("holding",)
        if all(is_number(cell) and not trimmed(cell).isdigit() for cell in self._filled):
            return None  # "Amount in fund currency"
        return self._first_row(
            lambda cell: not self._is_money(trimmed(cell)), (*of_assets, *WITHOUT_AN_AMOUNT)
        )

    def _is_money(self, text: str) -> bool:
        return (
            text == "1"
            or is_own_currency(text, self._reading)
            or bool(factor_of_unit(text, self._reading))
        )

    def _find_multiplier(self) -> int | None:
        self._header.scaling.append(self._at)
        is_rate = re.search("fx|rate|kur[sz]", fold(self._heading))

        def is_odd(cell: Cell) -> bool:
            is_scale = self._is_money(trimmed(cell)) or trimmed(cell) in ("0.01", "0,01")
            return (
                not is_scale
                and trimmed(cell) != "+"
                and Decimal(1) not in possible_numbers(cell, self._reading)
            )

        return self._first_row(is_odd, (*(_PORTFOLIO if is_rate else ()), *WITHOUT_AN_AMOUNT))

    def _find_other_charge(self) -> int | None:
        amounts = self._body.column(self._header.columns.get("amount", self._at))
        return first_other_charge(self._cells, amounts, self._types, self._heading, self._reading)


_FINDERS: dict[Topic, Callable[[_SkippedColumn], int | None]] = {
    "cancellation": _SkippedColumn._find_cancelled,
    "confirmation": _SkippedColumn._find_unconfirmed,
    "status": _SkippedColumn._find_bad_status,
    "fund": _SkippedColumn._find_other_fund,
    "isin": _SkippedColumn._find_other_isin,
    "unit": _SkippedColumn._find_other_unit,
    "currency": _SkippedColumn._find_other_currency,
    "multiplier": _SkippedColumn._find_multiplier,
    "charge": _SkippedColumn._find_other_charge,
}


def _says_cancelled(words: str) -> bool:
    """Says whether the text has a word for "cancelled" with no "not" before it."""
    return any(not DENIED.search(words[: word.start()]) for word in CANCELLED.finditer(words))


def _short_unit(cell: Cell) -> str:
    """Returns what could be a currency: the whole cell, or what stands beside its number."""
    text = trimmed(cell)
    if len(text) <= 4 and isinstance(cell, str):
        return (
            text if text in HUNDREDTHS or not text.isascii() or not text.islower() else text.upper()
        )
    return unit_of(cell) if _HAS_UNIT.search(text) or not isinstance(cell, str) else ""

"""Refuses amounts in thousands, millions or pence until --scale agrees, then multiplies them."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from events.messages import Arithmetic, Keyword, message
from events.money import EXACT
from events.problems import Hint, Refused, quote
from ledger.reading.file_reading import FileReading
from ledger.reading.layout.header import Header
from ledger.reading.raw_table import Cell, Columns, Formatted, Table, Unreadable, all_match, trimmed
from ledger.reading.values.currencies import is_own_currency
from ledger.reading.values.numbers import unit_of
from ledger.reading.values.scale_words import factor_in_text, factor_of_unit

PER_UNIT_TYPES = ("price", "distribution", "index", "split")

_ONE = Decimal(1)
_NOT_MONEY = ("units", "weight")
_POST_APART = message("Post each kind by itself, picking its rows with --where or --rows")

# What each row says that its amount is in: 1 for the currency itself, None where it is silent.
_Factors = list[Decimal | None]


class _StatedScale(NamedTuple):
    """Holds a factor that the file states, and where it does so."""

    factor: Decimal
    row: int | None
    field: str
    text: str


def scale_amounts(
    columns: Columns,
    cells: dict[str, list[Cell]],
    body: Table,
    header: Header,
    types: list[str | None],
    reading: FileReading,
) -> None:
    """Multiplies the columns of money by --scale, once that agrees with what the file states."""
    names = [
        name for name in reading.table_kind.of_kind("number") if name in cells.keys() - _NOT_MONEY
    ]
    if not names:
        return
    titles = [
        _StatedScale(factor, number, "text", text)
        for number, text in body.remarks
        if (factor := factor_in_text(text, reading))
    ]
    headings = {
        name: stated for name in names if (stated := _scale_in_heading(name, header, reading))
    }
    of_rows: dict[str, _Factors] = {}
    in_rows: list[_StatedScale] = []
    for name in names:
        of_rows[name] = _row_factors(name, cells[name], body, header, types, in_rows, reading)
    _check_scale_option([*titles, *headings.values()], in_rows, reading)
    if (scale := reading.options.scale) is None:
        return
    for name in names:
        # A scale stated for one column, or for some rows, does not hold for the others.
        is_stated = bool(titles) or name in headings
        is_marked = any(factor not in (None, _ONE) for factor in of_rows[name])
        if name == "price" and scale > 1 and name not in headings:
            continue
        if is_stated or is_marked or not (headings or in_rows):
            factors = of_rows[name]
            if is_stated or not is_marked:
                factors = [scale if factor in (None, _ONE) else factor for factor in factors]
            columns[name] = list(_scaled(columns[name], cells[name], factors, types, scale))
    reading.notice(message("amounts were read at --scale {scale}", scale=Arithmetic(f"{scale:f}")))


def _check_scale_option(
    in_headings: list[_StatedScale], in_rows: list[_StatedScale], reading: FileReading
) -> None:
    """Refuses a stated scale if --scale is missing, or contradicts the titles and headings."""
    if (scale := reading.options.scale) is None:
        if in_headings or in_rows:
            raise _refusal([*in_headings, *in_rows][0], reading)
    elif in_headings and scale not in (_ONE, *(stated.factor for stated in in_headings)):
        raise _refusal(in_headings[0], reading)


def _scale_in_heading(name: str, header: Header, reading: FileReading) -> _StatedScale | None:
    heading = header.headings[header.columns[name]]
    factor = factor_in_text(heading, reading)
    parts = re.split(r"[(\[]" if "(" in heading else "[ _[]", heading)
    if factor is None and len(parts) > 1:
        factor = factor_of_unit(parts[-1], reading)
    return _StatedScale(factor, header.number, "column", heading) if factor else None


def _row_factors(
    name: str,
    amounts: list[Cell],
    body: Table,
    header: Header,
    types: list[str | None],
    stated_scales: list[_StatedScale],
    reading: FileReading,
) -> _Factors:
    """Returns the factor that each row states, and adds the first few to `stated_scales`."""
    factors: _Factors = [None] * len(amounts)
    sources = [(header.headings[at], body.column(at)) for at in header.scaling]
    if not all_match(r"[-\d.,' ]++", amounts):
        units = {cell: unit_of(cell) for cell in set(amounts)}
        sources.append((name, [*map(units.__getitem__, amounts)]))
        for number, cell in zip(body.numbers, amounts, strict=True):
            if type(cell) is Formatted and cell.divisor > 1 and not _factor(units[cell], reading):
                stated_scales.append(_StatedScale(Decimal(cell.divisor), number, name, str(cell)))
                break
    for heading, unit_cells in sources:
        factor_of = {cell: _factor(trimmed(cell), reading) for cell in set(unit_cells)}
        for at, cell in enumerate(unit_cells):
            if not (factor := factor_of[cell]) or (
                factor < 1 and types[at] == "holding" and heading != name
            ):
                continue  # a holding's currency is that of its price
            if _is_divided(amounts[at]) or (factor == _ONE and factors[at]):
                continue
            factors[at] = factor
            if factor != _ONE and len(stated_scales) < 2:
                stated_scales.append(_StatedScale(factor, body.numbers[at], heading, trimmed(cell)))
    return factors


def _factor(unit: str, reading: FileReading) -> Decimal | None:
    if not unit:
        return None
    if unit in ("0.01", "0,01"):
        return Decimal("0.01")
    return _ONE if unit == "1" or is_own_currency(unit, reading) else factor_of_unit(unit, reading)


def _is_divided(cell: Cell) -> bool:
    """Says whether a cell is only shown in thousands, and holds the whole amount."""
    return type(cell) is Formatted and cell.divisor > 1


def _scaled(
    values: list[object],
    cells: list[Cell],
    factors: _Factors,
    types: list[str | None],
    scale: Decimal,
) -> Iterator[object]:
    """Yields each value times the scale, or a fault where its row may have another scale."""
    is_mixed = scale > 1 and not set(types) <= {*PER_UNIT_TYPES, "close", "void", None}
    for value, cell, factor, kind in zip(values, cells, factors, types, strict=True):
        if not isinstance(value, Decimal) or factor == _ONE or _is_divided(cell):
            yield value
        elif factor is None:
            yield Unreadable(
                message("other rows say what they are in, and this does not"), _POST_APART
            )
        elif factor != scale:
            cause = message(
                "this row is in units of {factor}, and --scale says {scale}",
                factor=Arithmetic(f"{factor:f}"),
                scale=Arithmetic(f"{scale:f}"),
            )
            yield Unreadable(cause, _POST_APART)
        elif is_mixed and kind in PER_UNIT_TYPES:
            yield Unreadable(
                message("this {kind} may not be in the other amounts' scale", kind=Keyword(kind)),
                _POST_APART,
            )
        else:
            yield EXACT.multiply(value, scale)


def _refusal(stated: _StatedScale, reading: FileReading) -> Refused:
    factor = f"{stated.factor:f}"
    cause = message(
        "this says that amounts are in units of {factor} {currency}",
        factor=factor,
        currency=reading.terms.currency,
    )
    remedy = f"Give --scale {factor}"
    if stated.field in ("text", "column"):
        remedy += ", or --scale 1 if it does not speak of them"
    elif stated.field not in reading.table_kind.fields:
        remedy += f", or --ignore {quote(stated.field)} if it does not speak of them"
    hints = [Hint("scale", (factor, "1"))]
    return reading.refusal(cause, remedy, stated.row, stated.field, stated.text, hints)

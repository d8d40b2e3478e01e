"""Reads amounts in the ways people write them. The decimal mark is decided once for a file."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from decimal import Decimal

from events.messages import Arithmetic, message
from events.money import EXACT
from events.problems import Hint, quote
from ledger.reading.file_reading import FileReading
from ledger.reading.limits import MOST_DIGITS
from ledger.reading.raw_table import Cell, Formatted, Percent, Table, Unreadable, all_match, trimmed
from ledger.reading.values.currencies import foreign_currency_printed, is_own_currency
from ledger.reading.values.meaning_words import NOT_MONEY
from ledger.reading.values.scale_words import factor_in_text, factor_of_unit
from ledger.reading.words import fold

MARKS = {".": message("point"), ",": message("comma")}
PLAIN = re.compile(r"-?\d{1,20}(?:\.\d{1,20})?", re.ASCII)
_CUT_SHORT = re.compile(r"[-+]?\d(?:[.,]\d+)?E[-+]?\d+", re.ASCII | re.IGNORECASE)

# Whole, or with a point that cannot be grouping: most amounts of most files.
_UNAMBIGUOUS = r"-?(?:\d{1,20}(?:\.(?:\d\d?|\d{4,20}))?|\d{4,20}\.\d{3})"
_UNAMBIGUOUS_NUMBER = re.compile(_UNAMBIGUOUS, re.ASCII)
_UNGROUPED = re.compile(r"\D*\d{4}")
_TWO_LINES = re.compile(r"\d *+\n\s*+\d")
_BARE = re.compile(r"\d[\d.,' ]{0,30}\d", re.ASCII)
# The minus signs of word processors, and the group and decimal signs of Babel's locales.
_SIGNS = str.maketrans(
    dict.fromkeys("−–‐‑", "-")
    | dict.fromkeys("’ʼ‘´`٬،⹁", "'")
    | dict.fromkeys("\u200e\u200f\u061c", "")
    | {"٫": "."}
)
_BRACKETED = re.compile(r"([^\d()]{0,9})\(([^()]+)\)([^\d()]{0,9})")
_NUMBER_PARTS = re.compile(
    r"(?P<lead>[-+]?) ?(?P<before>[^-+\d.,][^-+\d]{0,7}?)?? ?(?P<sign>[-+]?) ?"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?)(?P<no_cents>[.,]--?)?"
    r"(?P<trail>-?) ?(?P<after>[^-+\d]{0,16})",
    re.ASCII,
)
_STYLES = {
    mark: re.compile(
        rf"(?P<whole>\d*|[1-9]\d{{0,2}}(?P<group>[{other} '])\d{{3}}(?:(?P=group)\d{{3}})*"
        + (r"|[1-9]\d?(?:,\d\d)+,\d{3})" if mark == "." else ")")  # lakhs and crores
        + rf"(?:[{mark}](?P<fraction>\d+))?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_RATE = re.compile(r"(-?\d+(?:[.,]\d+)?) ?(%?)", re.ASCII)
NOT_A_NUMBER = Unreadable(message("this is not a number"), message("Write it as 1234.50"))

ValuesByMark = dict[str, Decimal]


def values_by_mark(cell: Cell, reading: FileReading) -> ValuesByMark | Unreadable:
    """Returns the cell's value under each decimal mark that it can be read with."""
    if isinstance(cell, Decimal):
        return dict.fromkeys(MARKS, cell)
    if isinstance(cell, Formatted):
        return _fault_of_format(cell.unit, cell.divisor, reading) or dict.fromkeys(
            MARKS, cell.number
        )
    if not isinstance(cell, str):
        return cell if isinstance(cell, Unreadable) else NOT_A_NUMBER
    if _TWO_LINES.search(cell):
        return NOT_A_NUMBER
    text = _text_of(cell)
    if _BARE.fullmatch(text):
        return _parse_digits("", text)
    if _CUT_SHORT.fullmatch(text):
        cause = message("a spreadsheet has cut this number short, and its digits are lost")
        return Unreadable(cause, message("Format the column as numbers, and save the file again"))
    if sum(map(str.isdigit, text)) > MOST_DIGITS:
        return Unreadable(
            message("a number has at most {digits} digits", digits=MOST_DIGITS), message("Check it")
        )
    return _parse_signed(text, reading)


def _parse_signed(text: str, reading: FileReading) -> ValuesByMark | Unreadable:
    """Parses a number that may have a sign, brackets or a unit around its digits."""
    parts, bracketed = _number_parts(text)
    if parts is None:
        return NOT_A_NUMBER
    signs = parts["lead"] + parts["sign"] + parts["trail"] + "-" * bracketed
    if len(signs) > 1 or (parts["before"] and parts["digits"][0] in MARKS):  # as in "ден.500"
        return NOT_A_NUMBER
    for unit in filter(None, (parts["before"], parts["after"])):
        if not is_own_currency(unit, reading) and not factor_of_unit(unit, reading):
            cause = message(
                "{unit} is not part of a number, and not the fund's currency",
                unit=quote(unit.strip()),
            )
            return Unreadable(
                cause,
                message("Give just the amount, in {currency}", currency=reading.terms.currency),
            )
    digits = parts["digits"] + (parts["no_cents"][0] + "0" if parts["no_cents"] else "")
    return _parse_digits(signs, digits)


def _number_parts(text: str) -> tuple[re.Match[str] | None, bool]:
    """Returns the digits and what surrounds them, and whether brackets make them negative."""
    if (brackets := _BRACKETED.fullmatch(text)) is not None:
        text = "".join(map(str.strip, brackets.groups()))
    return _NUMBER_PARTS.fullmatch(text), brackets is not None


def unit_of(cell: Cell) -> str:
    """Returns the text beside a cell's number, whether typed or printed by the cell's format."""
    if not isinstance(cell, str):
        return cell.unit if isinstance(cell, Formatted) else ""
    parts, _ = _number_parts(_text_of(cell))
    return f"{parts['before'] or ''} {parts['after']}".strip() if parts else ""


def _fault_of_format(unit: str, divisor: int, reading: FileReading) -> Unreadable | None:
    if (unit, divisor) not in reading.formats:
        cause = _what_a_format_changes(unit, divisor, reading) if unit else None
        remedy = message(
            "Give the amount in {currency}, or correct the cell's format",
            currency=reading.terms.currency,
        )
        reading.formats[unit, divisor] = Unreadable(cause, remedy) if cause else None
    return reading.formats[unit, divisor]


def _what_a_format_changes(unit: str, divisor: int, reading: FileReading) -> str | None:
    """Returns why a cell in this format is not an amount of the fund's money, or None."""
    if factor := factor_of_unit(unit, reading):
        return None if divisor in (1, factor) else message("this cell is shown as another amount")
    if NOT_MONEY.fullmatch(fold(unit)):
        return None  # a count: `check_counts` refuses it as an amount
    if foreign := foreign_currency_printed(unit, reading):
        return message(
            "this cell is shown in {foreign}, which is not the fund's currency", foreign=foreign
        )
    if factor_in_text(unit, reading):
        return message("this cell is shown in {unit}", unit=quote(unit))
    return None


def _parse_digits(sign: str, digits: str) -> ValuesByMark | Unreadable:
    found = {}
    for mark, style in _STYLES.items():
        if match := style.fullmatch(digits):
            whole, group, fraction = match.groups("")
            found[mark] = Decimal(f"{sign}0{whole.replace(group or ',', '')}.{fraction}")
    return found or NOT_A_NUMBER


def _text_of(cell: Cell) -> str:
    return " ".join(_with_ordinary_digits(trimmed(cell)).split())


def _with_ordinary_digits(text: str) -> str:
    """Makes full-width digits and odd signs ordinary, but leaves a raised footnote mark."""
    if (text := text.replace("\xa0", " ")).isascii():
        return text
    wide = ("<wide>", "<noBreak>")
    return "".join(
        unicodedata.normalize("NFKC", letter)
        if unicodedata.decomposition(letter).startswith(wide)
        else letter
        for letter in text.translate(_SIGNS)
    )


def is_number(cell: Cell) -> bool:
    """Says whether the cell is digits with little else, even if it is not a valid amount."""
    if not isinstance(cell, str):
        return isinstance(cell, Decimal | Formatted | Percent)
    return bool(
        PLAIN.fullmatch(cell) or _is_amount(_number_parts(_with_ordinary_digits(trimmed(cell)))[0])
    )


def _is_amount(parts: re.Match[str] | None) -> bool:
    """Says whether the text after the digits, if any, is short enough to be a unit."""
    return parts is not None and len(parts["after"]) <= 8


def are_plain(cells: Collection[Cell]) -> bool:
    """Says whether each cell is empty, or a number whose decimal mark is beyond doubt."""
    return all_match(_UNAMBIGUOUS, cells)


def read_numbers(
    cells: Collection[Cell],
    others: Iterable[Cell],
    table: Table,
    thousandths: bool,
    reading: FileReading,
) -> dict[Cell, object]:
    """Returns the value of each of a file's different number cells.

    `thousandths` says that three decimals would be a valid amount in this file. `others` decide the
    decimal mark where the cells themselves do not.
    """
    values: dict[Cell, object] = {}
    plain, styled = [], {}
    for cell in cells:
        if type(cell) is str and _UNAMBIGUOUS_NUMBER.fullmatch(cell):
            values[cell] = Decimal(cell)
            if "." in cell:
                plain.append(cell)
        elif isinstance(found := values_by_mark(cell, reading), Unreadable):
            values[cell] = found
        elif found.get(".") == found.get(","):
            values[cell] = found["."]
        else:
            styled[cell] = found
    votes = Counter(mark for found in styled.values() if len(found) == 1 for mark in found)
    votes.update({".": len(plain)})
    mark = reading.options.decimal or next(
        (mark for mark, count in votes.most_common() if count), None
    )
    if mark is None and styled:
        mark = _mark_from_elsewhere(others, table, thousandths, reading)
    if mark is None:
        return values | {cell: _ambiguous(found) for cell, found in styled.items()}
    fault = _in_another_style(mark, reading)
    values.update(dict.fromkeys(plain if mark == "," else (), fault))
    values.update({cell: found.get(mark, fault) for cell, found in styled.items()})
    return values


def ambiguous_unit_counts(
    counts: Iterable[Cell], numbers: Mapping[Cell, object], reading: FileReading
) -> dict[Cell, Unreadable]:
    """Returns a fault for each count such as 120,125 where no other large number is grouped.

    Units often have three decimals, so the comma may be a decimal mark.
    """
    doubts = {
        cell: _ambiguous(found)
        for cell in counts
        if isinstance(found := values_by_mark(cell, reading), dict) and len(set(found.values())) > 1
        if numbers[cell] == max(found.values(), key=abs)
    }
    large = [
        cell
        for cell, value in (numbers.items() if doubts else ())
        if type(cell) is str and type(value) is Decimal and value >= 1000 and cell not in doubts
    ]
    return doubts if large and all(_UNGROUPED.match(cell) for cell in large) else {}


def _mark_from_elsewhere(
    others: Iterable[Cell], table: Table, thousandths: bool, reading: FileReading
) -> str | None:
    """Returns the decimal mark that the rows left out show, or else that of the fund's locale."""
    parsed = (values_by_mark(cell, reading) for cell in set(others))
    marks = {min(found) for found in parsed if isinstance(found, dict) and len(found) == 1}
    if len(marks) > 1:
        return None
    return marks.pop() if marks else _mark_of_locale(table, thousandths, reading)


def _mark_of_locale(table: Table, thousandths: bool, reading: FileReading) -> str | None:
    if reading.terms.locale is None:
        return None
    from babel.numbers import get_decimal_symbol

    mark = get_decimal_symbol(reading.terms.locale)
    # Programs write commas between cells and points in numbers, whatever the fund's locale.
    is_doubtful = mark == "," and (table.is_json or table.separator == ",")
    if mark not in MARKS or (is_doubtful and thousandths):
        return None
    reading.notice(
        message(
            "numbers were read with a decimal {mark}, as in the fund's locale", mark=MARKS[mark]
        )
    )
    return mark


def _in_another_style(mark: str, reading: FileReading) -> Unreadable:
    who = message("--decimal says" if reading.options.decimal else "the file's other numbers have")
    cause = message(
        "{who} a decimal {mark}, and this cannot be read that way", who=who, mark=MARKS[mark]
    )
    return Unreadable(cause, message("Write every number of the file in one style"))


def _ambiguous(found: ValuesByMark) -> Unreadable:
    cause = message(
        "nothing says whether this is {found} or {other_found}",
        found=Arithmetic(f"{found['.']:f}"),
        other_found=Arithmetic(f"{found[',']:f}"),
    )
    remedy = 'Give --decimal "." for the first, or --decimal "," for the second'
    return Unreadable(cause, remedy, settled_by=(Hint("decimal", tuple(MARKS)),))


def read_rate(cell: Cell, heading: str) -> object:
    """Reads a rate, which needs a percent sign in the cell, its format or the heading."""
    match = _RATE.fullmatch(_text_of(cell))
    if match is None:
        return Unreadable(message("this is not a rate"), message("Write it as 0.85%"))
    if not match[2] and "%" not in heading and match[1].strip("0.,"):  # zero is zero either way
        cause = message("without a percent sign this could be a fraction or a percentage")
        return Unreadable(cause, message("Write it as 0.85%, or add (%) to the column's heading"))
    return match[1].replace(",", ".") + "%"


def as_fractions(values: list[object], cells: list[Cell], heading: str) -> Iterator[object]:
    """Yields weights as fractions. A percent sign in the cell or heading divides by 100."""
    for value, cell in zip(values, cells, strict=True):
        if "%" in str(cell) and isinstance(rate := read_rate(cell, heading), str):
            yield Decimal(rate.removesuffix("%")).scaleb(-2, EXACT)
        else:
            yield value.scaleb(-2, EXACT) if "%" in heading and type(value) is Decimal else value

"""Amounts in the ways people write them. The decimal mark is settled once for a file."""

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
from ledger.reading.values.scale_words import factor_of_unit, factor_said
from ledger.reading.words import fold

MARKS = {".": message("point"), ",": message("comma")}
PLAIN = re.compile(r"-?\d{1,20}(?:\.\d{1,20})?", re.ASCII)
CUT_SHORT = re.compile(r"[-+]?\d(?:[.,]\d+)?E[-+]?\d+", re.ASCII | re.IGNORECASE)

# Whole, or with a point that cannot be grouping: most amounts of most files.
_SURELY = r"-?(?:\d{1,20}(?:\.(?:\d\d?|\d{4,20}))?|\d{4,20}\.\d{3})"
_SURELY_PLAIN = re.compile(_SURELY, re.ASCII)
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
_FRAME = re.compile(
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
_NOT_A_NUMBER = Unreadable(message("this is not a number"), message("Write it as 1234.50"))

Meanings = dict[str, Decimal]


def meanings(cell: Cell, reading: FileReading) -> Meanings | Unreadable:
    """The cell's value under each decimal mark that it can be read with."""
    if isinstance(cell, Decimal):
        return dict.fromkeys(MARKS, cell)
    if isinstance(cell, Formatted):
        return _fault_of_format(cell.unit, cell.divisor, reading) or dict.fromkeys(
            MARKS, cell.number
        )
    if not isinstance(cell, str):
        return cell if isinstance(cell, Unreadable) else _NOT_A_NUMBER
    if _TWO_LINES.search(cell):
        return _NOT_A_NUMBER
    text = _text_of(cell)
    if _BARE.fullmatch(text):
        return _by_mark("", text)
    if CUT_SHORT.fullmatch(text):
        cause = message("a spreadsheet has cut this number short, and its digits are lost")
        return Unreadable(cause, message("Format the column as numbers, and save the file again"))
    if sum(map(str.isdigit, text)) > MOST_DIGITS:
        return Unreadable(
            message("a number has at most {digits} digits", digits=MOST_DIGITS),
            message("Check it"),
        )
    frame, bracketed = _framed(text)
    if frame is None:
        return _NOT_A_NUMBER
    signs = frame["lead"] + frame["sign"] + frame["trail"] + "-" * bracketed
    if len(signs) > 1 or (frame["before"] and frame["digits"][0] in MARKS):  # as in "ден.500"
        return _NOT_A_NUMBER
    for unit in filter(None, (frame["before"], frame["after"])):
        if not is_own_currency(unit, reading) and not factor_of_unit(unit, reading):
            cause = message(
                "{unit} is not part of a number, and not the fund's currency",
                unit=quote(unit.strip()),
            )
            return Unreadable(
                cause,
                message("Give just the amount, in {currency}", currency=reading.terms.currency),
            )
    digits = frame["digits"] + (frame["no_cents"][0] + "0" if frame["no_cents"] else "")
    return _by_mark(signs, digits)


def _framed(text: str) -> tuple[re.Match[str] | None, bool]:
    """The digits and what surrounds them, and whether brackets make them negative."""
    if (brackets := _BRACKETED.fullmatch(text)) is not None:
        text = "".join(map(str.strip, brackets.groups()))
    return _FRAME.fullmatch(text), brackets is not None


def unit_of(cell: Cell) -> str:
    """The text beside a cell's number, be it typed or printed by the cell's format."""
    if not isinstance(cell, str):
        return cell.unit if isinstance(cell, Formatted) else ""
    frame, _ = _framed(_text_of(cell))
    return f"{frame['before'] or ''} {frame['after']}".strip() if frame else ""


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
    if factor := factor_of_unit(unit, reading):
        return None if divisor in (1, factor) else message("this cell is shown as another amount")
    if NOT_MONEY.fullmatch(fold(unit)):
        return None  # a count: `cleaning` refuses it as an amount
    if foreign := foreign_currency_printed(unit, reading):
        return message(
            "this cell is shown in {foreign}, which is not the fund's currency", foreign=foreign
        )
    return (
        message("this cell is shown in {unit}", unit=quote(unit))
        if factor_said(unit, reading)
        else None
    )


def _by_mark(sign: str, digits: str) -> Meanings | Unreadable:
    found = {}
    for mark, style in _STYLES.items():
        if match := style.fullmatch(digits):
            whole, group, fraction = match.groups("")
            found[mark] = Decimal(f"{sign}0{whole.replace(group or ',', '')}.{fraction}")
    return found or _NOT_A_NUMBER


def _text_of(cell: Cell) -> str:
    return " ".join(_ordinary(trimmed(cell)).split())


def _ordinary(text: str) -> str:
    """Full-width digits become ordinary ones. A raised footnote mark must not."""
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
    """Whether the cell is digits with little else, be it a valid amount or not."""
    if not isinstance(cell, str):
        return isinstance(cell, Decimal | Formatted | Percent)
    return bool(PLAIN.fullmatch(cell) or _is_amount(_framed(_ordinary(trimmed(cell)))[0]))


def _is_amount(frame: re.Match[str] | None) -> bool:
    """Longer text after the digits is a unit only in a column of amounts."""
    return frame is not None and len(frame["after"]) <= 8


def are_plain(cells: Collection[Cell]) -> bool:
    """Whether each is empty, or a number that needs no word on the decimal mark."""
    return all_match(_SURELY, cells)


def read_numbers(
    cells: Collection[Cell],
    others: Iterable[Cell],
    table: Table,
    thousandths: bool,
    reading: FileReading,
) -> dict[Cell, object]:
    """What each of a file's different number cells means.

    `thousandths` says that three decimals would be a valid amount in this file. `others` settle the
    decimal mark where the cells themselves do not.
    """
    values: dict[Cell, object] = {}
    plain, styled = [], {}
    for cell in cells:
        if type(cell) is str and _SURELY_PLAIN.fullmatch(cell):
            values[cell] = Decimal(cell)
            if "." in cell:
                plain.append(cell)
        elif isinstance(found := meanings(cell, reading), Unreadable):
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
        shown = (meanings(cell, reading) for cell in set(others))
        marks = {min(found) for found in shown if isinstance(found, dict) and len(found) == 1}
        if len(marks) < 2:
            mark = marks.pop() if marks else _mark_of_locale(table, thousandths, reading)
    if mark is None:
        return values | {cell: _unsettled(found) for cell, found in styled.items()}
    misfit = _in_another_style(mark, reading)
    values.update(dict.fromkeys(plain if mark == "," else (), misfit))
    values.update({cell: found.get(mark, misfit) for cell, found in styled.items()})
    return values


def doubtful_groups(
    counts: Iterable[Cell], numbers: Mapping[Cell, object], reading: FileReading
) -> dict[Cell, Unreadable]:
    """Units often have three decimals, so 120,125 is in doubt where no other number is grouped."""
    doubts = {
        cell: _unsettled(found)
        for cell in counts
        if isinstance(found := meanings(cell, reading), dict) and len(set(found.values())) > 1
        if numbers[cell] == max(found.values(), key=abs)
    }
    large = [
        cell
        for cell, value in (numbers.items() if doubts else ())
        if type(cell) is str and type(value) is Decimal and value >= 1000 and cell not in doubts
    ]
    return doubts if large and all(_UNGROUPED.match(cell) for cell in large) else {}


def _mark_of_locale(table: Table, thousandths: bool, reading: FileReading) -> str | None:
    if reading.terms.locale is None:
        return None
    from babel.numbers import get_decimal_symbol

    mark = get_decimal_symbol(reading.terms.locale)
    # Programs write commas between cells and points in numbers, whatever the fund's locale.
    at_odds = mark == "," and (table.keyed or table.separator == ",")
    if mark not in MARKS or (at_odds and thousandths):
        return None
    reading.notice(
        message(
            "numbers were read with a decimal {mark}, as in the fund's locale", mark=MARKS[mark]
        )
    )
    return mark


def _in_another_style(mark: str, reading: FileReading) -> Unreadable:
    who = (
        message("--decimal says")
        if reading.options.decimal
        else message("the file's other numbers have")
    )
    cause = message(
        "{who} a decimal {mark}, and this cannot be read that way", who=who, mark=MARKS[mark]
    )
    return Unreadable(cause, message("Write every number of the file in one style"))


def _unsettled(found: Meanings) -> Unreadable:
    cause = message(
        "nothing says whether this is {found} or {other_found}",
        found=Arithmetic(f"{found['.']:f}"),
        other_found=Arithmetic(f"{found[',']:f}"),
    )
    remedy = 'Give --decimal "." for the first, or --decimal "," for the second'
    return Unreadable(cause, remedy, settled_by=(Hint("decimal", tuple(MARKS)),))


def read_rate(cell: Cell, heading: str) -> object:
    """A rate needs a percent sign: in the cell, in the cell's format or in the heading."""
    match = _RATE.fullmatch(_text_of(cell))
    if match is None:
        return Unreadable(message("this is not a rate"), message("Write it as 0.85%"))
    if not match[2] and "%" not in heading:
        cause = message("without a percent sign this could be a fraction or a percentage")
        return Unreadable(cause, message('Write it as 0.85%, or head the column "ter (%)"'))
    return match[1].replace(",", ".") + "%"


def as_fractions(values: list[object], cells: list[Cell], heading: str) -> Iterator[object]:
    """Shares of a whole, which a percent sign in the cell or the heading makes percentages."""
    for value, cell in zip(values, cells, strict=True):
        if "%" in str(cell) and isinstance(rate := read_rate(cell, heading), str):
            yield Decimal(rate.removesuffix("%")).scaleb(-2, EXACT)
        else:
            yield value.scaleb(-2, EXACT) if "%" in heading and type(value) is Decimal else value

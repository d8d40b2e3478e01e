"""The flags that say how to read a file, and the checks on what was typed for them."""

import codecs
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from events.messages import message
from events.problems import Problem, Refused, use_one_of
from ledger.reading.limits import MOST_ROWS
from ledger.reading.read_options import ReadOptions, several
from ledger.reading.table_kinds import TableKind
from ledger.reading.words import fold

NO_COLUMN = "-"

_DECIMAL_MARKS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
_DATE_ORDERS = {"dmy": "dmy", "mdy": "mdy"}
_HIDDEN = {"skip": "skip", "read": "read"}
_SCALE = re.compile(r"10{0,9}|0[.,]0{0,3}1")
_SPAN = re.compile(r"(\d{1,9})(?:(-)(\d{1,9})?)?", re.ASCII)
_NOT_FOR_FILES = ("idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape")


@dataclass(frozen=True, slots=True, kw_only=True)
class Flags:
    """ReadOptions once checked, each in one spelling."""

    sheet: str | None
    encoding: str | None
    decimal: str | None
    date_order: str | None
    columns: list[str] | None
    rows: list[range] | None
    map: dict[str, str]
    set: dict[str, str]
    translate: dict[str, str]
    skip_zero: bool
    where: dict[str, list[str]]
    ignore: list[str]
    scale: Decimal | None
    hidden: str | None
    signed: bool
    skip_empty: bool


def checked(options: ReadOptions, table_kind: TableKind) -> Flags:
    flags = Flags(
        sheet=options.sheet,
        encoding=codec_named(options.encoding),
        decimal=_choice("--decimal", options.decimal, _DECIMAL_MARKS, '"." or ","'),
        date_order=_choice("--date-order", options.date_order, _DATE_ORDERS, "dmy or mdy"),
        columns=None if options.columns is None else _columns(options.columns, table_kind),
        rows=None if options.rows is None else _spans(options.rows),
        map=_by_field("--map", options.map, table_kind),
        set=_by_field("--set", options.set, table_kind),
        translate=_translations(options.translate, table_kind),
        skip_zero=options.skip_zero,
        where={column: _texts("--where", values) for column, values in options.where.items()},
        ignore=_texts("--ignore", options.ignore),
        scale=None if options.scale is None else _scale(str(options.scale)),
        hidden=_choice("--hidden", options.hidden, _HIDDEN, "skip or read"),
        signed=options.signed,
        skip_empty=options.skip_empty,
    )
    if flags.columns and flags.map:
        cause = message("--columns reads no header, so there is no heading to map")
        raise _refusal("--map", None, cause, message("Give one of the two"))
    for name in flags.set:
        if flags.map.get(name, NO_COLUMN) != NO_COLUMN or name in (flags.columns or ()):
            raise _refusal(
                "--set", name, message("this field is also given a column"), message("Give it once")
            )
    of_amounts = {"--skip-zero": flags.skip_zero, "--skip-empty": flags.skip_empty}
    for flag, is_given in (of_amounts | {"--signed": flags.signed}).items():
        if is_given and "amount" not in table_kind.fields:
            raise _refusal(
                flag, None, message("this file has no amount column"), message("Leave it out")
            )
    return flags


def codec_named(encoding: str | None) -> str | None:
    if encoding is None:
        return None
    typed = encoding.strip()
    try:
        codec = codecs.lookup(f"cp{typed}" if typed.isdigit() else typed).name
        "a".encode(codec)
    except (LookupError, ValueError):
        codec = None
    if codec is None or codec in _NOT_FOR_FILES:
        remedy = message("Use a name such as cp1250, cp1251, cp1252, iso-8859-2 or utf-8")
        raise _refusal("--encoding", encoding, message("there is no such encoding"), remedy)
    return codec


def _refusal(flag: str, value: str | None, cause: str, remedy: str) -> Refused:
    return Refused(Problem(cause, remedy, field=flag, value=value))


def _choice(flag: str, typed: str | None, choices: dict[str, str], listed: str) -> str | None:
    if typed is None:
        return None
    if (choice := choices.get(typed.strip().lower())) is None:
        raise _refusal(
            flag,
            typed,
            message("this is not one of the choices"),
            message("Use {choices}", choices=listed),
        )
    return choice


def _texts(flag: str, typed: str | Sequence[str]) -> list[str]:
    if not isinstance(typed, Sequence) or not all(isinstance(text, str) for text in typed):
        raise _refusal(flag, str(typed), message("this is not text"), message("Put it in quotes"))
    return [text.strip() for text in several(typed)]


def _scale(typed: str) -> Decimal:
    if not _SCALE.fullmatch(text := typed.strip()):
        remedy = message("Write 1000 for thousands, 1000000 for millions, or 0.01 for pence")
        raise _refusal("--scale", typed, message("this is not a power of ten"), remedy)
    return Decimal(text.replace(",", "."))


def _field(flag: str, typed: str, table_kind: TableKind) -> str:
    if (name := table_kind.field_named(typed)) is None:
        remedy = use_one_of(table_kind.fields)
        raise _refusal(flag, typed, message("there is no such field"), remedy)
    return name


def _columns(typed: str, table_kind: TableKind) -> list[str]:
    names = [
        NO_COLUMN
        if part.strip() in (NO_COLUMN, *table_kind.ignored)
        else _field("--columns", part, table_kind)
        for part in typed.split(",")
    ]
    for name in names:
        if name != NO_COLUMN and names.count(name) > 1:
            raise _refusal(
                "--columns",
                name,
                message("this is listed twice"),
                message("Write - to skip a column"),
            )
    return names


def _spans(typed: str) -> list[range]:
    spans = []
    for part in typed.replace(" ", "").split(","):
        span = range(0)
        if match := _SPAN.fullmatch(part):
            first, dash, last = match.groups()
            span = range(int(first), int(last or (MOST_ROWS if dash else first)) + 1)
        if not span or span.start < 1:
            remedy = message("Write the first and last row, as in 7-20, 7- or 7-20,25-30")
            raise _refusal("--rows", typed, message("this is not a range of rows"), remedy)
        spans.append(span)
    return spans


def _by_field(flag: str, typed: Mapping[str, str], table_kind: TableKind) -> dict[str, str]:
    values: dict[str, str] = {}
    for key, value in typed.items():
        if (name := _field(flag, key, table_kind)) in values:
            raise _refusal(flag, key, message("this field is given twice"), message("Give it once"))
        if not isinstance(value, str) or not value.strip():
            raise _refusal(
                flag,
                key,
                message("this field is given no text"),
                message("Write {name}=VALUE", name=name),
            )
        values[name] = value.strip()
    return values


def _translations(typed: Mapping[str, str], table_kind: TableKind) -> dict[str, str]:
    known = {"all", *(word for words in table_kind.words.values() for word in words.values())}
    meanings: dict[str, str] = {}
    for theirs, ours in typed.items():
        if not table_kind.words:
            raise _refusal(
                "--translate",
                theirs,
                message("this file has no such words"),
                message("Leave it out"),
            )
        if fold(ours) not in known or not theirs.strip():
            remedy = message(
                "Write THEIRS=OURS, where OURS is a type, a category or another choice"
            )
            raise _refusal(
                "--translate", f"{theirs}={ours}", message("there is no such word"), remedy
            )
        if meanings.setdefault(word_key(theirs), fold(ours)) != fold(ours):
            raise _refusal(
                "--translate",
                theirs,
                message("this word is given two meanings"),
                message("Give one"),
            )
    return meanings


def word_key(word: str) -> str:
    """How --translate knows a word. Signs stay apart, so that "+" and "-" can be mapped."""
    return word.strip().casefold()

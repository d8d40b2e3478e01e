"""Declares each option for reading a file, and keeps a sender's options in a profile.

An option is one field of `ReadOptions`. Its flag, its key in a profile, its control on a page and
its row in docs/reference/reading-options.md all follow from that field.
"""

# ruff: noqa: RUF009  (`_option` returns a dataclass field)

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from typing import Any, Self

from events.messages import message
from events.problems import Problem, Refused, use_one_of
from ledger.common.files import PathOrFile, output_file, path_of, read_input
from ledger.reading.encoding import UNDECODED, decode
from ledger.reading.limits import MOST_TERMS_BYTES, within
from ledger.reading.option_checks import (
    NO_COLUMN,
    as_list,
    check_columns,
    check_encoding,
    check_rows,
    check_scale,
    check_text_by_field,
    check_texts,
    check_texts_by_column,
    check_translations,
    one_of,
)
from ledger.reading.option_spec import OptionSpec, Scope, ValueKind

_NEW_PROFILE = "Correct it, or write it again with --save-profile"


def _option(kind: ValueKind, scope: Scope, **described: Any) -> Any:
    """Returns a field that carries an `OptionSpec`, and has the empty value of its kind."""
    metadata = {"spec": OptionSpec(kind=kind, scope=scope, **described)}
    if kind.has_keys:
        return field(default_factory=dict, metadata=metadata)
    empty = {ValueKind.TEXT: None, ValueKind.SWITCH: False, ValueKind.TEXTS: ()}
    return field(default=empty[kind], metadata=metadata)


@dataclass(frozen=True, slots=True, kw_only=True)
class ReadOptions:
    """Says how to read a file that is unclear by itself. Each option mirrors a flag."""

    sheet: str | None = _option(
        ValueKind.TEXT,
        Scope.ANY_TABLE,
        metavar="NAME",
        help="The workbook's sheet.",
        label=message("Sheet"),
    )
    encoding: str | None = _option(
        ValueKind.TEXT,
        Scope.ANY_TABLE,
        check=check_encoding,
        metavar="NAME",
        help="The file's encoding, such as cp1250.",
        label=message("Encoding"),
        example="cp1250",
    )
    decimal: str | None = _option(
        ValueKind.TEXT,
        Scope.FIGURES,
        check=one_of({".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}, '"." or ","'),
        metavar="MARK",
        help="The decimal mark: . or ,",
        label=message("Decimal mark"),
        choices={",": message("comma: 1234,50"), ".": message("point: 1234.50")},
    )
    date_order: str | None = _option(
        ValueKind.TEXT,
        Scope.FIGURES,
        check=one_of({"dmy": "dmy", "mdy": "mdy"}, "dmy or mdy"),
        metavar="dmy|mdy",
        help="How to read 01/02/2024.",
        label=message("Order of day and month"),
        choices={
            "dmy": message("day first: 31/01/2024"),
            "mdy": message("month first: 01/31/2024"),
        },
    )
    columns: str | None = _option(
        ValueKind.TEXT,
        Scope.ANY_TABLE,
        check=check_columns,
        metavar="LIST",
        help="The columns of a file with no header: date,amount,-",
        label=message("The columns, in order"),
        example="date,amount,-",
        is_always_typed=True,
    )
    rows: str | None = _option(
        ValueKind.TEXT,
        Scope.ANY_TABLE,
        check=check_rows,
        metavar="7-20",
        help="Read only these lines.",
        label=message("Only these rows"),
        example="7-20",
    )
    map: Mapping[str, str] = _option(
        ValueKind.TEXT_BY_KEY,
        Scope.ANY_TABLE,
        check=check_text_by_field,
        metavar="FIELD=COLUMN",
        help="Read a field from this column.",
        label=message("Which column is which"),
        choices={NO_COLUMN: message("no column")},
        keys_are_fields=True,
    )
    set: Mapping[str, str] = _option(
        ValueKind.TEXT_BY_KEY,
        Scope.FIGURES,
        check=check_text_by_field,
        metavar="FIELD=VALUE",
        help="Give a field one value.",
        label=message("One value for every row"),
        keys_are_fields=True,
        values_are_keywords=True,
    )
    translate: Mapping[str, str] = _option(
        ValueKind.TEXT_BY_KEY,
        Scope.FIGURES,
        check=check_translations,
        metavar="THEIRS=OURS",
        help="Map a word of the file.",
        label=message("What a word means"),
        values_are_keywords=True,
    )
    skip_zero: bool = _option(
        ValueKind.SWITCH,
        Scope.EVENTS,
        help="Drop rows of zero amount.",
        label=message("Skip rows whose amount is zero"),
    )
    where: Mapping[str, str | Sequence[str]] = _option(
        ValueKind.TEXTS_BY_KEY,
        Scope.ANY_TABLE,
        check=check_texts_by_column,
        metavar="COLUMN=VALUE",
        help="Read only the rows with this value.",
        label=message("Which rows to take"),
    )
    ignore: Sequence[str] = _option(
        ValueKind.TEXTS,
        Scope.ANY_TABLE,
        check=check_texts,
        metavar="COLUMN",
        help="Skip this column knowingly.",
        label=message("Skip a column"),
    )
    scale: Decimal | int | str | None = _option(
        ValueKind.TEXT,
        Scope.FIGURES,
        check=check_scale,
        metavar="FACTOR",
        help="1000 for amounts in thousands, 0.01 for pence.",
        label=message("Multiply amounts by"),
        example="1000",
    )
    hidden: str | None = _option(
        ValueKind.TEXT,
        Scope.ANY_TABLE,
        check=one_of({"skip": "skip", "read": "read"}, "skip or read"),
        metavar="skip|read",
        help="What to do with hidden rows.",
        label=message("Hidden rows and sheets"),
        choices={"read": message("read them"), "skip": message("skip them")},
    )
    signed: bool = _option(
        ValueKind.SWITCH,
        Scope.EVENTS,
        help="Redemptions and sales are written with a minus.",
        is_last_in_help=True,
        label=message("Redemptions and sales are negative"),
    )
    skip_empty: bool = _option(
        ValueKind.SWITCH,
        Scope.EVENTS,
        help="Drop rows with no amount.",
        label=message("Skip rows with no amount"),
    )

    @classmethod
    def from_profile(cls, source: PathOrFile) -> Self:
        """Reads the options that `save_profile` wrote: TOML, with a key for each."""
        content, name = read_input(source)
        within(len(content), MOST_TERMS_BYTES, message("bytes"), name)
        text, _ = decode(content, name, None, None)
        if UNDECODED.search(text):
            raise Refused(Problem("this profile is not UTF-8", "Save it as UTF-8", name))
        try:
            table = tomllib.loads(text, parse_float=str)
        except (ValueError, RecursionError) as error:
            raise Refused(Problem(f"this is not a profile: {error}", _NEW_PROFILE, name)) from None
        options = {key.replace("-", "_"): value for key, value in table.items()}
        return cls(**{key: _from_toml(key, value, name) for key, value in options.items()})

    def save_profile(self, target: PathOrFile) -> None:
        """Writes these options as a profile. It replaces an earlier profile, and no other file."""
        import tomlkit

        check_profile_target(target)
        text = tomlkit.dumps({name: _for_toml(value) for name, value in self._given().items()})
        if UNDECODED.search(text):
            raise Refused(Problem("a flag holds text that is not Unicode", "Type it again"))
        with output_file(target) as file:
            file.write(text.encode())

    def over(self, profile: "ReadOptions") -> "ReadOptions":
        """Returns the profile's options, with these in place of those that both give."""
        given = self._given()
        for name, value in given.items():
            if isinstance(value, Mapping):
                given[name] = {**getattr(profile, name), **value}
            elif OPTIONS[name].kind is ValueKind.TEXTS and value:
                given[name] = tuple(dict.fromkeys(as_list(getattr(profile, name)) + as_list(value)))
        return replace(profile, **given)

    def _given(self) -> dict[str, Any]:
        """Returns the options that have a value."""
        values = {name: getattr(self, name) for name in OPTIONS}
        empty: tuple[object, ...] = (None, {}, (), [])
        return {
            name: value
            for name, value in values.items()
            if value is not False and value not in empty
        }


OPTIONS: Mapping[str, OptionSpec] = {
    each.name: each.metadata["spec"] for each in fields(ReadOptions)
}


def options_up_to(scope: Scope) -> list[str]:
    """Returns the names of the options that a table of this scope takes, in `--help`'s order."""
    names = [name for name, spec in OPTIONS.items() if spec.scope <= scope]
    return sorted(names, key=lambda name: (OPTIONS[name].scope, OPTIONS[name].is_last_in_help))


def check_profile_target(target: PathOrFile) -> None:
    """Refuses to save a profile over another kind of file, as in `--save-profile orders.csv`."""
    if (path := path_of(target)) is None:
        return
    if not path.parent.is_dir():
        raise Refused(Problem("there is no such folder", "Create it first", str(target)))
    if path.is_file() or path.is_dir():
        try:
            ReadOptions.from_profile(target)
        except Refused:
            cause = "this exists and is not a profile, so it is not replaced"
            raise Refused(Problem(cause, "Choose another name", str(target))) from None


def _for_toml(value: object) -> object:
    if isinstance(value, Mapping):
        return {key: _for_toml(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(value)
    return value if isinstance(value, bool) else str(value)


def _from_toml(key: str, value: Any, file: str) -> Any:
    """Returns a profile's value as `ReadOptions` takes it, or refuses it."""
    if key not in OPTIONS:
        remedy = use_one_of(OPTIONS)
        raise Refused(Problem("a profile has no such key", remedy, file, None, "key", key))
    kind = OPTIONS[key].kind
    if kind is ValueKind.TEXT and type(value) is int:
        return str(value)
    if not _is_of_kind(value, kind):
        expected = ValueKind.TEXT_BY_KEY if kind.has_keys else kind
        cause = f"this takes {expected.value}"
        raise Refused(Problem(cause, _NEW_PROFILE, file, None, key, str(value)))
    return tuple(as_list(value)) if kind is ValueKind.TEXTS else value


def _is_of_kind(value: object, kind: ValueKind) -> bool:
    if kind is ValueKind.SWITCH:
        return isinstance(value, bool)
    is_valid = _is_texts if kind in (ValueKind.TEXTS, ValueKind.TEXTS_BY_KEY) else _is_text
    if kind.has_keys:
        return isinstance(value, dict) and all(map(is_valid, value.values()))
    return is_valid(value)


def _is_text(value: object) -> bool:
    return isinstance(value, str)


def _is_texts(value: object) -> bool:
    return _is_text(value) or (isinstance(value, list) and all(map(_is_text, value)))

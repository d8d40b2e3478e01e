"""Writes and reads the stored form of an event, on whose spelling hashes and derived refs rest.

It is JSON with sorted keys, no spaces, no absent fields, and amounts as strings.
"""

import datetime as dt
import hashlib
import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cache, lru_cache
from json.encoder import encode_basestring
from typing import Any, get_origin

from events.declaring import Declared, Since, newest_format_in, types_in
from events.event_columns import EVENT_COLUMNS
from events.model import EVENT_TYPES, Event, column_of

NEWEST_FORMAT = newest_format_in(Declared)

DERIVED_REF_PREFIX = "auto-"
BANK_REF_PREFIX = "BANK-"
PAYMENT_REF_PREFIX = "PAY-"
SETTLED_REF_PREFIX = "SETTLE-"

_NOT_IN_DERIVED_REFS = {
    name: None for name, column in EVENT_COLUMNS.items() if not column.is_in_derived_ref
}
_UNESCAPED = r'[^"\\\n]++'
_PLAIN_ORDER = re.compile(
    rf'^(?:{{"amount":"([\d.]++)",(?:"class":"({_UNESCAPED})",)?"date":"(.{{10}})",'
    rf'"investor":"({_UNESCAPED})",(?:"note":"{_UNESCAPED}",)?"ref":"({_UNESCAPED})",'
    r'(?:"time":"(.{8})",)?"type":"(subscription|redemption)"}$|)',
    re.MULTILINE | re.ASCII,
)


@lru_cache(maxsize=64)
def _keys(*names: str) -> list[tuple[str, str]]:
    """Returns the names in stored order, each with its JSON key."""
    return [(name, f"{encode_basestring(name)}:") for name in sorted(names)]


def _object(fields: Mapping[str, object]) -> str:
    stated = [
        key + _SPELLINGS.get(type(value), _by_kind)(value)
        for name, key in _keys(*fields)
        if (value := fields[name]) is not None
    ]
    return f"{{{','.join(stated)}}}"


def _by_kind(value: object) -> str:
    """Spells a value by its base class: a nested model, or a caller's own `date` or `str`."""
    for kind, spelling in _SPELLINGS.items():
        if isinstance(value, kind):
            return spelling(value)
    raise TypeError(f"{type(value).__name__} has no stored form")


_SPELLINGS: dict[type, Callable[[Any], str]] = {
    str: encode_basestring,
    Decimal: '"{:f}"'.format,
    dt.date: cache(lambda day: f'"{day.year:04}-{day.month:02}-{day.day:02}"'),
    dt.time: '"{:%H:%M:%S}"'.format,
    bool: json.dumps,
    int: "{:d}".format,
    tuple: lambda items: f"[{','.join(map(_by_kind, items))}]",
    dict: _object,
    Declared: lambda model: _object(stated(model)),
}


def stated(model: Declared) -> dict[str, Any]:
    """Returns the fields that are stored, by their names in the log."""
    fields = {column_of(name): value for name, value in vars(model).items() if value is not None}
    for name, implied in model.implied_values.items():
        if fields.get(name) == implied:
            del fields[name]
    return fields


def encode(model: Declared) -> str:
    """Returns the text that the log stores."""
    return _object(stated(model))


def encode_columns(columns: Mapping[str, Sequence[Any]]) -> Iterator[str]:
    """Does what `encode` does, for validated rows in columns. Each must have an amount of money."""
    pattern, spelled = '{"amount":"%s"', [map(str, columns["amount"])]
    for name, key in _keys(*columns)[1:]:
        values = columns[name]
        if name == "ref":  # no two are alike
            pattern += f",{key}%s"
            spelled.append(map(encode_basestring, values))
        else:
            pattern += "%s"
            fields = {v: "" if v is None else f",{key}{_by_kind(v)}" for v in set(values)}
            spelled.append(map(fields.__getitem__, values))
    return map(f"{pattern}}}".__mod__, zip(*spelled, strict=True))


def format_of(model: Declared) -> int:
    """Returns the earliest format whose readers understand this event, or these terms."""
    needed = model.first_format
    for name, declaration in _fields_that_can_need_more(type(model)):
        value = getattr(model, name)
        if value is not None and value != model.implied_values.get(name):
            needed = max(needed, declaration.format_of(value), *map(format_of, _models_in(value)))
    return needed


@lru_cache
def _fields_that_can_need_more(kind: type[Declared]) -> list[tuple[str, Since]]:
    """Returns the fields that can hold something of a later format than the model's own."""
    return [
        (name, declaration)
        for name, declaration in kind.declarations.items()
        if declaration.newest_format() > kind.first_format
        or any(map(_can_hold_models, types_in(kind.model_fields[name].annotation)))
    ]


def _can_hold_models(kind: Any) -> bool:
    return get_origin(kind) is dict or (isinstance(kind, type) and issubclass(kind, Declared))


def _models_in(value: object) -> list[Declared]:
    """Returns the value if it is a model, or else the models that it lists."""
    if isinstance(value, dict):
        value = tuple(value.values())
    parts = value if isinstance(value, tuple) else (value,)
    return [part for part in parts if isinstance(part, Declared)]


def decode(text: str, minor_unit: int | None = None) -> Event:
    """Returns the event that the text stores. Raises ValueError if it stores none.

    With a `minor_unit`, money may have no more decimals than that.
    """
    # `type` sorts after every key that holds an object, so its last mention is the event's own.
    start = text.rfind('"type":"') + len('"type":"')
    kind = EVENT_TYPES.get(text[start : text.find('"', start)])
    if kind is None:
        raise ValueError("the event has no known type")
    event: Event = kind.__pydantic_validator__.validate_json(text, context=minor_unit)
    return event


def plain_order_fields(texts: Sequence[str]) -> list[tuple[str, ...]]:
    """Returns each stored event's amount, class, date, investor, ref, time and type, unchecked.

    All are empty unless it is a subscription or redemption of an amount, with no more than a note.
    """
    return _PLAIN_ORDER.findall("\n".join(texts)) if texts else []


def fingerprint(event: Event) -> str:
    """Returns a hash of an event's content, from which a row without a ref gets one."""
    return _digest(encode_timeless(event))


def fingerprints(columns: Mapping[str, Sequence[Any]]) -> Iterator[str]:
    """Does what `fingerprint` does, for rows that `encode_columns` takes."""
    kept = {name: values for name, values in columns.items() if name not in _NOT_IN_DERIVED_REFS}
    return map(_digest, encode_columns(kept | {"ref": [""] * len(columns["amount"])}))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def encode_timeless(event: Event) -> str:
    """Encodes an event without the columns that an earlier post of its file may have skipped.

    `time` is one: it is read only once the fund has a cut-off.
    """
    return _object(stated(event) | _NOT_IN_DERIVED_REFS)


def derived_ref(fingerprint: str, count: int) -> str:
    """Returns the ref of the `count`-th row with this content in one file."""
    return f"{DERIVED_REF_PREFIX}{fingerprint}-{count}"


def stamp(moment: dt.datetime) -> str:
    """Spells a recording time so that text order is time order."""
    return moment.astimezone(dt.UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")

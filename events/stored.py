"""The stored form of an event: canonical JSON. Hashes and derived refs rest on this spelling.

Keys are sorted, nothing is spaced, absent fields are left out, and amounts are strings.
"""

import datetime as dt
import hashlib
import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cache, lru_cache
from json.encoder import encode_basestring
from typing import Any

from pydantic import BaseModel

from events.model import EVENT_TYPES, Event, column_of
from events.terms import FORMAT_TWO_TERMS, Terms

DERIVED_REF_PREFIX = "auto-"
BANK_REF_PREFIX = "BANK-"
SETTLED_REF_PREFIX = "SETTLE-"

_FORMAT_TWO_TYPES = frozenset(
    ("cash_in", "cash_out", "adjustment", "payment_order", "rebate", "index", "split", "reclassify")
)
_FORMAT_TWO_FIELDS = frozenset(
    ("class", "to_class", "units", "time", "crystallise", "held_since", "named", *FORMAT_TWO_TERMS)
)
_UNESCAPED = r'[^"\\\n]++'
_PLAIN_ORDER = re.compile(
    rf'^(?:{{"amount":"([\d.]++)",(?:"class":"({_UNESCAPED})",)?"date":"(.{{10}})",'
    rf'"investor":"({_UNESCAPED})",(?:"note":"{_UNESCAPED}",)?"ref":"({_UNESCAPED})",'
    r'(?:"time":"(.{8})",)?"type":"(subscription|redemption)"}$|)',
    re.MULTILINE | re.ASCII,
)


@lru_cache(maxsize=64)
def _keys(*names: str) -> list[tuple[str, str]]:
    return [(name, f"{encode_basestring(name)}:") for name in sorted(names)]


def _object(fields: Mapping[str, object]) -> str:
    stated = [
        key + _SPELLINGS.get(type(value), _by_kind)(value)
        for name, key in _keys(*fields)
        if (value := fields[name]) is not None
    ]
    return f"{{{','.join(stated)}}}"


def _by_kind(value: object) -> str:
    """For nested models, and for callers' own subclasses of `date` or `str`."""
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
    BaseModel: lambda model: _object(stated(model)),
}


def stated(model: BaseModel) -> dict[str, Any]:
    """The fields that are stored, by their names in the log."""
    fields = {column_of(name): value for name, value in vars(model).items() if value is not None}
    if isinstance(model, Terms):
        for term in FORMAT_TWO_TERMS:
            if fields.get(term) in ({}, Terms.model_fields[term].default):
                fields.pop(term, None)
    return fields


def encode(model: BaseModel) -> str:
    return _object(stated(model))


def encode_columns(columns: Mapping[str, Sequence[Any]]) -> Iterator[str]:
    """As `encode`, for validated rows that come as columns. Each has an amount of money."""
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


def format_of(event: Event) -> int:
    """The earliest format whose readers understand this event."""
    return 2 if event.type in _FORMAT_TWO_TYPES or _has_format_two_field(event) else 1


def _has_format_two_field(model: BaseModel) -> bool:
    fields = stated(model)
    return (
        not fields.keys().isdisjoint(_FORMAT_TWO_FIELDS)
        or "total_assets" in (fields.get("basis"), fields.get("valuation_basis"))
        or fields.get("management_fee_on") == "daily"
        or str(fields.get("amount")).endswith("%")
        or any(isinstance(fields.get(term), tuple) for term in ("management_fee", "exit_charge"))
        or ("terms" in fields and _has_format_two_field(fields["terms"]))
        or any(map(_has_format_two_field, fields.get("investors", {}).values()))
    )


def decode(text: str) -> Event:
    """Raises ValueError if the text is not a stored event."""
    # `type` sorts after every key that holds an object, so its last mention is the event's own.
    start = text.rfind('"type":"') + len('"type":"')
    kind = EVENT_TYPES.get(text[start : text.find('"', start)])
    if kind is None:
        raise ValueError("the event has no known type")
    event: Event = kind.__pydantic_validator__.validate_json(text)
    return event


def plain_order_fields(texts: Sequence[str]) -> list[tuple[str, ...]]:
    """Each one's amount, class, date, investor, ref, time and type, unchecked.

    All are empty unless it is a subscription or redemption of an amount, with no more than a note.
    """
    return _PLAIN_ORDER.findall("\n".join(texts)) if texts else []


def fingerprint(event: Event) -> str:
    """Stands for the content of an event that came without a ref. Its time is left out."""
    return _digest(encode_timeless(event))


def fingerprints(columns: Mapping[str, Sequence[Any]]) -> Iterator[str]:
    """As `fingerprint`, for rows that `encode_columns` takes."""
    timeless = {name: values for name, values in columns.items() if name != "time"}
    return map(_digest, encode_columns(timeless | {"ref": [""] * len(columns["amount"])}))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def encode_timeless(event: Event) -> str:
    """As it was stored if its file was posted before the fund had a cut-off."""
    return _object(stated(event) | {"time": None})


def derived_ref(fingerprint: str, count: int) -> str:
    """The ref of the `count`-th row with this content in one file."""
    return f"{DERIVED_REF_PREFIX}{fingerprint}-{count}"


def stamp(moment: dt.datetime) -> str:
    """A recording time, spelled so that text order is time order."""
    return moment.astimezone(dt.UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")

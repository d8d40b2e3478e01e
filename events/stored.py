"""The stored form of an event: canonical JSON. Hashes and derived refs rest on this spelling.

Keys are sorted, nothing is spaced, absent fields are left out, and amounts are strings.
"""

import datetime as dt
import hashlib
import json
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import cache, lru_cache
from json.encoder import encode_basestring
from typing import Any

from pydantic import BaseModel

from events.model import EVENT_TYPES, Event

DERIVED_REF_PREFIX = "auto-"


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
    bool: json.dumps,
    int: "{:d}".format,
    tuple: lambda models: f"[{','.join(map(encode, models))}]",
    dict: _object,
    BaseModel: lambda model: _object(vars(model)),
}


def encode(model: BaseModel) -> str:
    return _object(vars(model))


def decode(text: str) -> Event:
    """Raises ValueError if the text is not a stored event."""
    # `type` sorts after every key that holds an object, so its last mention is the event's own.
    start = text.rfind('"type":"') + len('"type":"')
    kind = EVENT_TYPES.get(text[start : text.find('"', start)])
    if kind is None:
        raise ValueError("the event has no known type")
    event: Event = kind.__pydantic_validator__.validate_json(text)
    return event


def fingerprint(event: Event) -> str:
    """Stands for the content of an event that came without a ref."""
    return hashlib.sha256(encode(event).encode()).hexdigest()[:20]


def derived_ref(fingerprint: str, count: int) -> str:
    """The ref of the `count`-th row with this content in one file."""
    return f"{DERIVED_REF_PREFIX}{fingerprint}-{count}"


def stamp(moment: dt.datetime) -> str:
    """A recording time, spelled so that text order is time order."""
    return moment.astimezone(dt.UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")

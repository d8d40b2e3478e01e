"""The terms as plain tables, and as the dotted keys that `amend --set` names."""

import datetime as dt
import json
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from pydantic import BaseModel

from events.money import plain
from events.terms import Terms

Key = tuple[str, ...]  # ("investors", "ANNA", "management_fee")
Keyed = dict[Key, Any]

TABLES = ("classes", "investors")


def as_table(terms: Terms) -> dict[str, Any]:
    """As a terms file states them, with every default written out."""
    table = _as_stated(terms)
    del table["minor_unit"]
    first = {term: table.pop(term) for term in ("name", "currency", "valuation_basis")}
    return first | {term: value for term, value in table.items() if value != {}}


def _as_stated(value: Any) -> Any:
    match value:
        case BaseModel() | dict():
            return {
                name: _as_stated(each) for name, each in dict(value).items() if each is not None
            }
        case tuple():
            return [_as_stated(each) for each in value]
        case Decimal():
            return plain(value)
        case dt.time():
            return value.isoformat("seconds" if value.second else "minutes")
    return value


def keyed(table: Mapping[str, Any]) -> Keyed:
    """A class's or an investor's table is a key too, since it may be empty."""
    return dict(_keys_of(table))


def _keys_of(table: Mapping[str, Any]) -> Iterator[tuple[Key, Any]]:
    for term, value in table.items():
        if term not in TABLES:
            yield (term,), value
            continue
        for name, own in value.items():
            yield (term, name), {}
            yield from (((term, name, each), stated) for each, stated in dict(own).items())


def unkeyed(keys: Keyed) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in keys.items():
        if len(key) == 1:
            table[key[0]] = value
        else:
            own = table.setdefault(key[0], {}).setdefault(key[1], {})
            own.update(dict.fromkeys(key[2:], value))
    return table


def changes(before: Terms, after: Terms) -> dict[Key, tuple[Any, Any]]:
    """Each key that differs, with its two values. None stands for unset."""
    was, now = keyed(as_table(before)), keyed(as_table(after))
    return {key: (was.get(key), now.get(key)) for key in was | now if was.get(key) != now.get(key)}


def dotted(key: Key) -> str:
    return ".".join(key)


def spelled(value: Any) -> str:
    """A value as `--set` takes it."""
    match value:
        case None:
            return "unset"
        case str():
            return value
        case list():
            return f"[{', '.join(map(spelled, value))}]"
        case dict():
            return f"{{{', '.join(f'{key} = {spelled(each)}' for key, each in value.items())}}}"
    return json.dumps(value)

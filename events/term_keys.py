"""Converts terms to plain tables, and to and from the dotted keys that `amend --set` names."""

import datetime as dt
import json
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from pydantic import BaseModel

from events.messages import Message, joined, message, reworded
from events.money import plain
from events.terms import TERMS, Distributor, Terms

Key = tuple[str, ...]  # ("investors", "ANNA", "management_fee")
Keyed = dict[Key, Any]

TABLES = ("classes", "investors", "distributors")


def as_table(terms: Terms) -> dict[str, Any]:
    """Returns the terms as a file states them: the required ones, and then every other."""
    stated = as_stated(terms)
    names = sorted(stated, key=lambda name: not Terms.model_fields[name].is_required())
    return {
        name: stated[name]
        for name in names
        if stated[name] != {} and not TERMS[name].is_computed and terms.can_have(name)
    }


def as_stated(value: Any) -> Any:
    """Returns a value as a file states it."""
    match value:
        case BaseModel() | dict():
            return {name: as_stated(each) for name, each in dict(value).items() if each is not None}
        case tuple():
            return [as_stated(each) for each in value]
        case Decimal():
            return plain(value)
        case dt.date():
            return value.isoformat()
        case dt.time():
            return value.isoformat("seconds" if value.second else "minutes")
    return value


def keyed(table: Mapping[str, Any]) -> Keyed:
    """Flattens a table of terms. A class's or an investor's table, which may be empty, is a key."""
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
    """Builds the table of terms that `keyed` would flatten to these keys."""
    table: dict[str, Any] = {}
    for key, value in keys.items():
        if len(key) == 1:
            table[key[0]] = value
        else:
            own = table.setdefault(key[0], {}).setdefault(key[1], {})
            own.update(dict.fromkeys(key[2:], value))
    return table


def changes(before: Terms, after: Terms) -> dict[Key, tuple[Any, Any]]:
    """Returns each key that differs, with its two values. None stands for unset."""
    was, now = keyed(as_table(before)), keyed(as_table(after))
    # Another kind of fund lists other terms, whose defaults are no change.
    keys = (key for key in was | now if getattr(before, key[0]) != getattr(after, key[0]))
    return {key: (was.get(key), now.get(key)) for key in keys if was.get(key) != now.get(key)}


def dotted(key: Key) -> str:
    """Spells a key as `--set` takes it."""
    return ".".join(key)


def table_title(kind: str, name: str) -> Message:
    """Returns the title of a class's, an investor's or a distributor's own table."""
    return {
        "classes": message("Class {name}", name=name),
        "investors": message("Investor {name}", name=name),
        "distributors": message("Distributor {name}", name=name),
    }[kind]


def key_label(key: Key) -> Message:
    """Returns the words that a page has for a key."""
    labels = Distributor.declarations if key[0] == "distributors" and key[1:] else TERMS
    table = table_title(*key[:2]) if key[1:] else ""
    return joined([table, labels[key[-1]].label if len(key) != 2 else ""], ": ")


def key_name(*key: str) -> Message:
    """Names a key in a message: as a file has it, and on a page by its label."""
    return reworded(dotted(key), message("“{words}”", words=key_label(key)))


def choice_name(term: str, value: str) -> Message:
    """Names one of a term's choices in the same way."""
    return reworded(value, message("“{words}”", words=TERMS[term].choices[value].label))


def setting(term: str, value: str | bool) -> Message:
    """Names a term with one of its choices in the same way."""
    said = message("yes") if value is True else TERMS[term].choices[str(value)].label
    words = message("{name}: {value}", name=TERMS[term].label, value=said)
    return reworded(f"{term} = {json.dumps(value)}", message("“{words}”", words=words))


def spelled(value: Any) -> str:
    """Spells a value as `--set` takes it."""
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

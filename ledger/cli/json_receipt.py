"""Collects the one JSON object that a writing command prints under `--format json`."""

import dataclasses
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import attrs

from events.declaring import Declared
from events.stored import stated
from ledger.output.cells import for_scripts


@attrs.define
class JsonReceipt:
    """Holds the fields and notices that a command has reported so far."""

    fields: dict[str, object] = attrs.Factory(dict)
    notices: list[str] = attrs.Factory(list)

    def as_json(self, outcome: str) -> object:
        return _plain({"outcome": outcome, **self.fields, "notices": self.notices})


_collected: ContextVar[JsonReceipt | None] = ContextVar("receipt", default=None)


def current_receipt() -> JsonReceipt | None:
    """Returns the receipt being collected, if any. It replaces all other standard output."""
    return _collected.get()


@contextmanager
def collecting(receipt: JsonReceipt | None) -> Iterator[None]:
    """Collects what the block reports into `receipt`."""
    token = _collected.set(receipt)
    try:
        yield
    finally:
        _collected.reset(token)


def add_to_receipt(**fields: object) -> None:
    """Adds fields to the receipt, if one is being collected."""
    if receipt := current_receipt():
        receipt.fields |= fields


def _plain(value: Any) -> object:
    """Converts a value to JSON's types. Amounts become strings, as in all of our JSON."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, Declared):
        return _plain(stated(value))
    if attrs.has(type(value)):
        return _plain(attrs.asdict(value, recurse=False))
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return _plain(dataclasses.asdict(value))
    return for_scripts(value)

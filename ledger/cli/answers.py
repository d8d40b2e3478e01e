"""`--format json` for the commands that write: one object, whether done or refused."""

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
class Answer:
    fields: dict[str, object] = attrs.Factory(dict)
    notices: list[str] = attrs.Factory(list)

    def as_json(self, outcome: str) -> object:
        return _plain({"outcome": outcome, **self.fields, "notices": self.notices})


_gathering: ContextVar[Answer | None] = ContextVar("answer", default=None)


def current_answer() -> Answer | None:
    """While there is one, it takes the place of all that would be said on standard output."""
    return _gathering.get()


@contextmanager
def gathering(answer: Answer | None) -> Iterator[None]:
    token = _gathering.set(answer)
    try:
        yield
    finally:
        _gathering.reset(token)


def answer_with(**fields: object) -> None:
    if answer := current_answer():
        answer.fields |= fields


def _plain(value: Any) -> object:
    """Amounts are strings, as in every other JSON of ours."""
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

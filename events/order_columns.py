"""Validates a file's plain orders a column at a time, and builds no event for them.

A plain order is a subscription or a redemption of an amount of money. This module never refuses a
row: one that it cannot accept goes to `to_event`, which decides.
"""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import cache
from itertools import compress, repeat
from operator import and_, is_
from typing import Any

from pydantic import TypeAdapter, ValidationError

from events.fields import are_simple_ids, as_positive_money
from events.model import Subscription, column_of

Columns = dict[str, list[Any]]

PLAIN_TYPES = ("subscription", "redemption")
# The fields that both types have, and check alike. A plain order has no others.
_PLAIN_FIELDS = frozenset(("date", "type", "investor", "amount", "ref", "note", "class", "time"))

_NEEDED = ("date", "investor", "amount")
_FAULTY = object()


def plain_orders(columns: Mapping[str, list[Any]], minor_unit: int) -> tuple[list[bool], Columns]:
    """Returns which rows are plain orders, and their values as their events would hold them."""
    is_plain = list(map(PLAIN_TYPES.__contains__, columns.get("type", ())))
    if not any(is_plain) or not columns.keys() >= {*_NEEDED}:
        return [False] * len(is_plain), {}
    tests = [map(is_, map(type, columns["amount"]), repeat(Decimal))]
    tests += [map(is_, columns[name], repeat(None)) for name in columns.keys() - _PLAIN_FIELDS]
    for passes in tests:
        is_plain = list(map(and_, is_plain, passes))
    faulty: set[int] = set()
    checked = {
        name: _checked(name, list(compress(columns[name], is_plain)), minor_unit, faulty)
        for name in columns.keys() & _PLAIN_FIELDS
    }
    if faulty:
        is_sound = [at not in faulty for at in range(sum(is_plain))]
        checked = {name: list(compress(values, is_sound)) for name, values in checked.items()}
        results = iter(is_sound)
        is_plain = [plain and next(results) for plain in is_plain]
    return is_plain, checked


def _checked(name: str, values: list[Any], minor_unit: int, faulty: set[int]) -> list[Any]:
    """Returns one column's validated values, and adds the invalid ones' positions to `faulty`."""
    if name == "type" or (name == "ref" and are_simple_ids(values)):
        return values
    if name == "amount" and (amounts := as_positive_money(values, minor_unit)):
        return amounts
    different = [value for value in dict.fromkeys(values) if value is not None]
    is_simple = name in ("investor", "ref") and are_simple_ids(different)
    valid = different if is_simple else _validated(name, different, minor_unit)
    meanings = dict(zip(different, valid, strict=True))
    values = list(map(meanings.get, values, repeat(_FAULTY if name in _NEEDED else None)))
    faulty.update(compress(range(len(values)), map(is_, values, repeat(_FAULTY))))
    return values


def _validated(name: str, values: list[Any], minor_unit: int) -> Iterable[object]:
    validate = _adapter(name).validator.validate_python
    for value in values:
        try:
            yield validate(value, context=minor_unit)
        except ValidationError:
            yield _FAULTY


@cache
def _adapter(name: str) -> TypeAdapter[Any]:
    """Returns the validator that the event's own class has for that column."""
    (field,) = (about for own, about in Subscription.model_fields.items() if column_of(own) == name)
    return TypeAdapter(field.rebuild_annotation())

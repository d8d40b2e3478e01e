"""The stored form of an event: canonical JSON. Hashes and derived refs rest on this spelling.

Keys are sorted, nothing is spaced, absent fields are left out, and amounts are strings.
"""

import datetime as dt
import hashlib
import json
from decimal import Decimal

from pydantic import BaseModel

from events.model import EVENT_TYPES, Event
from events.money import plain

DERIVED_REF_PREFIX = "auto-"


def _spell(value: object) -> object:
    if isinstance(value, Decimal):
        return plain(value)
    if isinstance(value, dt.date):
        return value.isoformat()
    if isinstance(value, BaseModel):
        return {name: field for name, field in vars(value).items() if field is not None}
    raise TypeError(f"{type(value).__name__} has no stored form")


_CANONICAL = json.JSONEncoder(
    ensure_ascii=False, sort_keys=True, separators=(",", ":"), default=_spell, check_circular=False
)


def encode(event: BaseModel) -> str:
    return _CANONICAL.encode(_spell(event))


def decode(text: str) -> Event:
    """Raises ValueError if the text is not a stored event."""
    # `type` sorts after every key that holds an object, so its last mention is the event's own.
    start = text.rfind('"type":"') + len('"type":"')
    kind = EVENT_TYPES.get(text[start : text.find('"', start)])
    if kind is None:
        raise ValueError("the event has no known type")
    return kind.model_validate_json(text)


def fingerprint(event: Event) -> str:
    """Stands for the content of an event that came without a ref."""
    return hashlib.sha256(encode(event).encode()).hexdigest()[:20]


def derived_ref(fingerprint: str, count: int) -> str:
    """The ref of the `count`-th row with this content in one file."""
    return f"{DERIVED_REF_PREFIX}{fingerprint}-{count}"

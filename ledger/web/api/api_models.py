"""Derives the records of the OpenAPI description from the row types."""

import datetime as dt
from decimal import Decimal
from functools import cache, reduce
from operator import or_
from types import GenericAlias, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from pydantic import BaseModel, ConfigDict, Field, create_model

from events.model import column_of
from events.terms import TERMS, Terms, terms_taking
from ledger.web.requests.downloads import MEDIA_TYPES
from projections.views.figures.status import Status

_Amount = Annotated[str, Field(pattern=r"^-?\d+(\.\d+)?$", description="An exact decimal.")]
_AS_THEY_ARE = (str, int, bool, type(None), dt.date, dt.datetime)


# A docstring on either of these would become part of the OpenAPI description.
class Problem(BaseModel):
    parameter: str | None
    message: str


class Refusal(BaseModel):
    problems: list[Problem]


def _json_type(kind: Any) -> Any:
    """Returns a value's type in JSON output, where anything that has parts is text."""
    if get_origin(kind) in (Union, UnionType):
        return reduce(or_, map(_json_type, get_args(kind)))
    if kind is Decimal:
        return _Amount
    return kind if kind in _AS_THEY_ARE or get_origin(kind) is Literal else str


def _columns(kind: type) -> dict[str, Any]:
    columns = {column_of(name): hint for name, hint in get_type_hints(kind).items()}
    if kind is Status:  # its terms are columns of their own
        del columns["terms"]
        terms: dict[str, Any] = {
            name: field.annotation for name, field in Terms.model_fields.items()
        }
        terms |= {name: terms[name] | None for name in TERMS if TERMS[name].needs_fixed_units}
        columns = terms | columns | {"own_terms": str} | dict.fromkeys(terms_taking(bool), str)
    return columns


@cache
def record_of(kind: type) -> type[BaseModel]:
    """Returns the model that describes one row of that type."""
    fields: dict[str, Any] = {name: (_json_type(t), ...) for name, t in _columns(kind).items()}
    return create_model(kind.__name__, __config__=ConfigDict(extra="forbid"), **fields)


def responses_of(*kinds: type, is_list: bool = True) -> dict[int | str, dict[str, Any]]:
    """Returns the OpenAPI responses of a route whose records are of one of those types."""
    records = [record_of(kind) for kind in kinds]
    model = reduce(or_, [GenericAlias(list, r) if is_list else r for r in records])
    files = {
        MEDIA_TYPES["csv"]: {"schema": {"type": "string"}},
        MEDIA_TYPES["xlsx"]: {"schema": {"type": "string", "format": "binary"}},
    }
    return {
        200: {"model": model, "description": "The command's output.", "content": files},
        "4XX": {
            "model": Refusal,
            "description": "400: a bad parameter. 404: no such investor. 409: a damaged book.",
        },
    }

"""Gives a function parameters that are worked out at run time, for Typer and FastAPI to read."""

from collections.abc import Callable, Sequence
from inspect import Parameter, Signature
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])


def keyword(name: str, annotation: object, default: object = Parameter.empty) -> Parameter:
    """Returns a keyword-only parameter."""
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def with_parameters(function: _Function, parameters: Sequence[Parameter]) -> _Function:
    """Makes a function that takes `**keywords` appear to have these parameters."""
    function.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    function.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return function

"""Lets a command take a whole group of flags as one argument, so that each is declared once."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

from ledger.common.dynamic_signature import with_parameters

Command = Callable[..., None]


class FlagGroup:
    """Marks a class whose constructor's arguments are flags, annotated as a command's are."""


def _is_group(annotation: object) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, FlagGroup)


def with_groups_spread(command: Command) -> Command:
    """Returns the command as Typer needs it, with each group's flags in the group's place."""
    parameters: list[inspect.Parameter] = []
    groups: dict[str, tuple[type, list[str]]] = {}
    for name, parameter in inspect.signature(command).parameters.items():
        members = [parameter]
        if _is_group(parameter.annotation):
            members = list(inspect.signature(parameter.annotation).parameters.values())
            groups[name] = parameter.annotation, [member.name for member in members]
        parameters += [member.replace(kind=member.KEYWORD_ONLY) for member in members]

    @wraps(command)
    def run(**given: Any) -> None:
        built = {
            name: group(**{flag: given.pop(flag) for flag in flags})
            for name, (group, flags) in groups.items()
        }
        command(**given, **built)

    return with_parameters(run, parameters)

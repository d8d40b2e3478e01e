"""Builds the flags that say how to read a file from the declarations in `ReadOptions`."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from inspect import Parameter, Signature
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from events.problems import Problem, Refused
from ledger.cli.flag_groups import FlagGroup
from ledger.cli.terminal import notify
from ledger.common.dynamic_signature import keyword
from ledger.reading import ReadOptions
from ledger.reading.one_day_options import OF_ONE_DAY, for_any_day
from ledger.reading.option_checks import as_list
from ledger.reading.option_spec import Scope, ValueKind, flag_of
from ledger.reading.read_options import OPTIONS, check_profile_target, options_up_to

_PROFILE_FLAGS = {
    "profile": "Take the flags for reading from this file.",
    "save_profile": "Keep the flags for reading in this file.",
}


def _option(name: str) -> Any:
    return Option(flag_of(name), metavar=OPTIONS[name].metavar, help=OPTIONS[name].help)


Encoding = Annotated[str | None, _option("encoding")]  # for a terms file


def _parameter(name: str, value_type: object, option: object) -> Parameter:
    annotation = Annotated[value_type, option]  # type: ignore[valid-type]
    return keyword(name, annotation, False if value_type is bool else None)


def _value_type(kind: ValueKind) -> object:
    if kind is ValueKind.SWITCH:
        return bool
    return list[str] | None if kind.is_repeatable else str | None


def _signature(scope: Scope) -> Signature:
    """Returns a parameter for each flag. Those of profiles follow those that any table takes."""
    parameters = [
        _parameter(name, _value_type(OPTIONS[name].kind), _option(name))
        for name in options_up_to(scope)
    ]
    profile = [
        _parameter(name, Path | None, Option(flag_of(name), metavar="FILE", help=text))
        for name, text in _PROFILE_FLAGS.items()
    ]
    split = len(options_up_to(Scope.ANY_TABLE))
    return Signature([*parameters[:split], *profile, *parameters[split:]])


class TableFlags(FlagGroup):
    """Holds what was typed for the flags that any table takes."""

    __signature__ = _signature(Scope.ANY_TABLE)

    def __init__(self, profile: Path | None, save_profile: Path | None, **typed: Any) -> None:
        self.profile, self.save_profile, self._typed = profile, save_profile, typed

    @contextmanager
    def used(self) -> Iterator[ReadOptions]:
        """Yields the options, and saves them as a profile if the command succeeds."""
        options = self.options()
        if self.save_profile:
            check_profile_target(self.save_profile)
        yield options
        if self.save_profile:
            kept, rest = for_any_day(options)
            try:
                kept.save_profile(self.save_profile)
            except Refused as refused:  # the book may be written by now, so this is no refusal
                notify(f"The profile was not saved. {refused}")
            else:
                notify(f"Saved the flags in {self.save_profile}.", *_left_out(rest))

    def options(self) -> ReadOptions:
        """Returns the typed options, over those of the profile if one is named."""
        names = filter(self._typed.__contains__, OPTIONS)
        options = ReadOptions(**{name: _parsed(name, self._typed[name]) for name in names})
        if self.profile is None:
            return options
        profile = ReadOptions.from_profile(self.profile)
        notify(*_one_day_warnings(profile, options))
        return options.over(profile)


class FigureFlags(TableFlags):
    """Holds what was typed for the flags that a table of dates and amounts takes."""

    __signature__ = _signature(Scope.FIGURES)


class EventFlags(TableFlags):
    """Holds what was typed for the flags that a table of events takes."""

    __signature__ = _signature(Scope.EVENTS)


def _left_out(options: ReadOptions) -> Iterator[str]:
    """Yields a notice that names these options as not saved, if there are any."""
    flags = [f"--set {name}={text}" for name, text in options.set.items()]
    flags += [f"--where {name}={v}" for name, each in options.where.items() for v in as_list(each)]
    if flags := flags + [f"--rows {options.rows}"] * bool(options.rows):
        yield f"It leaves out what fits only this file: {', '.join(flags)}. Type that each time."


def _one_day_warnings(profile: ReadOptions, typed: ReadOptions) -> Iterator[str]:
    """Yields a warning for each option of a profile that is seldom true of tomorrow's file."""
    for name in OF_ONE_DAY:
        if name in profile.set and name not in typed.set:
            setting = f"{name}={profile.set[name]}"
            yield f"The profile holds --set {setting}; type --set {name}=... to replace it."
    if profile.rows and not profile.rows.endswith("-") and not typed.rows:
        yield f"The profile holds --rows {profile.rows}, and leaves out any rows after those."


def _pair(text: str, flag: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (key and equals):
        raise Refused(Problem("this has no =", "Write NAME=VALUE", field=flag, value=text))
    return key, value


def _parsed(name: str, typed: Any) -> Any:
    """Returns what was typed for a flag as `ReadOptions` takes it."""
    match OPTIONS[name].kind:
        case ValueKind.TEXTS:
            return tuple(typed or ())
        case ValueKind.TEXT_BY_KEY:
            return text_by_key(typed or (), flag_of(name))
        case ValueKind.TEXTS_BY_KEY:
            return _texts_by_key(typed or (), flag_of(name))
        case _:
            return typed


def _texts_by_key(typed: Iterable[str], flag: str) -> dict[str, list[str]]:
    texts: dict[str, list[str]] = {}
    for key, value in (_pair(text, flag) for text in typed):
        texts.setdefault(key, []).append(value)
    return texts


def text_by_key(typed: Iterable[str], flag: str) -> dict[str, str]:
    """Returns what was typed as NAME=VALUE, and refuses a name with two values."""
    pairs: dict[str, str] = {}
    for text in typed:
        key, value = _pair(text, flag)
        if pairs.setdefault(key, value) != value:
            raise Refused(Problem(f"{key} is given twice", "Keep one", field=flag, value=text))
    return pairs

"""The flags for reading a file, and the profile that keeps one sender's flags for every day."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from typing import Any, Self

from events.messages import message
from events.problems import Problem, Refused, use_one_of
from ledger.common.files import PathOrFile, output_file, path_of, read_input
from ledger.reading.encoding import UNDECODED, decode
from ledger.reading.limits import MOST_TERMS_BYTES, within

_NEW_PROFILE = "Correct it, or write it again with --save-profile"


@dataclass(frozen=True, slots=True, kw_only=True)
class ReadOptions:
    """How to read a file that does not speak for itself. Each option mirrors a flag."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    columns: str | None = None
    rows: str | None = None
    map: Mapping[str, str] = field(default_factory=dict)
    set: Mapping[str, str] = field(default_factory=dict)
    translate: Mapping[str, str] = field(default_factory=dict)
    skip_zero: bool = False
    where: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    ignore: Sequence[str] = ()
    scale: Decimal | int | str | None = None
    hidden: str | None = None
    signed: bool = False
    skip_empty: bool = False

    @classmethod
    def from_profile(cls, source: PathOrFile) -> Self:
        """The options that `save_profile` wrote: TOML, with a key for each."""
        content, name = read_input(source)
        within(len(content), MOST_TERMS_BYTES, message("bytes"), name)
        text, _ = decode(content, name, None, None)
        if UNDECODED.search(text):
            raise Refused(Problem("this profile is not UTF-8", "Save it as UTF-8", name))
        try:
            table = tomllib.loads(text, parse_float=str)
        except (ValueError, RecursionError) as error:
            raise Refused(Problem(f"this is not a profile: {error}", _NEW_PROFILE, name)) from None
        options = {key.replace("-", "_"): value for key, value in table.items()}
        return cls(**{key: _from_toml(key, value, name) for key, value in options.items()})

    def save_profile(self, target: PathOrFile) -> None:
        """Writes these options as a profile. It replaces an earlier profile, and no other file."""
        import tomlkit

        check_profile_target(target)
        text = tomlkit.dumps({name: _for_toml(value) for name, value in self._given().items()})
        if UNDECODED.search(text):
            raise Refused(Problem("a flag holds text that is not Unicode", "Type it again"))
        with output_file(target) as file:
            file.write(text.encode())

    def over(self, profile: "ReadOptions") -> "ReadOptions":
        """The profile's options, with these in place of those that both give."""
        given = self._given()
        for name, value in given.items():
            if isinstance(value, Mapping):
                given[name] = {**getattr(profile, name), **value}
        if self.ignore:
            given["ignore"] = tuple(dict.fromkeys(several(profile.ignore) + several(self.ignore)))
        return replace(profile, **given)

    def _given(self) -> dict[str, Any]:
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        unsaid: tuple[object, ...] = (None, {}, (), [])
        return {
            name: value
            for name, value in values.items()
            if value is not False and value not in unsaid
        }


def several(texts: str | Sequence[str]) -> list[str]:
    return [texts] if isinstance(texts, str) else list(texts)


def check_profile_target(target: PathOrFile) -> None:
    """`--save-profile orders.csv` is an easy slip, and must not cost the orders."""
    if (path := path_of(target)) is None:
        return
    if not path.parent.is_dir():
        raise Refused(Problem("there is no such folder", "Create it first", str(target)))
    if path.is_file() or path.is_dir():
        try:
            ReadOptions.from_profile(target)
        except Refused:
            cause = "this exists and is not a profile, so it is not replaced"
            raise Refused(Problem(cause, "Choose another name", str(target))) from None


def _for_toml(value: object) -> object:
    if isinstance(value, Mapping):
        return {key: _for_toml(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(value)
    return value if isinstance(value, bool) else str(value)


def _from_toml(key: str, value: Any, file: str) -> Any:
    known = [each.name for each in fields(ReadOptions)]
    if key not in known:
        remedy = use_one_of(known)
        raise Refused(Problem("a profile has no such key", remedy, file, None, "key", key))
    usual = getattr(ReadOptions(), key)
    if isinstance(usual, bool):
        kind, fits = "true or false", isinstance(value, bool)
    elif isinstance(usual, dict):
        test = _is_texts if key == "where" else _is_text
        kind, fits = "a table of text", isinstance(value, dict) and all(map(test, value.values()))
    elif isinstance(usual, tuple):
        kind, fits = "a list of text", _is_texts(value)
        value = tuple(several(value)) if fits else value
    else:
        value = str(value) if type(value) is int else value
        kind, fits = "text in quotes", _is_text(value)
    if not fits:
        raise Refused(Problem(f"this takes {kind}", _NEW_PROFILE, file, None, key, str(value)))
    return value


def _is_text(value: object) -> bool:
    return isinstance(value, str)


def _is_texts(value: object) -> bool:
    return _is_text(value) or (isinstance(value, list) and all(map(_is_text, value)))

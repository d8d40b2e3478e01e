"""Reads what `amend --set` names: KEY=VALUE from a command line, or a mapping from Python."""

import json
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any

from events.problems import Problem, Refused
from events.term_keys import TABLES, Key, Keyed, dotted
from events.terms import TERMS, terms_taking
from ledger.common.arguments import investor_id

Settings = Mapping[str, Any] | Iterable[str] | str

_SWITCHES = terms_taking(bool)
_COUNTS = {name for name in terms_taking(int) if not TERMS[name].is_computed}
_SETTING = re.compile(r"""((?:"[^"]*"|'[^']*'|[^=])+)=(.*)""", re.DOTALL)
_QUOTED = r"""(?:"([^"]*)"|'([^']*)')"""
_OWN_KEY = re.compile(rf"(?:{_QUOTED}|(.+?))(?:\.(\w+))?", re.DOTALL)
# A shell takes the quotes out of [{above="5%", rate="20%"}], and out of {junior="VIA"}.
_BARE_TEXT = re.compile(r"(=\s*(?=[0-9][0-9.]*\s*%)|\bjunior\s*=\s*)([0-9.\s]+%|[\w-]+)")


def read_settings(settings: Settings) -> Keyed:
    """Returns each key with its new value. None takes a key out, which leaves it at its default."""
    if isinstance(settings, Mapping):
        pairs = list(settings.items())
    else:
        pairs = [_pair(text) for text in ([settings] if isinstance(settings, str) else settings)]
    found: Keyed = {}
    for name, given in pairs:
        for key, value in _flattened(_key(str(name)), given):
            if found.setdefault(key, value) != value:
                raise _refusal("this is given twice", "Keep one", dotted(key))
    return found


def as_setting(key: Key, value: Any) -> str:
    """Returns the KEY=VALUE that `read_settings` reads as that key and value."""
    quoted = [
        n if n.isalnum() and key[2:] else f"'{n}'" if '"' in n else f'"{n}"' for n in key[1:2]
    ]
    text = _in_toml(value) if isinstance(value, list | dict | bool) else value
    return f"{dotted((key[0], *quoted, *key[2:]))}={'' if text is None else text}"


def _in_toml(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_in_toml, value))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{name} = {_in_toml(each)}' for name, each in value.items())}}}"
    return json.dumps(value, ensure_ascii=False)


def _refusal(cause: str, remedy: str, text: str) -> Refused:
    return Refused(Problem(cause, remedy, field="--set", value=text))


def _pair(text: str) -> tuple[str, str]:
    if not (match := _SETTING.fullmatch(text)):
        raise _refusal("this is not KEY=VALUE", "Write it as management_fee=0.8%", text)
    return match[1], match[2]


def _key(name: str) -> Key:
    """Splits a dotted key. An investor's id may hold dots, or be in quotes."""
    table, _, rest = name.strip().partition(".")
    if table.lower() not in TABLES:
        return (name.strip().lower(),)
    if not (match := _OWN_KEY.fullmatch(rest)):
        return (table.lower(),)
    if table.lower() == "classes" and (match[3] or "").lower().endswith(".priority"):
        remedy = f'Give all of it, as in classes.{match[3]}={{at_least="6%",junior="VIA"}}'
        raise _refusal("this is a part of a priority", remedy, name)
    whose = investor_id(match[1] or match[2] or match[3] or "") or ""
    return (table.lower(), whose, match[4].lower()) if match[4] else (table.lower(), whose)


def _flattened(key: Key, given: Any) -> Iterator[tuple[Key, Any]]:
    """Yields the key with its value, or each key inside it if the value is a table of terms."""
    value = _value(key, given.strip()) if isinstance(given, str) else given
    if key[0] not in TABLES or len(key) == 3 or (value is None and len(key) == 2):
        yield key, value
    elif isinstance(value, Mapping):
        if len(key) == 2:
            yield key, {}
        for name, each in value.items():
            yield from _flattened((*key, name), each)
    else:
        remedy = f"Name one of its terms, as in {key[0]}.{(*key, 'NAME')[1]}.management_fee=0.5%"
        raise _refusal("this is a table of terms", remedy, dotted(key))


def _value(key: Key, text: str) -> Any:
    """Returns the value that a terms file would give for this text."""
    if not text:
        return None
    if key[-1] in _SWITCHES and text.lower() in ("true", "false"):
        return text.lower() == "true"
    if key[-1] in _COUNTS and re.fullmatch("[0-9]{1,9}", text):
        return int(text)
    if quoted := re.fullmatch(_QUOTED, text):
        return quoted[1] or quoted[2] or ""
    if text[0] not in "[{" or key == ("name",):
        return text
    try:
        toml = _BARE_TEXT.sub(lambda bare: bare[1] + json.dumps(bare[2]), text)
        (value,) = tomllib.loads(f"value = {toml}", parse_float=Decimal).values()
    except (ValueError, ArithmeticError, RecursionError):
        remedy = 'Write a list as in a terms file: [{ above = "5%", rate = "20%" }]'
        raise _refusal("this value is not TOML", remedy, f"{dotted(key)}={text}") from None
    return value

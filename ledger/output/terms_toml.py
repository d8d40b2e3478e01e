"""Writes the terms as a TOML file that `init` and `amend --terms` take back unchanged."""

import json
from collections.abc import Iterable
from textwrap import wrap
from typing import Any

import tomlkit

from events.term_keys import TABLES, as_table
from events.terms import Terms


def terms_toml(terms: Terms, comments: Iterable[str] = ()) -> str:
    """Returns the file's text, with the comments above the terms."""
    stated = as_table(terms)
    document = _filled(tomlkit.document(), {k: v for k, v in stated.items() if k not in TABLES})
    for kind in filter(stated.__contains__, TABLES):
        document[kind] = tables = tomlkit.table(is_super_table=True)
        for name, own in stated[kind].items():
            tables[name] = _filled(tomlkit.table(), own)
    head = [line for text in comments for line in wrap(text, 98, subsequent_indent="  ")]
    text = "".join(f"# {line}\n" for line in head) + "\n" * bool(head) + tomlkit.dumps(document)
    # A terminal would obey a control character, and the reader takes a fixed space for a plain one.
    return "".join(
        sign if sign.isprintable() or sign == "\n" else f"\\U{ord(sign):08X}"
        for sign in text.replace("\r\n", "\n")
    )


def _filled(table: Any, values: dict[str, Any]) -> Any:
    """Puts the values into a tomlkit table, with lists inline, and returns the table."""
    for term, value in values.items():
        if isinstance(value, list) and all(isinstance(step, dict) for step in value):
            table[term] = steps = tomlkit.array()
            steps.extend(_filled(tomlkit.inline_table(), step) for step in value)
        else:
            table[term] = _text(value) if isinstance(value, str) else value
    return table


def _text(text: str) -> Any:
    """Returns a TOML 1.0 string. tomlkit would write the escape character as only 1.1 reads it."""
    return tomlkit.value(json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f"))

"""Finds every message in the sources, and brings an area's catalogues into line with them.

    python -m tests.catalogues reports|documents|web [FILE]

This lists what is left to translate. FILE gives translations: a block of five lines for each
message (English, cs, sk, sl, mk), and an empty line between blocks. A plural's forms are parted by
` | `, a context goes before the English as `context :: `, and `~` is a space that does not break.
"""

import ast
import json
import re
import sys
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import write_po

from ledger.output.wording import CATALOGUES, PLURALS, Key, catalogue, words_for

ROOT = Path(__file__).parents[1]
TRANSLATED = [language for language in PLURALS if language != "en"]

# A source belongs to the first area that has its start. All others belong to `documents`.
_SOURCES = {
    # The command line is in English, and so is what only it says.
    None: (
        "ledger/cli/",
        "ledger/output/tables",
    ),
    "documents": ("projections/views/explain/fee_steps/",),
    "web": (
        *("events/", "projections/engine/", "ledger/web/", "ledger/store/", "ledger/reading/"),
        *("ledger/posting/", "ledger/bank/", "ledger/people/", "ledger/common/"),
        *("projections/views/explain/", "projections/views/changes/", "projections/views/cash/"),
        *("projections/views/figures/", "ledger/output/listings/"),
        *("projections/views/audit/people_rows", "ledger/audit/personal_records"),
        *("projections/views/audit/reconciliation", "ledger/audit/reconciling"),
    ),
    "reports": (
        *("projections/reports/", "ledger/documents/publications/"),
        *(f"ledger/documents/templates/{name}" for name in ("house", "factsheet", "publication")),
    ),
}
_LITERALS = {"say": 1, "message": 1, "plural": 2}  # how many literal texts each call starts with
_TYPST_CALL = re.compile(r'\bsay\(\s*("(?:[^"\\]|\\.)*")(?:,\s*sense: "([^"]*)")?')
_NO_LITERAL = object()


def area_of(path):
    """Returns the area whose catalogues hold a source file's messages, or None for English only."""
    name = path.relative_to(ROOT).as_posix()
    return next((area for area, starts in _SOURCES.items() if name.startswith(starts)), "documents")


def _key(name, literals, context):
    literals = literals[: _LITERALS.get(name, 0)]
    if literals and all(isinstance(each, str) for each in literals):
        yield Key(*literals)._replace(context=context)


def in_python(source):
    for call in ast.walk(ast.parse(source)):
        if isinstance(call, ast.Call):
            name = getattr(call.func, "attr", None) or getattr(call.func, "id", None)
            if name in _LITERALS and call.args and isinstance(call.args[0], ast.JoinedStr):
                raise ValueError(f"line {call.lineno}: an f-string cannot be translated")
            if name == "counted" and isinstance(call.args[1], ast.Constant):
                yield Key(f"{{count}} {call.args[1].value}", f"{{count}} {call.args[1].value}s")
            firsts = [call.args[0]] if call.args else []
            if firsts and isinstance(firsts[0], ast.IfExp):
                firsts = [firsts[0].body, firsts[0].orelse]
            context = [each.value for each in call.keywords if each.arg == "context"]
            for first in firsts:
                given = [getattr(each, "value", _NO_LITERAL) for each in (first, *call.args[1:])]
                yield from _key(name, given, getattr(context[0], "value", "") if context else "")


def in_jinja(source):
    from jinja2 import Environment, nodes

    for call in Environment(autoescape=True).parse(source).find_all(nodes.Call):
        name = getattr(call.node, "attr", None) or getattr(call.node, "name", None)
        context = [each.value.value for each in call.kwargs if each.key == "context"]
        given = [getattr(each, "value", _NO_LITERAL) for each in call.args]
        yield from _key(name, given, context[0] if context else "")


def in_typst(source):
    code = "\n".join(line for line in source.splitlines() if not line.lstrip().startswith("//"))
    for literal, context in _TYPST_CALL.findall(code):
        yield Key(json.loads(literal), context=context)


def messages_of(area):
    """Returns the key of each message that the area's sources use."""
    readers = {".py": in_python, ".html": in_jinja, ".typ": in_typst}
    return {
        key
        for package in ("events", "projections", "ledger")
        for path in (ROOT / package).rglob("*.*")
        if path.suffix in readers and area_of(path) == area
        for key in readers[path.suffix](path.read_text(encoding="utf-8"))
    }


def _label(key):
    return f"{key.context} :: " * bool(key.context) + " | ".join(key.english)


def _given(file):
    """Reads a file of new translations, by each message's label and language."""
    given = {}
    for block in Path(file).read_text(encoding="utf-8").strip().split("\n\n"):
        label, *lines = block.strip("\n").split("\n")
        if len(lines) != len(TRANSLATED):
            sys.exit(f"this block needs five lines: {label}")
        for language, line in zip(TRANSLATED, lines, strict=True):
            given[label, language] = tuple(line.replace("~", "\xa0").split(" | "))
    return given


def update(area, given):
    """Rewrites an area's catalogues from its sources. Returns the messages left to translate.

    A translation is kept even if it was in another area's catalogue.
    """
    keys, left = sorted(messages_of(area)), set()
    known = {language: words_for(area, language) for language in TRANSLATED}
    for language in TRANSLATED:
        count, rule = PLURALS[language]
        entries = Catalog(language)
        for key in keys:
            forms = given.get((_label(key), language)) or known[language].get(key)
            if forms is None:
                left.add(_label(key))
                forms = ("",) * count
            if key.many:
                entries.add(key.english, forms, context=key.context or None)
            else:
                entries.add(key.template, forms[0], context=key.context or None)
        for entry in entries:
            entry.flags.clear()
        with (CATALOGUES / area / f"{language}.po").open("wb") as file:
            file.write(
                f'msgid ""\nmsgstr ""\n"Language: {language}\\n"\n'
                '"Content-Type: text/plain; charset=utf-8\\n"\n'
                f'"Plural-Forms: nplurals={count}; plural={rule};\\n"\n\n'.encode()
            )
            write_po(file, entries, width=0, omit_header=True)
    catalogue.cache_clear()
    words_for.cache_clear()
    return sorted(left)


if __name__ == "__main__":
    print(*update(sys.argv[1], _given(sys.argv[2]) if sys.argv[2:] else {}), sep="\n")

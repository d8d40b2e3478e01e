"""The controls that settle a refusal. Each stands for a flag of `post`."""

import dataclasses
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from events.messages import message
from events.problems import Hint
from ledger.output.languages import Language
from ledger.reading import ReadOptions
from ledger.reading.flags import NO_COLUMN
from ledger.reading.read_options import several
from ledger.web.forms.inputs import Input
from ledger.web.forms.submissions import Submission
from ledger.web.words.labels import label, named, word
from ledger.web.words.translation import quoted, without_commands
from ledger.web.workbench.actions import Choices

_READ = "read"
_DEFAULTS = {
    field.name: getattr(ReadOptions(), field.name) for field in dataclasses.fields(ReadOptions)
}
_LABELS = {
    "accounts": message("Accounts file"),
    "accept_move": message("The large move is right"),
    "close": message("Close the period: this is its last valuation"),
    "columns": message("The columns, in order"),
    "date_order": message("Order of day and month"),
    "decimal": message("Decimal mark"),
    "encoding": message("Encoding"),
    "hidden": message("Hidden rows and sheets"),
    "ignore": message("Skip a column"),
    "map": message("Which column is which"),
    "new_investor": message("This is a new investor"),
    "rows": message("Only these rows"),
    "scale": message("Multiply amounts by"),
    "set": message("One value for every row"),
    "sheet": message("Sheet"),
    "signed": message("Redemptions and sales are negative"),
    "skip_empty": message("Skip rows with no amount"),
    "skip_zero": message("Skip rows whose amount is zero"),
    "translate": message("What a word means"),
    "where": message("Which rows to take"),
}
_CANDIDATES = {
    ("date_order", "dmy"): message("day first: 31/01/2024"),
    ("date_order", "mdy"): message("month first: 01/31/2024"),
    ("decimal", ","): message("comma: 1234,50"),
    ("decimal", "."): message("point: 1234.50"),
    ("hidden", "read"): message("read them"),
    ("hidden", "skip"): message("skip them"),
    ("map", NO_COLUMN): message("no column"),
}
_EXAMPLES = {"columns": "date,amount,-", "rows": "7-20", "encoding": "cp1250", "scale": "1000"}
_FLAG = re.compile(r"(?<![\w'-])--([a-z]+(?:-[a-z]+)*)")


def choices_of(form: Submission) -> Choices:
    options: dict[str, Any] = {}
    for name, default in _DEFAULTS.items():
        if name == "where":
            ticked = {column: form.all(f"where.{column}") for column in form.under(name)}
            options[name] = {column: [each[1:] for each in v] for column, v in ticked.items()}
        elif isinstance(default, Mapping):
            options[name] = form.under(name)
        elif isinstance(default, bool):
            options[name] = bool(form.get(f"{_READ}.{name}"))
        elif isinstance(default, tuple):
            options[name] = tuple(form.all(f"{_READ}.{name}"))
        else:
            options[name] = form.get(f"{_READ}.{name}") or None
    return Choices(
        options=ReadOptions(**options),
        close=bool(form.get("close")),
        accept_move=bool(form.get("accept_move")),
        new_investors=tuple(form.all("new_investor")),
    )


def _switch(name: str, text: str, value: str, is_on: bool) -> Input:
    return Input(name, text, value if is_on else "", "switch", {value: text})


def closing(choices: Choices) -> Input:
    return _switch("close", _LABELS["close"], "true", choices.close)


def consents(choices: Choices, hints: Sequence[Hint]) -> Iterator[Input]:
    """Those given, and those that a refusal asks for. No profile keeps them."""
    if choices.accept_move or any(hint.option == "accept_move" for hint in hints):
        yield _switch("accept_move", _LABELS["accept_move"], "true", choices.accept_move)
    doubted = [each for hint in hints if hint.option == "new_investors" for each in hint.candidates]
    for investor in dict.fromkeys([*choices.new_investors, *doubted]):
        text = named(_LABELS["new_investor"], investor)
        yield _switch("new_investor", text, investor, investor in choices.new_investors)


def reading_controls(
    options: ReadOptions, hints: Sequence[Hint]
) -> tuple[list[Input], list[Input]]:
    """Those that were chosen or that a refusal asked for, and then the rest."""
    asked: dict[tuple[str, str], tuple[str, ...]] = {}
    for hint in (*(each for each in hints if each.option in _DEFAULTS), *_chosen(options)):
        earlier = asked.get((hint.option, hint.key), ())
        asked[hint.option, hint.key] = tuple(dict.fromkeys((*earlier, *hint.candidates)))
    rest = [
        name
        for name, default in _DEFAULTS.items()
        if not isinstance(default, Mapping | tuple) and (name, "") not in asked
    ]
    return (
        [each for key, values in asked.items() for each in _controls(options, *key, values)],
        [each for name in rest for each in _controls(options, name, "", ())],
    )


def _chosen(options: ReadOptions) -> Iterator[Hint]:
    for name, default in _DEFAULTS.items():
        value = getattr(options, name)
        if isinstance(default, Mapping):
            for key, each in value.items():
                yield Hint(name, tuple(several(each)) if name == "where" else (), key)
        elif value:
            yield Hint(name, tuple(several(value)) if isinstance(default, tuple) else ())


def _controls(
    options: ReadOptions, option: str, key: str, candidates: tuple[str, ...]
) -> Iterator[Input]:
    default, chosen, name = _DEFAULTS[option], getattr(options, option), f"{_READ}.{option}"
    text = _LABELS.get(option) or label(option)
    if isinstance(default, bool):
        yield _switch(name, text, "true", chosen)
    elif option == "where":
        # Each value comes after a sign, so that a blank cell is a choice too.
        values = {f"={each}": each or message("(blank)") for each in candidates}
        ticked = [f"={each}" for each in several(chosen.get(key, ()))]
        text = named(text, key)
        yield Input(f"where.{key}", text, "", "several", values, ticked=ticked)
    elif isinstance(default, tuple):
        for each in candidates:
            said = named(text, each)
            yield _switch(name, said, each, each in chosen)
    else:
        if isinstance(default, Mapping):
            about = label(key) if option in ("map", "set") else key
            text = named(text, about)
            name, chosen = f"{option}.{key}", chosen.get(key)
        value = "" if chosen is None else str(chosen)
        candidates = candidates or tuple(
            each for of, each in _CANDIDATES if of == option and not key
        )
        if candidates and option != "columns":
            listed = {each: _candidate(option, each) for each in (*candidates, value) if each}
            yield Input(name, text, value, "choice", listed)
        else:
            example = _EXAMPLES.get(option)
            hint = message("Such as {example}", example=example) if example else ""
            yield Input(
                name,
                text,
                value,
                "date" if key == "date" and option == "set" else "text",
                hint=hint,
            )


def _candidate(option: str, value: str) -> str:
    if option in ("set", "translate"):
        return word(value)
    return _CANDIDATES.get((option, value), value)


def without_flags(text: str, language: Language) -> str:
    """The command line's advice, naming controls and pages instead of flags and commands."""

    def control(flag: re.Match[str]) -> str:
        return quoted(language, _LABELS.get(flag[1].replace("-", "_"))) or flag[0]

    return _FLAG.sub(control, without_commands(text, language))

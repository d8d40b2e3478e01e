"""Builds the controls that answer a refusal on a page. Each stands for a flag of `post`."""

from collections.abc import Iterator, Sequence
from typing import Any

from events.messages import Message, message, plural
from events.problems import Hint
from ledger.bank.matching.line_listing import open_lines_notice
from ledger.output.languages import Language
from ledger.reading import ReadOptions
from ledger.reading.option_checks import as_list
from ledger.reading.option_spec import OptionSpec, ValueKind
from ledger.reading.read_options import OPTIONS
from ledger.web.forms.inputs import Input
from ledger.web.forms.submissions import Submission
from ledger.web.words.labels import label, named, word
from ledger.web.words.translation import without_commands
from ledger.web.workbench.actions import Choices

_READ = "read"
_LABELS = {name: spec.label for name, spec in OPTIONS.items()} | {
    "accounts": message("Accounts file"),
    "accept_move": message("The large move is right"),
    "accept_changes": message("I have checked the changed accounts with the payees"),
    "always": message("Always the fund's own"),
    "restate": message("The bank has added to that day"),
    "close": message("Close the period: this is its last valuation"),
    "new_investor": message("This is a new investor"),
}


def choices_of(form: Submission) -> Choices:
    """Returns what a submitted form chose with these controls."""
    return Choices(
        options=ReadOptions(**{name: _submitted(form, name) for name in OPTIONS}),
        close=bool(form.get("close")),
        accept_move=bool(form.get("accept_move")),
        new_investors=tuple(form.all("new_investor")),
        adds_lines=bool(form.get("adds_lines")),
    )


def _submitted(form: Submission, option: str) -> Any:
    """Returns one reading option's value in a submitted form."""
    name = f"{_READ}.{option}"
    match OPTIONS[option].kind:
        case ValueKind.TEXT:
            return form.get(name) or None
        case ValueKind.SWITCH:
            return bool(form.get(name))
        case ValueKind.TEXTS:
            return tuple(form.all(name))
        case ValueKind.TEXT_BY_KEY:
            return form.under(option)
        case ValueKind.TEXTS_BY_KEY:
            ticked = {key: form.all(f"{option}.{key}") for key in form.under(option)}
            return {key: [each[1:] for each in values] for key, values in ticked.items()}


def _switch(name: str, text: str, value: str, is_on: bool) -> Input:
    return Input(name, text, value if is_on else "", "switch", {value: text})


def closing(choices: Choices) -> Input:
    """Returns the switch that closes the period."""
    return _switch("close", _LABELS["close"], "true", choices.close)


def accepting_changes(head: str, is_on: bool) -> Input:
    """Returns the switch that accepts the changed accounts of the book as it is at that hash."""
    return _switch("accepted_at", _LABELS["accept_changes"], head, is_on)


def consents(choices: Choices, hints: Sequence[Hint]) -> Iterator[Input]:
    """Yields a switch for each consent that was given, or that a refusal asks for."""
    if choices.accept_move or any(hint.option == "accept_move" for hint in hints):
        yield _switch("accept_move", _LABELS["accept_move"], "true", choices.accept_move)
    if choices.adds_lines or any(hint.option == "restate" for hint in hints):
        yield _switch("adds_lines", _LABELS["restate"], "true", choices.adds_lines)
    doubted = [each for hint in hints if hint.option == "new_investors" for each in hint.candidates]
    for investor in dict.fromkeys([*choices.new_investors, *doubted]):
        text = named(_LABELS["new_investor"], investor)
        yield _switch("new_investor", text, investor, investor in choices.new_investors)


def reading_controls(
    options: ReadOptions, hints: Sequence[Hint]
) -> tuple[list[Input], list[Input]]:
    """Returns the controls of the options that were chosen or asked for, and the others."""
    asked: dict[tuple[str, str], tuple[str, ...]] = {}
    for hint in (*(each for each in hints if each.option in OPTIONS), *_chosen(options)):
        earlier = asked.get((hint.option, hint.key), ())
        asked[hint.option, hint.key] = tuple(dict.fromkeys((*earlier, *hint.candidates)))
    rest = [
        name
        for name, spec in OPTIONS.items()
        if not spec.kind.is_repeatable and (name, "") not in asked
    ]
    return (
        [each for key, values in asked.items() for each in _controls(options, *key, values)],
        [each for name in rest for each in _controls(options, name, "", ())],
    )


def _chosen(options: ReadOptions) -> Iterator[Hint]:
    """Yields a hint for each option that has a value, so that its control stays on the page."""
    for name, spec in OPTIONS.items():
        value = getattr(options, name)
        is_ticked = spec.kind in (ValueKind.TEXTS, ValueKind.TEXTS_BY_KEY)
        values = value if spec.kind.has_keys else {"": value} if value else {}
        for key, each in values.items():
            yield Hint(name, tuple(as_list(each)) if is_ticked else (), key)


def _controls(
    options: ReadOptions, option: str, key: str, candidates: tuple[str, ...]
) -> Iterator[Input]:
    """Yields the controls of one option, or of one key of it."""
    spec, chosen, name = OPTIONS[option], getattr(options, option), f"{_READ}.{option}"
    match spec.kind:
        case ValueKind.SWITCH:
            yield _switch(name, spec.label, "true", chosen)
        case ValueKind.TEXTS:
            for each in candidates:
                yield _switch(name, named(spec.label, each), each, each in chosen)
        case ValueKind.TEXT:
            yield _text_control(spec, name, spec.label, chosen, candidates or tuple(spec.choices))
        case ValueKind.TEXT_BY_KEY:
            text = named(spec.label, label(key) if spec.keys_are_fields else key)
            yield _text_control(spec, f"{option}.{key}", text, chosen.get(key), candidates)
        case ValueKind.TEXTS_BY_KEY:
            # Each value comes after a sign, so that a blank cell is a choice too.
            values = {f"={each}": each or message("(blank)") for each in candidates}
            ticked = [f"={each}" for each in as_list(chosen.get(key, ()))]
            text = named(spec.label, key)
            yield Input(f"{option}.{key}", text, "", "several", values, ticked=ticked)


def _text_control(
    spec: OptionSpec, name: str, text: str, chosen: object, candidates: tuple[str, ...]
) -> Input:
    """Returns a list to choose from if there are candidates, and otherwise a box to type in."""
    value = "" if chosen is None else str(chosen)
    if candidates and not spec.is_always_typed:
        labels = {
            each: word(each) if spec.values_are_keywords else spec.choices.get(each, each)
            for each in (*candidates, value)
            if each
        }
        return Input(name, text, value, "choice", labels)
    hint = message("Such as {example}", example=spec.example) if spec.example else ""
    return Input(name, text, value, "date" if name == "set.date" else "text", hint=hint)


def without_flags(text: str, language: Language) -> str:
    """Rewrites the command line's advice to name controls and pages, not flags and commands."""
    count = text.arguments.get("count") if isinstance(text, Message) else None
    if isinstance(count, int) and text == open_lines_notice(count):  # both commands are one page
        text = plural("{count} bank line is open.", "{count} bank lines are open.", count)
    return without_commands(text, language, _LABELS)

"""Builds the controls that answer a refusal on a page. Each stands for a flag of `post`."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from events.messages import Message, message, plural
from events.problems import Hint, Problem, Refused
from ledger.bank.matching.line_listing import open_lines_notice
from ledger.output.languages import Language
from ledger.reading import ReadOptions
from ledger.reading.option_checks import NO_COLUMN, as_list
from ledger.reading.option_spec import OptionSpec, ValueKind, flag_of
from ledger.reading.read_options import OPTIONS
from ledger.reading.table_kinds import EVENTS, TableKind
from ledger.web.forms.inputs import SAMPLE_DAY, Input
from ledger.web.forms.submissions import Submission, field_name
from ledger.web.words.labels import label, named, of_a_person, word
from ledger.web.words.translation import quoted, without_commands
from ledger.web.workbench.actions import Choices

_READ, _COLUMN = "read", "column"
_FOR_FILES = re.compile("|".join(map(flag_of, OPTIONS)))
_LABELS = {name: spec.label for name, spec in OPTIONS.items()} | {
    "accounts": message("Accounts file"),
    "accept_move": message("The large move is right"),
    "accept_changes": message("I have checked the changed accounts with the payees"),
    "always": message("Always the fund's own"),
    "exception": message("Reason for the exception"),
    "let_stand": message("Let the error stand"),
    "restate": message("The bank has added to that day"),
    "close": message("Close the period: this is its last valuation"),
    "new_investor": message("This is a new investor"),
}


def choices_of(form: Submission) -> Choices:
    """Returns what a submitted form chose with these controls."""
    options = {name: _submitted(form, name) for name in OPTIONS}
    for heading, field in form.under(_COLUMN).items():
        if options["map"].get(field, NO_COLUMN) not in (NO_COLUMN, heading):
            cause = message("two columns are chosen for {field}", field=label(field))
            raise Refused(Problem(cause, message("Go back, and choose one of the two")))
        options["map"][field] = heading
    return Choices(
        options=ReadOptions(**options),
        close=bool(form.get("close")),
        accept_move=bool(form.get("accept_move")),
        new_investors=tuple(form.all("new_investor")),
        adds_lines=bool(form.get("adds_lines")),
        exception=form.get("exception"),
        lets_stand=bool(form.get("lets_stand")),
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
    """Yields a control for each consent that was given, or that a refusal asks for."""
    if choices.accept_move or any(hint.option == "accept_move" for hint in hints):
        yield _switch("accept_move", _LABELS["accept_move"], "true", choices.accept_move)
    if choices.adds_lines or any(hint.option == "restate" for hint in hints):
        yield _switch("adds_lines", _LABELS["restate"], "true", choices.adds_lines)
    if choices.exception or any(hint.option == "exception" for hint in hints):
        yield Input("exception", _LABELS["exception"], choices.exception)
    if choices.lets_stand or any(hint.option == "let_stand" for hint in hints):
        yield _switch("lets_stand", _LABELS["let_stand"], "true", choices.lets_stand)
    doubted = [each for hint in hints if hint.option == "new_investors" for each in hint.candidates]
    for investor in dict.fromkeys([*choices.new_investors, *doubted]):
        text = named(_LABELS["new_investor"], investor)
        yield _switch("new_investor", text, investor, investor in choices.new_investors)


def saving_inputs(taken_name: str) -> Iterator[Input]:
    """Yields the input for a profile's name, and the switch that replaces one of a taken name."""
    fault = message("Another profile has this name.") if taken_name else ""
    yield Input("name", message("Profile's name"), taken_name, is_required=True, fault=fault)
    if taken_name:
        text = message("Replace the profile “{name}”", name=taken_name)
        yield _switch("replace", text, taken_name, is_on=False)


def column_controls(headings: Sequence[str], table_kind: TableKind) -> list[Input]:
    """Returns, for each column that is not read, a list of the fields that it could hold."""
    label_of = label if table_kind is EVENTS else of_a_person
    fields = {name: label_of(name) for name in table_kind.fields}
    return [Input(field_name(_COLUMN, each), each, "", "choice", fields) for each in headings]


def reading_controls(
    options: ReadOptions, hints: Sequence[Hint], unread: Sequence[str]
) -> tuple[list[Input], list[Input]]:
    """Returns the controls of the options that were chosen or asked for, and the others."""
    asked: dict[tuple[str, str], tuple[str, ...]] = {}
    for hint in (*(each for each in hints if each.option in OPTIONS), *_chosen(options, unread)):
        is_missing = hint.option == "map" and hint.key not in options.map
        if is_missing and unread and NO_COLUMN not in hint.candidates:
            continue  # each column that is not read has a control of its own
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


def _chosen(options: ReadOptions, unread: Sequence[str]) -> Iterator[Hint]:
    """Yields a hint for each option that has a value, so that its control stays on the page."""
    for name, spec in OPTIONS.items():
        value = getattr(options, name)
        is_ticked = spec.kind in (ValueKind.TEXTS, ValueKind.TEXTS_BY_KEY)
        values = value if spec.kind.has_keys else {"": value} if value else {}
        for key, each in values.items():
            others = (each, *unread) if name == "map" else ()
            yield Hint(name, tuple(as_list(each)) if is_ticked else others, key)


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
            yield _text_control(spec, field_name(option, key), text, chosen.get(key), candidates)
        case ValueKind.TEXTS_BY_KEY:
            # Each value comes after a sign, so that a blank cell is a choice too.
            values = {f"={each}": each or message("(blank)") for each in candidates}
            ticked = [f"={each}" for each in as_list(chosen.get(key, ()))]
            text = named(spec.label, key)
            yield Input(field_name(option, key), text, "", "several", values, ticked=ticked)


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


def for_a_form(problem: Problem, language: Language) -> str:
    """Says a problem of a short form, naming fields by their labels and no option for files."""
    # Advice that only the command line gives is in English. Here a switch stands for it.
    is_said = isinstance(problem.remedy, Message) or not problem.settled_by
    parts = re.split(r"(?<=[.;]) ", without_commands(problem.remedy if is_said else "", language))
    remedy = " ".join(each for each in parts if not _FOR_FILES.search(each)).rstrip(".;")
    remedy = remedy.replace(str(SAMPLE_DAY), language.translate(SAMPLE_DAY))
    for name in re.findall(r"`(\w+)`", remedy):
        text = label(name) if name in EVENTS.fields else word(name)
        remedy = remedy.replace(f"`{name}`", quoted(language, text))
    return str(Problem(without_flags(problem.cause, language), without_flags(remedy, language)))


def without_flags(text: str, language: Language) -> str:
    """Rewrites the command line's advice to name controls and pages, not flags and commands."""
    count = text.arguments.get("count") if isinstance(text, Message) else None
    if isinstance(count, int) and text == open_lines_notice(count):  # both commands are one page
        text = plural("{count} bank line is open.", "{count} bank lines are open.", count)
    return without_commands(text, language, _LABELS)

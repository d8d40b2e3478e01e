"""Puts the steps of an explanation into another language."""

from collections.abc import Sequence
from decimal import Decimal
from typing import TYPE_CHECKING

from attrs import evolve

from events.messages import joined, message
from events.terms import Terms
from ledger.documents import DocumentOptions, phrases
from ledger.output import tables
from ledger.output.cells import Cell, for_people, short_hash
from ledger.output.table import Heading, Table
from projections.views.explain.explanation import Step

if TYPE_CHECKING:
    from ledger.output.languages import Language

_HEADINGS = {
    "class": message("Class", context="of units"),
    "step": message("Step"),
    "value": message("Value"),
    "working": message("Working"),
    "refs": message("Refs"),
}


def asked_for(terms: Terms, options: DocumentOptions) -> "Language | None":
    """Returns the language that the options name, or None if the steps stay as they are."""
    if options == DocumentOptions():
        return None
    from ledger.output.languages import language_of

    language = language_of(terms, "documents", options.language, options.wording)
    return language if is_translated(language, options) else None


def is_translated(language: "Language", options: DocumentOptions) -> bool:
    return language.code != "en" or options.wording is not None


def translated(steps: Sequence[Step], language: "Language") -> list[Step]:
    """Returns the steps with their workings translated. Their names stay, for scripts."""
    return [evolve(step, working=language.translate(step.working)) for step in steps]


def translated_table(
    investor: str, steps: Sequence[Step], language: "Language", heading: Heading
) -> Table:
    """Returns the steps as a table for people, with every word and number in the language."""
    from ledger.documents.workings.step_names import step_name

    def spell(cell: Cell) -> str:
        return language.spell.number(cell) if isinstance(cell, Decimal) else for_people(cell)

    say = language.translate
    titled = [evolve(s, step=say(step_name(s.step))) for s in translated(steps, language)]
    table = tables.explanation(investor, titled)
    only_class = "" if "class" in table.layout.shown else steps[0].share_class
    title = [investor, only_class and phrases.class_name(only_class), say(steps[0].date)]
    state = [
        message("amounts in {currency}", currency=heading.currency),
        message(
            "Log position {seq}, hash {hash}", seq=str(heading.seq), hash=short_hash(heading.hash)
        ),
    ]
    labels = {name: say(text) for name, text in _HEADINGS.items()}
    return evolve(
        table,
        title=say(joined(title, " · ")),
        subtitle=say(joined(state, " · ")),
        layout=evolve(table.layout, labels=labels, spell=spell),
    )

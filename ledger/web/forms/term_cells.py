"""Turns a term's value into the texts of its fields on a page, and those texts back into a value.

A term's cells are named by its parts: "" for a plain value, "junior" for a part of a priority, and
"2.rate" for a part of the second step of a list.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from attrs import Factory, define, frozen

from events.declaring import Declared, Since, types_in
from events.fields import Day, Money, Percentage, PerUnit
from events.messages import message
from events.problems import Problem
from events.schemes import NO_BENCHMARK
from events.term_keys import Key, dotted
from events.terms import Distributor, Terms
from ledger.output.languages import Language
from ledger.reading.raw_table import Unreadable
from ledger.reading.typed_entry import read_number
from ledger.reading.values.dates import in_iso_form
from ledger.web.forms.short_forms import decimal_mark

Cells = dict[str, str]

NOTHING = "nothing"  # the cell by which a class or an investor has an empty list of its own
SWITCH = {"true": message("yes"), "false": message("no")}


@frozen
class Field:
    """Says what a term, or a part of one, can hold. It reads that off the declaration."""

    model: type[Declared]
    name: str

    @classmethod
    def of(cls, key: Key) -> "Field":
        return cls(Distributor if key[0] == "distributors" else Terms, key[-1])

    @property
    def declared(self) -> Since:
        return self.model.declarations[self.name]

    @property
    def is_required(self) -> bool:
        return self.model.model_fields[self.name].is_required()

    @property
    def default(self) -> Any:
        about = self.model.model_fields[self.name]
        return None if self.is_required else about.get_default(call_default_factory=True)

    @property
    def _types(self) -> list[Any]:
        return list(types_in(self.model.model_fields[self.name].rebuild_annotation()))

    def takes(self, kind: Any) -> bool:
        """Tells whether it can hold a type, or a kind of value that `events.fields` validates."""
        return getattr(kind, "__metadata__", [kind])[0] in self._types

    @property
    def parts(self) -> list["Field"]:
        """Returns the fields of its table, or of each of its steps. A rate comes first."""
        models = (each for each in self._types if isinstance(each, type(Declared)))
        found = [Field(model, name) for model in models for name in model.model_fields]
        return sorted(found, key=lambda part: part.name != "rate")

    @property
    def is_list(self) -> bool:
        return bool(getattr(self.declared, "list_of", None))

    @property
    def words(self) -> Mapping[str, str]:
        """Returns the words that it takes, each with its label."""
        if self.name == "benchmark":
            return {NO_BENCHMARK: message("none")}
        choices = self.declared.choices
        return SWITCH if self.takes(bool) else {word: each.label for word, each in choices.items()}

    @property
    def is_chosen(self) -> bool:
        """Tells whether it takes nothing but its words."""
        return self.takes(bool) or (bool(self.declared.choices) and not self.takes(int))


def steps_in(cells: Cells) -> list[Cells]:
    """Returns the cells of each step that is filled in, by their parts."""
    steps: dict[str, Cells] = {}
    for name, text in cells.items():
        number, _, part = name.partition(".")
        if part and text:
            steps.setdefault(number, {})[part] = text
    return list(steps.values())


def cells_of(field: Field, value: Any, language: Language) -> Cells:
    """Returns the cells of a value, which is given as a terms file states it."""
    if not field.parts:
        return {"": _text(field, value, language)}
    if not field.is_list:
        return {part.name: _text(part, value.get(part.name), language) for part in field.parts}
    steps = [{"rate": value}] if isinstance(value, str) else value
    return {
        f"{number}.{part.name}": _text(part, step.get(part.name), language)
        for number, step in enumerate(steps, 1)
        for part in field.parts
    } or {NOTHING: "true"}


def _text(field: Field, value: Any, language: Language) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(value).lower()
        case list():
            return "\n".join(value)
        case str() if value in field.words and not field.is_chosen:
            return language.say(field.words[value])
        case str() if any(map(field.takes, (Percentage, Money, PerUnit))):
            return value.replace(".", decimal_mark(language))
    return str(value)


@define
class CellReader:
    """Reads cells as a terms file would state them, and notes what cannot be read."""

    language: Language
    terms: Terms  # whose currency an amount may name
    problems: list[Problem] = Factory(list)

    def value(self, key: Key, cells: Cells) -> Any:
        """Returns a term's value. None leaves it unset, as only some of the fund's own can be."""
        field, is_own = Field.of(key), len(key) > 1
        if not any(cells.values()) or (NOTHING in cells and not steps_in(cells)):
            if field.is_list and not field.takes(str):
                return None if is_own and not cells.get(NOTHING) else []
            return (
                None if is_own or not (field.is_required or field.default) else self._missing(key)
            )
        if not field.parts:
            text = cells.get("", "")
            if field.is_list:
                return [line for line in text.splitlines() if line.strip()]
            return self._read(field, key, text)
        if not field.is_list:
            return dict(self._parts(field, key, cells))
        steps = steps_in(cells)
        if cells.get(NOTHING):
            cause = message("a rate is given, and it is also ticked that there is no fee")
            self.problems.append(Problem(cause, message("Keep one"), field=dotted(key)))
        if field.takes(str) and [list(step) for step in steps] == [["rate"]]:
            return self._read(field.parts[0], key, steps[0]["rate"])
        from_nothing = {part.name: "0" for part in field.parts if part.takes(Money)}
        steps[:1] = [from_nothing | first for first in steps[:1]]
        return [dict(self._parts(field, (*key, str(n)), each)) for n, each in enumerate(steps, 1)]

    def _parts(self, field: Field, key: Key, cells: Cells) -> Iterator[tuple[str, Any]]:
        for part in field.parts:
            if text := cells.get(part.name):
                yield part.name, self._read(part, (*key, part.name), text)
            elif part.is_required:
                self._missing((*key, part.name))

    def _missing(self, key: Key) -> str:
        cause, remedy = message("this is missing"), message("Fill it in")
        self.problems.append(Problem(cause, remedy, field=dotted(key)))
        return ""

    def _read(self, field: Field, key: Key, text: str) -> Any:
        mark = decimal_mark(self.language)
        for word, label in () if field.is_chosen else field.words.items():
            if text.casefold() == self.language.say(label).casefold():
                return word
        if field.takes(bool):
            return {"true": True, "false": False}.get(text, text)
        if field.takes(int) and re.fullmatch("-?[0-9]{1,9}", text):
            return int(text)
        if field.takes(Percentage):
            return text.replace(mark, ".")
        if field.takes(Money) or field.takes(PerUnit):
            is_fine = field.takes(PerUnit) or self.terms.minor_unit > 2
            number = read_number(text, self.terms, mark, may_have_thousandths=is_fine)
            if isinstance(number, Unreadable):
                self.problems.append(Problem(number.cause, number.remedy, field=dotted(key)))
            return number
        return in_iso_form(text) if field.takes(Day) else text

"""Builds the form of a fund's terms from their declarations, and reads what was typed into it."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from typing import Self

from attrs import Factory, define, evolve, frozen

from events.declaring import Amended
from events.fields import FIRST_DAY, Day
from events.messages import joined, message
from events.money import minor_unit_of
from events.problems import Problem, Refused
from events.schemes import Scheme
from events.term_conflicts import NOT_WITH_FIXED_UNITS
from events.term_keys import (
    TABLES,
    Key,
    Keyed,
    as_stated,
    as_table,
    dotted,
    keyed,
    table_title,
    unkeyed,
)
from events.terms import TERMS, ClassTerms, Distributor, OwnTerms, Terms
from events.validation import to_terms
from ledger.common.arguments import investor_id
from ledger.output.languages import Language
from ledger.reading.raw_table import Unreadable
from ledger.reading.values.dates import read_typed_date
from ledger.web.forms.inputs import Input
from ledger.web.forms.submissions import Submission, field_name
from ledger.web.forms.term_cells import NOTHING, CellReader, Cells, Field, cells_of, steps_in
from ledger.web.words.labels import LANGUAGES

_MOST_INVESTORS_SHOWN = 20
_SPARE_STEPS = 3
_NOT_IN_USE: tuple[object, ...] = (None, [], False, "0%", "on_dealing")
_OF_THE_FUND = [
    name
    for name, term in TERMS.items()
    if not term.is_computed and name not in (*TABLES, "priority")
]
_OWN_TERMS = {
    "classes": list(ClassTerms.model_fields),
    "investors": list(OwnTerms.model_fields),
    "distributors": list(Distributor.model_fields),
}
_DEFAULTS = {name: as_stated(Field(Terms, name).default) for name in _OF_THE_FUND}
_FIXED, _FEES = message("Fixed at the launch"), message("Fees and charges")
_OTHERS = message("Dealing, cash and documents")
_HINTS = {
    "valuation_basis": message(
        "What the valuations that you will post include. A wrong choice turns deposits into gains."
    ),
    "performance_fee": message(
        "Empty for no fee. If all of the gain pays it, write 0% as the return."
    ),
    "initial_price": message("For a running fund, the price on the day that it moves in"),
    "performance_period": message("Empty if it is the fee period"),
    "initial_mark": message("Only for a fund that moves in during a performance period"),
    "bank_accounts": message("One on each line"),
}
_EXAMPLES = {"currency": "EUR", "locale": "cs", "cut_off": "12:00", "time_zone": "Europe/Prague"}


@frozen
class Control:
    """Holds the inputs of one term: a row of them for each step, and some spare rows."""

    label: str
    rows: Sequence[Sequence[Input]]
    spare: Sequence[Sequence[Input]] = ()
    hint: str = ""


@frozen
class Section:
    """Holds some of the fund's terms, or one table's with the inputs that add to and remove it."""

    title: str
    controls: Sequence[Control]
    inputs: Sequence[Input] = ()
    is_open: bool = True
    can_add: bool = False


@define
class TermsForm:
    """Holds what the form shows. A table of `base` that it does not show stays as it is."""

    base: Terms
    language: Language
    cells: dict[Key, Cells] = Factory(dict)
    tables: dict[Key, bool] = Factory(dict)  # whether each is to be removed
    new: list[Key] = Factory(list)  # the terms and tables that were not on the page before
    problems: list[Problem] = Factory(list)  # those that no input has taken yet
    start: str | None = None  # the typed day of an amendment, if it needs one
    is_as_sent: bool = False
    _values: Keyed = Factory(dict)

    @classmethod
    def of(cls, terms: Terms, language: Language) -> Self:
        """Returns the form filled in with those terms."""
        form, hidden = cls(terms, language), set(sorted(terms.investors)[_MOST_INVESTORS_SHOWN:])
        form._values = keyed(as_table(terms))
        form._show(
            {k: v for k, v in form._values.items() if k[0] != "investors" or k[1] not in hidden}
        )
        form._show_defaults()
        return form

    @classmethod
    def sent(cls, submission: Submission, base: Terms, language: Language) -> Self:
        """Returns the form as it was sent, with what it asked to add and what applies now."""
        form, stated = cls(base, language, is_as_sent=True), keyed(as_table(base))
        typed: dict[str, Cells] = {}
        for name, text in submission.fields:
            term, _, part = name.rpartition(":")
            typed.setdefault(term, {})[part] = text.strip()
        for kind in TABLES:
            for name in submission.under(kind):
                form.tables[kind, name] = bool(submission.get(f"remove.{kind}.{name}"))
        for key in form._keys():
            cells = typed.get(f"cell.{dotted(key)}", {})
            # A "no" in one part of an emptied table, such as a priority, does not keep the table.
            is_filled = any(text and (text != "false" or not part) for part, text in cells.items())
            if is_filled or (cells and len(key) == 1):
                form.cells[key] = cells
            elif len(key) > 1 and submission.get(f"add.{dotted(key[:2])}") == key[2]:
                form.cells[key] = {}
                form.new.append(key)
        for kind in TABLES:
            if name := investor_id(submission.get(f"new.{kind}") or None) or "":
                form.new.append(table := (kind, name))
                if table not in form.tables:
                    form._show({table: {}} | {k: v for k, v in stated.items() if k[:2] == table})
        form._read({k: v for k, v in stated.items() if k[1:] and k[:2] not in form.tables})
        form.new += form._show_defaults()
        return form

    def _keys(self) -> Iterator[Key]:
        yield from ((name,) for name in _OF_THE_FUND)
        yield from ((*table, name) for table in self.tables for name in _OWN_TERMS[table[0]])

    def _show(self, values: Keyed) -> None:
        for key, value in values.items():
            if len(key) == 2:
                self.tables[key] = False
            elif len(key) > 1 or self._is_needed(key):
                self.cells[key] = cells_of(Field.of(key), value, self.language)

    def _show_defaults(self) -> list[Key]:
        """Adds the fund's terms that apply and are not on the form yet, and returns them."""
        keys = [(name,) for name in _OF_THE_FUND if (name,) not in self.cells]
        self._show({key: _DEFAULTS.get(key[0]) for key in keys})
        return [key for key in keys if key in self.cells]

    def _read(self, not_shown: Keyed) -> None:
        reader = CellReader(self.language, self._in_typed_currency())
        values: Keyed = {table: {} for table, is_removed in self.tables.items() if not is_removed}
        for key, cells in self.cells.items():
            if not self.tables.get(key[:2]) and (value := reader.value(key, cells)) is not None:
                values[key] = value
        self._values, self.problems = values | not_shown, reader.problems

    def _in_typed_currency(self) -> Terms:
        """Returns the terms by which amounts are read, as the form may name another currency."""
        currency = self.cells.get(("currency",), {}).get("", "").upper()
        if (places := minor_unit_of(currency)) is None:
            return self.base
        return self.base.model_copy(update={"currency": currency, "minor_unit": places})

    def terms(self) -> Terms | None:
        """Returns the terms that were typed, or else notes their problems."""
        try:
            terms = to_terms(unkeyed(self._values), "")
        except Refused as refused:
            noted = tuple(f"{each.field}." for each in self.problems)
            self.problems += [p for p in refused.problems if not f"{p.field}.".startswith(noted)]
            return None
        return None if self.problems else terms

    def first_day(self) -> dt.date | None:
        """Returns the day from which the terms are to apply, or else notes its problem."""
        found = FIRST_DAY if self.start is None else read_typed_date(self.start)
        if isinstance(found, dt.date):
            return found
        missing = Unreadable(message("this is missing"), message("Fill it in"))
        fault = found if self.start and isinstance(found, Unreadable) else missing
        self.problems.append(Problem(fault.cause, fault.remedy, field="from"))
        return None

    @property
    def _is_unit_fund(self) -> bool:
        return self._values.get(("fees_by",)) == "class"

    def _is_needed(self, key: Key) -> bool:
        """Tells whether a term of the fund is shown. One that is set is, so that none is lost."""
        default = _DEFAULTS.get(key[0])
        return self._applies(key) or self._values.get(key, default) != default

    def _applies(self, key: Key) -> bool:
        term = TERMS[key[-1]]
        if self._is_unit_fund:
            is_a_fee = term.amended in (Amended.NEXT_FEE_PERIOD, Amended.NEXT_PERFORMANCE_PERIOD)
            if len(self._choices(Field.of(key))) == 1 < len(term.choices) or (
                key[0] == "investors" and is_a_fee
            ):
                return False
        elif term.needs_fixed_units:
            return False
        others = (v for k, v in self._values.items() if k[-1] == term.matters_with and len(k) != 2)
        return not term.matters_with or any(value not in _NOT_IN_USE for value in others)

    def _choices(self, field: Field, chosen: str = "") -> dict[str, str]:
        refused = NOT_WITH_FIXED_UNITS.get(field.name, ())[: self._is_unit_fund]
        words = LANGUAGES if field.name == "language" else field.words
        return {word: text for word, text in words.items() if word == chosen or word not in refused}

    def hidden(self) -> dict[str, str]:
        """Returns the hidden fields, which name the tables that are shown."""
        return {field_name(*table): "shown" for table in self.tables}

    def sections(self, *, is_launched: bool) -> list[Section]:
        """Returns what to draw. Each input takes its own problems out of `problems`."""
        groups: dict[str, list[Control]] = {_FIXED: [], _FEES: [], _OTHERS: []}
        for name in sorted(_OF_THE_FUND, key=_place_of):
            if name != "name" and (name,) in self.cells and self._is_needed((name,)):
                is_fixed = TERMS[name].amended is Amended.NEVER_AFTER_LAUNCH
                group = _FIXED if is_fixed else _FEES if name in Scheme.model_fields else _OTHERS
                groups[group].append(self._control((name,)))
        closed = (_FIXED, _OTHERS) if is_launched else (_OTHERS,)
        found = [Section(message("Fund"), [self._control(("name",))], list(self._start()))]
        for title, controls in groups.items():
            inputs = (each for control in controls for row in control.rows for each in row)
            is_open = title not in closed or any(each.has_focus for each in inputs)
            found.append(Section(title, controls, is_open=is_open))
        return [*found, *map(self._table, self.tables), self._adding()]

    def _start(self) -> Iterator[Input]:
        if self.start is not None:
            hint = message("A new fee waits for the next period to begin.")
            field = Input("from", message("Amended from"), self.start, "date", hint=hint)
            yield self._with_problems(field, lambda place: place == "from")

    def _with_problems(self, field: Input, is_its_place: Callable[[str], bool]) -> Input:
        """Moves the problems of an input to its side."""
        own = [each for each in self.problems if is_its_place(each.field)]
        self.problems = [each for each in self.problems if each not in own]
        fault = joined((each.cause for each in own), " ")
        return evolve(field, fault=fault, has_focus=field.has_focus or bool(own))

    def _table(self, table: Key) -> Section:
        keys, inputs = [(*table, name) for name in _OWN_TERMS[table[0]]], []
        if table[0] != "distributors":
            more = {
                k[2]: TERMS[k[2]].label for k in keys if k not in self.cells and self._applies(k)
            }
            keys = [key for key in keys if key in self.cells]
            hint = message("What is left out or empty is as for the fund")
            name, text = field_name("add", dotted(table)), message("Add a term of its own")
            inputs.append(Input(name, text, "", "choice", more, hint, has_focus=table in self.new))
        name, words = field_name("remove", dotted(table)), message("Take this out of the terms")
        inputs.append(Input(name, words, "true" * self.tables[table], "switch", {"true": words}))
        return Section(
            table_title(*table), list(map(self._control, keys)), inputs, can_add=len(inputs) > 1
        )

    def _adding(self) -> Section:
        hint = message("Their id. It also opens an investor's terms that are not shown here.")
        inputs = [
            Input("new.classes", message("Another class"), hint=message("A short name, such as A")),
            Input("new.investors", message("An investor with terms of their own"), hint=hint),
            Input("new.distributors", message("Another distributor")),
        ]
        return Section(message("Classes, investors and distributors"), [], inputs, can_add=True)

    def _control(self, key: Key) -> Control:
        field, cells = Field.of(key), self.cells.get(key, {})
        label, hint = field.declared.label, _HINTS.get(field.name, "") if len(key) == 1 else ""
        if not field.parts:
            return Control("", [[self._input(key, field, "", cells.get("", ""), hint)]])
        steps = (steps_in(cells) or [{}]) if field.is_list else [cells]
        rows = [
            [
                self._input(
                    key, part, f"{number}." * field.is_list + part.name, step.get(part.name, "")
                )
                for part in field.parts
            ]
            for number, step in enumerate([*steps, *[{}] * _SPARE_STEPS * field.is_list], 1)
        ]
        rows, spare = rows[: len(steps)], rows[len(steps) :]
        if field.takes(str) and field.is_list:
            hint = message("For one rate, leave the second field empty.")
        elif field.is_list and len(key) > 1:
            name, text = _cell_name(key, NOTHING), message("There is no performance fee.")
            rows.append([Input(name, text, cells.get(NOTHING, ""), "switch", {"true": text})])
        return Control(label, rows, spare, hint)

    def _input(self, key: Key, field: Field, part: str, text: str, hint: str = "") -> Input:
        """Returns one input. The first of a term also takes the problems of the whole term."""
        is_first = not part or part.removeprefix("1.") == Field.of(key).parts[0].name
        places = {dotted((*key, part)), *[dotted(key)] * is_first}
        if example := _EXAMPLES.get(field.name, ""):
            hint = message("Such as {example}", example=example)
        found = self._with_problems(
            Input(
                _cell_name(key, part),
                field.declared.label,
                text,
                hint=hint,
                has_focus=is_first and key in self.new,
            ),
            lambda place: place in places or (not part and place.startswith(f"{dotted(key)}.")),
        )
        if field.is_chosen:
            is_required = len(key) == 1 and (field.is_required or field.default is not None)
            return evolve(
                found, kind="choice", choices=self._choices(field, text), is_required=is_required
            )
        return evolve(
            found, kind="lines" if field.is_list else "date" if field.takes(Day) else "text"
        )


def _place_of(name: str) -> tuple[bool, bool, int]:
    """Puts the kind of fund first, and keeps the terms of each fee together."""
    amended = TERMS[name].amended
    return name != "fees_by", amended is Amended.FROM_ITS_DATE, amended.value


def _cell_name(key: Key, part: str) -> str:
    return field_name("cell", f"{dotted(key)}:{part}")

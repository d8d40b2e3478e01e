"""Offers the terms to try one value at a time, and turns a chosen one into a setting."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from events.messages import joined, message
from events.problems import Problem, Refused, refuse_any
from events.term_keys import TABLES, Key, as_stated, as_table, dotted, key_label
from events.terms import TERMS, ClassTerms, Terms
from ledger.output.languages import Language
from ledger.posting.amending import terms_with
from ledger.posting.settings import as_setting, read_settings
from ledger.posting.trying_terms import NOT_TO_BE_TRIED
from ledger.web.forms.term_cells import CellReader, Cells, Field, cells_of
from ledger.web.words.labels import named, value_of_key

# The form offers the terms that can move a figure. An address may name any other.
_NOT_OFFERED = {
    *(*NOT_TO_BE_TRIED, *TABLES, "name", "minor_unit", "max_move", "locale", "language", "isin"),
    *("settlement", "settlement_days", "error_threshold", "risk_proxy", "bank_accounts"),
    *("show_units", "minimum_first", "minimum_further", "minimum_holding", "lock_up_months"),
}
_NO_TIER_YET = [{"rate": "0%", "above": "0%"}]


class WhatIfForm:
    """Holds the settings that are being tried, and the terms as those leave them."""

    def __init__(self, terms: Terms, settings: Sequence[str], language: Language) -> None:
        self._terms, self._settings, self._language = terms, settings, language
        self._is_read = False
        with suppress(Refused):  # the replay says why
            self._terms, self._is_read = terms_with(read_settings(settings), terms, "--set"), True

    def tried(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        """Yields each setting in words, with the settings that are left without it."""
        for setting in self._settings:
            keys = read_settings(setting) if self._is_read else {}
            words = joined(named(key_label(key), value_of_key(self._terms, key)) for key in keys)
            yield words or setting, tuple(each for each in self._settings if each != setting)

    def _keys(self) -> list[Key]:
        names = [name for name in TERMS if name not in _NOT_OFFERED and self._terms.can_have(name)]
        own = [
            ("classes", c, name)
            for c in self._terms.classes
            for name in names
            if name in ClassTerms.model_fields
        ]
        return [*((name,) for name in names), *own]

    def _cells(self) -> Iterator[tuple[Key, Cells]]:
        """Yields each term that is typed, with the texts of its present value."""
        for key in self._keys():
            field = Field.of(key)
            value = as_table(self._terms.scheme_of("", key[1] if key[1:] else "")).get(key[-1])
            if not field.is_chosen and (value is not None or not field.parts):
                yield key, cells_of(field, _NO_TIER_YET if value == [] else value, self._language)

    def typed(self) -> dict[str, str]:
        """Returns the values that can be typed, each under a label that says what it is now."""
        offered = {}
        for key, cells in self._cells():
            labels = {part.name: part.declared.label for part in Field.of(key).parts}
            filled = {cell: text for cell, text in cells.items() if text} or cells
            for cell, text in filled.items():
                number, _, part = cell.rpartition(".")
                step = number if any(other.startswith("2.") for other in cells) else ""
                words = [
                    joined([key_label(key), step], " "),
                    labels[part] if len(filled) > 1 else "",
                ]
                offered[f"{dotted(key)}:{cell}"] = named(joined(words, ", "), text or "–")
        return offered

    def picked(self) -> dict[str, str]:
        """Returns the settings of the terms that have only a few values."""
        return {
            as_setting(key, word): named(key_label(key), words)
            for key in self._keys()
            if Field.of(key).is_chosen
            for word, words in Field.of(key).words.items()
        }

    def plus(self, term: str | None, text: str | None, choice: str | None) -> tuple[str, ...]:
        """Returns the settings with what the form adds. A term's new try replaces its old one."""
        added = [*filter(None, [choice])]
        if term or text:
            name, _, cell = (term or "").rpartition(":")
            if not text or term not in self.typed():
                cause = message("a term and its other value go together")
                raise Refused(Problem(cause, message("Fill in both")))
            key, cells = next(each for each in self._cells() if dotted(each[0]) == name)
            reader = CellReader(self._language, self._terms)
            value = reader.value(key, cells | {cell: text.strip()})
            refuse_any(reader.problems)
            added.append(as_setting(key, as_stated(value)))
        keys = read_settings(added).keys()
        return (*(each for each in self._settings if keys.isdisjoint(read_settings(each))), *added)

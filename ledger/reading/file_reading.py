"""Holds the state that all the steps of reading one file share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from events.messages import joined, listed, sentence
from events.problems import Hint, Problem, Refused, quote
from events.terms import Terms
from ledger.reading.checked_options import CheckedOptions
from ledger.reading.raw_table import Unreadable
from ledger.reading.table_kinds import TableKind


@dataclass(frozen=True, slots=True)
class FileReading:
    """Holds what is known about a file, and the notices and problems found in it so far."""

    file: str
    terms: Terms
    table_kind: TableKind
    options: CheckedOptions
    notices: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    # What is wrong with each number format, by its unit and divisor: a sheet has few.
    formats: dict[tuple[str, int], Unreadable | None] = field(default_factory=dict)

    def notice(self, text: str) -> None:
        """Records something that the user should know, but that refuses nothing."""
        self.notices.append(joined([self.file, sentence(text)], ": "))

    def problem(
        self,
        cause: str,
        remedy: str,
        row: int,
        name: str = "",
        value: str | None = None,
        hints: Sequence[Hint] = (),
    ) -> None:
        """Records a fault of one row. Reading goes on, so that all faults are reported at once."""
        self.problems.append(Problem(cause, remedy, self.file, row, name, value, tuple(hints)))

    def refusal(
        self,
        cause: str,
        remedy: str,
        row: int | None = None,
        name: str = "",
        value: str | None = None,
        hints: Sequence[Hint] = (),
    ) -> Refused:
        """Returns the error to raise for a fault that stops the reading."""
        return Refused(Problem(cause, remedy, self.file, row, name, value, tuple(hints)))


def listed_in_quotes(texts: Iterable[str]) -> str:
    return listed([*map(quote, texts)])

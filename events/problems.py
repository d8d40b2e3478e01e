"""Describes what is wrong with an input, as data, and defines the exceptions that carry it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise, starmap

from events.messages import Keyword, Message, joined, message, plural, sentence

MOST_PROBLEMS_SHOWN = 50
_LONGEST_VALUE_SHOWN = 60
_LONGEST_REPEATED = 120


@dataclass(frozen=True, slots=True)
class Hint:
    """Tells a program which option can settle a refusal, and the option's likely values.

    `option` is a field of ReadOptions or a keyword of `post`. Where it is a mapping, `key` is the
    key to set. A switch, and an option that takes free text, has no candidates.
    """

    option: str
    candidates: tuple[str, ...] = ()
    key: str = ""


@dataclass(frozen=True, slots=True)
class Problem:
    """Describes one fault: where it is, its cause, and what to do about it."""

    cause: str
    remedy: str = ""
    file: str = ""
    row: int | None = None
    field: str = ""
    value: str | None = None
    settled_by: tuple[Hint, ...] = ()  # any one of them will do

    def __str__(self) -> str:
        """Returns a `Message`, so that a problem shown as a notice can be translated."""
        row = message("row {row}", row=str(self.row)) if self.row else ""
        field = self.field
        if field and self.value is not None:
            field = f"{field} {quote(self.value)}"
        sentences = joined(map(sentence, filter(None, [self.cause, self.remedy])), " ")
        return joined([joined([self.file, row, field], ", "), sentences], ": ")


class Refused(Exception):
    """Says that a request was not carried out, and nothing was written. `problems` says why."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        shown = self.problems[:MOST_PROBLEMS_SHOWN]
        lines = [*map(str, shown[:1]), *starmap(_line_after, pairwise(shown))]
        if (more := len(self.problems) - MOST_PROBLEMS_SHOWN) > 0:
            lines.append(f"... and {more:,} more; only the first {MOST_PROBLEMS_SHOWN} are listed.")
        return "\n".join(lines)


def _line_after(previous: Problem, problem: Problem) -> str:
    """Returns a problem's line, with "as above" for a long explanation that it would repeat."""
    words = (problem.cause, problem.remedy)
    if words == (previous.cause, previous.remedy) and sum(map(len, words)) > _LONGEST_REPEATED:
        return str(replace(problem, cause="as above", remedy=""))
    return str(problem)


class InvalidValue(ValueError):
    """Says that one value is wrong. The code that catches it adds the file, row and field."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy

    def __str__(self) -> str:
        return f"{self.cause}. {self.remedy}"


class OutcomeUnknown(Exception):
    """Says that it is unknown whether a write was kept, whole, or lost. Repeating it is safe."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.problems = (problem,)


def refuse_any(problems: Iterable[Problem]) -> None:
    """Raises Refused with the problems, if there are any."""
    if found := tuple(problems):
        raise Refused(*found)


def quote(text: str) -> str:
    """Shortens and quotes users' text for a message, and spells out its control characters."""
    if len(text) > _LONGEST_VALUE_SHOWN:
        text = text[:_LONGEST_VALUE_SHOWN] + "..."
    return repr(text)


def with_article(noun: str) -> str:
    """Returns the noun after "a" or "an"."""
    return message("an {type}" if noun[:1] in "aeiou" else "a {type}", type=Keyword(noun))


def counted(count: int, noun: str) -> str:
    """Returns a count with its noun, such as "1 day" or "2 days"."""
    one = f"{{count}} {noun}"
    return plural(one, f"{one}s", count)


def use_one_of(choices: Iterable[str]) -> Message:
    """Returns the remedy that lists the valid choices."""
    return message("Use one of {choices}", choices=", ".join(choices))

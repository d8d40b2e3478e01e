"""Provides what a term, an event and an event's field are declared with.

Each declaration states its format: the first version of the stored log that has it. A book moves
to that format when it first uses the thing, so that an older release refuses the book and cannot
misread it. A class with an incomplete declaration fails when it is created.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, IntEnum, auto
from inspect import get_annotations
from types import MappingProxyType
from typing import Any, ClassVar, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel, ConfigDict


class Choice(NamedTuple):
    """Declares one word that a term or a column can hold. `label` is how pages show it."""

    format: int
    label: str
    meaning: str = ""
    # For a whole form of value, such as any percentage. The word is then only an example.
    matches: Callable[[Any], bool] | None = None


@dataclass(frozen=True, eq=False)
class Since:
    """Declares the format that brought a field in. It goes in the field's `Annotated` type."""

    format: int
    label: str = field(default="", kw_only=True)  # for pages, if it is a term or a part of one
    choices: Mapping[str, Choice] = field(default_factory=dict, kw_only=True)

    def format_of(self, value: object) -> int:
        """Returns the first format in which the field can hold this value."""
        formats = (
            choice.format
            for word, choice in self.choices.items()
            if (choice.matches(value) if choice.matches else value == word)
        )
        return max([self.format, *formats])

    def newest_format(self) -> int:
        """Returns the latest format that any value of the field needs."""
        return max([self.format, *(choice.format for choice in self.choices.values())])


class Amended(Enum):
    """Says when an amendment of a term takes effect."""

    NEVER_AFTER_LAUNCH = auto()
    FROM_ITS_DATE = auto()
    NEXT_FEE_PERIOD = auto()
    NEXT_PERFORMANCE_PERIOD = auto()


@dataclass(frozen=True, eq=False, kw_only=True)
class Term(Since):
    """Declares a term. Its type and default are those of the field that it annotates."""

    label: str = field()
    meaning: str  # for the manual
    amended: Amended
    # Who may have a value of their own. Whatever an investor may have, a class may have too.
    own: Literal["nobody", "class", "investor"] = "nobody"
    needs_fixed_units: bool = False  # only a fund with fees_by = "class" can state it
    matters_with: str = ""  # the term that must be in use, or this one decides nothing
    is_computed: bool = False  # it follows from other terms, so no terms file states it
    if_missing: str = ""  # the remedy for leaving out a term that has no default
    list_of: tuple[str, str] | None = None  # what a list's items are called, and an example


class Requirement(NamedTuple):
    """Names the term without which a column has no effect, and the notice that says so."""

    term: str
    notice: str


class EventColumn(NamedTuple):
    """Declares how files and pages write a field. Events that share the field share this."""

    kind: Literal["date", "time", "number", "rate", "word", "switch", "id", "text"]
    label: str  # for pages
    meaning: str  # for the manual
    choices: Mapping[str, Choice] = MappingProxyType({})
    other_names: str = ""  # the headings that the reader also takes, parted by spaces
    requires: Requirement | None = None
    # False for a column that an earlier release skipped: a row's derived ref must never change.
    is_in_derived_ref: bool = True


class IndexKind(IntEnum):
    """Groups events in the cache's index, so that a question reads only those that it needs."""

    DEALING = 0  # valuations and orders: only a replay of their own days needs them
    PER_UNIT = 1  # distributions and benchmarks, which reports read too
    LASTING = 2  # splits and earlier prices, which can set a class's first price years later
    FOR_REPORTS = 3  # these move no figure of an investor's
    INSTRUCTION = 4  # payment orders
    OF_THE_BOOK = 5  # terms and voids, which the log itself keeps an index of
    CASH_OUT = 6  # it can settle a payment order of any age
    OTHER_CASH = 7  # a bank statement may reverse it
    STANDING = 8  # plans and suspensions, which hold until another event ends them
    BANK = 20  # statements, their lines and the decisions on them, which move no figure


class EventType(NamedTuple):
    """Declares a type of event. The docstring of the event's class is its meaning in the manual."""

    format: int
    label: str  # for pages
    index_kind: IndexKind
    other_names: str = ""  # the words that the reader also takes for the type, parted by spaces
    form: str = ""  # the browser's short form that enters one
    has_correction_form: bool = True
    # For a type that only a command writes: the cause and remedy that refuse it in a file.
    if_posted: tuple[str, str] | None = None


class Declared(BaseModel):
    """Is the base of all that the log stores: a frozen record whose fields state their formats."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, populate_by_name=True)

    declarations: ClassVar[Mapping[str, Since]]  # by field
    first_format: ClassVar[int]
    # A field that is newer than its record is not stored at its default, which older books imply.
    implied_values: ClassVar[Mapping[str, object]]

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        cls.declarations = {name: cls._declaration_of(name) for name in cls.model_fields}
        cls.first_format = cls._first_format()
        for name in cls.model_fields.keys() & get_annotations(cls):  # a base has checked its own
            words = _words_in(cls.model_fields[name].annotation)
            if undeclared := sorted(words - cls.declarations[name].choices.keys()):
                raise TypeError(f"{cls.__name__}.{name} needs a Choice for {undeclared}")
        cls.implied_values = dict(cls._implied_values())

    @classmethod
    def _implied_values(cls) -> Iterator[tuple[str, object]]:
        for name, about in cls.model_fields.items():
            if cls.declarations[name].format > cls.first_format:
                if about.is_required():
                    raise TypeError(f"{cls.__name__}.{name} needs a default, for older books")
                if (default := about.get_default(call_default_factory=True)) is not None:
                    yield name, default

    @classmethod
    def _declaration_of(cls, name: str) -> Since:
        for each in cls.model_fields[name].metadata:
            if isinstance(each, Since):
                return each
        raise TypeError(f"{cls.__name__}.{name} needs its format: annotate it with Since or Term")

    @classmethod
    def _first_format(cls) -> int:
        return min((each.format for each in cls.declarations.values()), default=1)


def newest_format_in(model: type[Declared]) -> int:
    """Returns the latest format that the model, or any model derived from it, declares."""
    own = (
        [] if model is Declared else [each.newest_format() for each in model.declarations.values()]
    )
    return max([1, *own, *map(newest_format_in, model.__subclasses__())])


def types_in(annotation: Any) -> Iterator[Any]:
    """Yields a type and everything that it is built from, such as the members of a union."""
    yield annotation
    for argument in get_args(annotation):
        yield from types_in(argument)


def _words_in(annotation: Any) -> set[str]:
    """Returns the words of each `Literal` in a type."""
    literals = (each for each in types_in(annotation) if get_origin(each) is Literal)
    return {word for each in literals for word in get_args(each)}

"""Lays a table out for people: grouped digits and totals, as wide as the page. No figure is cut."""

import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from itertools import zip_longest

from attrs import define

from events.money import sum_of
from ledger.output.cells import Cell, for_people, visible
from ledger.output.table import Heading, Layout, Table

WIDTH = 100  # of a file or a pipe, and the most for running text

_GAP = "  "
_NARROWEST_PAGE = 40
_NARROWEST_WRAP = 16
_LONGEST_UNBROKEN = 32  # so that a ref can be copied whole
_SHORT_LABELS = {
    "management_fee": "Mgmt fee",
    "performance_fee": "Perf. fee",
    "management_fee_accrued": "Mgmt fee accrued",
    "performance_fee_accrued": "Perf. fee accrued",
    "management_fee_charged": "Mgmt fee charged",
    "performance_fee_charged": "Perf. fee charged",
}
_LABELS = {"iban": "IBAN", "nav": "NAV", "sha256": "SHA-256"}

_page_width = ContextVar("page_width", default=WIDTH)


@contextmanager
def using_page_width(columns: int) -> Iterator[None]:
    """Lays text out to that many columns within the block."""
    token = _page_width.set(max(columns, _NARROWEST_PAGE))
    try:
        yield
    finally:
        _page_width.reset(token)


def _room(indent: int) -> int:
    """Returns the width that is left for running text after the indent."""
    return max(min(_page_width.get(), WIDTH) - indent, _NARROWEST_WRAP)


def _width(text: str) -> int:
    """Returns how many columns the text takes in a terminal."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def _wrapped(text: str, width: int) -> list[str]:
    if _width(text) <= width:
        return [text]
    # Wide letters take two columns each.
    letters = width if _width(text) == len(text) else width // 2
    return textwrap.wrap(text, letters, break_on_hyphens=False)


def label(column: str) -> str:
    """Returns the English heading of a column."""
    words = column.replace("pre_fee", "pre-fee").replace("post_fee", "post-fee").split("_")
    text = " ".join(_LABELS.get(word, word) for word in words)
    return text[0].upper() + text[1:]


@define
class _Column:
    """Holds a column's spelled cells, its natural width, and the narrowest that it can wrap to."""

    label: str
    cells: list[str]
    total: str
    is_number: bool
    width: int
    narrowest: int

    @classmethod
    def of(
        cls, title: str, values: Sequence[Cell], spell: Callable[[Cell], str], *, with_total: bool
    ) -> "_Column":
        numbers = [value for value in values if isinstance(value, Decimal)]
        total = spell(sum_of(numbers)) if with_total and numbers else ""
        cells = [spell(value) for value in values]
        is_number = bool(numbers) or any(type(value) is int for value in values)
        label_width = max(map(len, title.split()))
        narrowest = width = max(label_width, len(total), *map(_width, cells))
        if not is_number and any(isinstance(value, str) for value in values):
            longest = max((len(word) for cell in cells for word in cell.split()), default=0)
            unbroken = min(longest, _LONGEST_UNBROKEN)
            narrowest = min(width, max(label_width, unbroken, _NARROWEST_WRAP))
        return cls(title, cells, total, is_number, width, narrowest)


def _span(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _left_out(columns: dict[str, _Column], layout: Layout) -> list[str]:
    """Returns the least useful columns, without which the rest fit. One figure always stays."""

    def overflow(gone: Sequence[str]) -> int:
        kept = [column.narrowest for name, column in columns.items() if name not in gone]
        return _span(kept) - _page_width.get()

    in_turn = dict.fromkeys([*layout.spare, *reversed(columns)])
    gone: list[str] = []
    for name in [name for name in in_turn if name in columns and name not in layout.keys][:-1]:
        if overflow(gone) > 0:
            gone.append(name)
    for name in reversed(gone[:-1]):  # a wide column may have made room for a narrow one
        if overflow(rest := [each for each in gone if each != name]) <= 0:
            gone = rest
    return [name for name in columns if name in gone]


def _fitted(columns: list[_Column]) -> list[int]:
    """Returns each column's width, after narrowing the widest that can wrap until all fit."""
    widths = [column.width for column in columns]
    while _span(widths) > _page_width.get():
        can_wrap = [at for at, column in enumerate(columns) if widths[at] > column.narrowest]
        can_wrap = can_wrap or [
            at for at, c in enumerate(columns) if not c.is_number and widths[at] > _NARROWEST_WRAP
        ]
        if not can_wrap:
            break
        widths[max(can_wrap, key=widths.__getitem__)] -= 1
    roomy = [max(width, len(column.label)) for width, column in zip(widths, columns, strict=True)]
    return roomy if _span(roomy) <= _page_width.get() else widths


def _grid_lines(columns: list[_Column], below: Sequence[Cell]) -> Iterator[str]:
    """Yields the headings, the rows with any remark below each, and the totals."""
    widths = _fitted(columns)

    def line(cells: Sequence[str]) -> str:
        padded = []
        for cell, column, width in zip(cells, columns, widths, strict=True):
            room = " " * (width - _width(cell))
            padded.append(room + cell if column.is_number else cell + room)
        return _GAP.join(padded).rstrip()

    labels = [
        _wrapped(column.label, width)[::-1] for column, width in zip(columns, widths, strict=True)
    ]
    yield from reversed([line(cells) for cells in zip_longest(*labels, fillvalue="")])
    yield (rule := line(["-" * width for width in widths]))
    indent = " " * (widths[0] + len(_GAP))
    for remark, row in zip_longest(below, zip(*(column.cells for column in columns), strict=True)):
        yield from map(line, zip_longest(*map(_wrapped, row, widths), fillvalue=""))
        if remark:
            yield from (indent + text for text in _wrapped(for_people(remark), _room(len(indent))))
    if any(column.total for column in columns):
        yield rule
        yield line(["Total", *(column.total for column in columns[1:])])


def _upright_lines(table: Table) -> Iterator[str]:
    """Yields each field of a record on a line of its own."""
    indent = max(len(label(name)) for name in table.columns) + len(_GAP)
    for row in table.rows:
        for name, cell in zip(table.columns, row, strict=True):
            if cell not in (None, ""):
                first, *rest = _wrapped(for_people(cell), _room(indent))
                yield f"{label(name):<{indent}}{first}"
                yield from (" " * indent + more for more in rest)


def _numbered_notes(cells: Sequence[Cell]) -> dict[Cell, int]:
    """Numbers the distinct notes from 1, in the order in which they appear."""
    return {note: number for number, note in enumerate(dict.fromkeys(filter(None, cells)), 1)}


def _shown_columns(values: Mapping[str, Sequence[Cell]], layout: Layout) -> dict[str, _Column]:
    """Returns the columns that the layout shows, without the optional ones that are empty."""
    labels = _SHORT_LABELS if layout.short_labels else layout.labels
    return {
        name: _Column.of(
            labels.get(name, label(name)),
            values[name],
            layout.spell,
            with_total=name in layout.totals and len(values[name]) > 1,
        )
        for name in dict.fromkeys([*layout.keys, *(layout.shown or values)])
        if name not in layout.optional or any(values[name])
        if name not in layout.repeats or values[name] != values[layout.repeats[name]]
    }


def body_lines(table: Table) -> Iterator[str]:
    """Yields the table without its title, followed by its notes."""
    layout = table.layout
    if layout.upright:
        yield from _upright_lines(table)
        return
    if not (rows := list(table.rows)):
        yield from filter(None, [table.when_empty])
        return
    values = dict(zip(table.columns, zip(*rows, strict=True), strict=True))

    below = values.pop(layout.below, ())
    notes = _numbered_notes(values.get(layout.footnotes, ()))
    if notes:
        values[layout.footnotes] = tuple(
            f"[{notes[note]}]" if note else "" for note in values[layout.footnotes]
        )
    columns = _shown_columns(values, layout)
    gone = _left_out(columns, layout)
    yield from _grid_lines([c for name, c in columns.items() if name not in gone], below)
    if gone:
        yield ""
        names = ", ".join(map(label, gone))
        yield from paragraph(f"Left out to fit: {names}. CSV, JSON and xlsx have every column.")
    if notes:
        yield ""
    for note, number in notes.items():
        yield from paragraph(f"[{number}] {note}", "    ")


def paragraph(text: str, indent: str = "") -> list[str]:
    """Wraps running text to the page. `indent` starts each line after the first."""
    return textwrap.wrap(
        visible(text),
        _room(0),
        subsequent_indent=indent,
        break_on_hyphens=False,
        break_long_words=False,
    )


def text_lines(table: Table, heading: Heading) -> Iterator[str]:
    """Yields the table under its title and the state of the book."""
    as_of = f"as of {heading.as_of}, " if heading.as_of else ""
    yield from paragraph(f"{heading.subject}: {table.title}")
    state = f"In {heading.currency}, {as_of}as known at {heading.log_position}"
    yield from paragraph(table.subtitle or state)
    yield ""
    yield from (*paragraph(table.lead), "") if table.lead else ()
    yield from body_lines(table)
    while table.sequel:
        table = table.sequel
        yield from ("", *paragraph(table.title), "", *body_lines(table))

"""A table for people: grouped digits, totals, and at most 100 columns. No figure is ever cut."""

import textwrap
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import reduce
from itertools import zip_longest

from attrs import define

from events.money import EXACT
from ledger.output.cells import Cell, for_people, visible
from ledger.output.table import Heading, Table

WIDTH = 100

_GAP = "  "
_NARROWEST_WRAP = 16
_LABELS = {"nav": "NAV", "sha256": "SHA-256"}


def _width(text: str) -> int:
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
    words = column.replace("pre_fee", "pre-fee").replace("post_fee", "post-fee").split("_")
    text = " ".join(_LABELS.get(word, word) for word in words)
    return text[0].upper() + text[1:]


@define
class _Column:
    label: str
    cells: list[str]
    total: str
    is_number: bool
    width: int
    narrowest: int

    @classmethod
    def of(cls, name: str, values: Sequence[Cell], *, with_total: bool) -> "_Column":
        numbers = [value for value in values if isinstance(value, Decimal)]
        total = for_people(reduce(EXACT.add, numbers)) if with_total and numbers else ""
        cells = [for_people(value) for value in values]
        is_number = bool(numbers) or any(type(value) is int for value in values)
        longest_word = max(map(len, label(name).split()))
        width = max(longest_word, len(total), *map(_width, cells))
        is_text = not is_number and any(isinstance(value, str) for value in values)
        narrowest = min(width, max(longest_word, _NARROWEST_WRAP)) if is_text else width
        return cls(label(name), cells, total, is_number, width, narrowest)


def _span(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _panels(keys: list[_Column], columns: list[_Column]) -> Iterator[list[_Column]]:
    """Columns that cannot fit go on in another panel, under the same keys."""
    panel = list(keys)
    for column in columns:
        if len(panel) > len(keys) and _span([c.narrowest for c in [*panel, column]]) > WIDTH:
            yield panel
            panel = list(keys)
        panel.append(column)
    yield panel


def _fitted(panel: list[_Column]) -> list[int]:
    widths = [column.width for column in panel]
    while _span(widths) > WIDTH:
        can_wrap = [at for at, column in enumerate(panel) if widths[at] > column.narrowest]
        if not can_wrap:
            break
        widths[max(can_wrap, key=widths.__getitem__)] -= 1
    for at, column in enumerate(panel):  # keep a label on one line where there is room
        if 0 < len(column.label) - widths[at] <= WIDTH - _span(widths):
            widths[at] = len(column.label)
    return widths


def _panel_lines(panel: list[_Column]) -> Iterator[str]:
    widths = _fitted(panel)

    def line(cells: Sequence[str]) -> str:
        padded = []
        for cell, column, width in zip(cells, panel, widths, strict=True):
            room = " " * (width - _width(cell))
            padded.append(room + cell if column.is_number else cell + room)
        return _GAP.join(padded).rstrip()

    labels = [
        _wrapped(column.label, width)[::-1] for column, width in zip(panel, widths, strict=True)
    ]
    yield from reversed([line(cells) for cells in zip_longest(*labels, fillvalue="")])
    yield (rule := line(["-" * width for width in widths]))
    for row in zip(*(column.cells for column in panel), strict=True):
        yield from map(line, zip_longest(*map(_wrapped, row, widths), fillvalue=""))
    if any(column.total for column in panel):
        yield rule
        yield line(["Total", *(column.total for column in panel[1:])])


def _upright_lines(table: Table) -> Iterator[str]:
    indent = max(len(label(name)) for name in table.columns) + len(_GAP)
    for row in table.rows:
        for name, cell in zip(table.columns, row, strict=True):
            if cell not in (None, ""):
                first, *rest = _wrapped(for_people(cell), WIDTH - indent)
                yield f"{label(name):<{indent}}{first}"
                yield from (" " * indent + more for more in rest)


def body_lines(table: Table) -> Iterator[str]:
    layout = table.layout
    if layout.upright:
        yield from _upright_lines(table)
        return
    if not (rows := list(table.rows)):
        yield from filter(None, [table.when_empty])
        return
    values = dict(zip(table.columns, zip(*rows, strict=True), strict=True))

    def shown(names: Sequence[str]) -> list[_Column]:
        return [
            _Column.of(name, values[name], with_total=name in layout.totals and len(rows) > 1)
            for name in names
            if name not in layout.optional or any(values[name])
        ]

    groups = layout.panels or [[name for name in table.columns if name not in layout.keys]]
    keys = shown(layout.keys)
    panels = [panel for group in groups for panel in _panels(keys, shown(group))]
    for number, panel in enumerate(panels):
        if number:
            yield ""
        yield from _panel_lines(panel)


def paragraph(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(
        visible(text),
        WIDTH,
        subsequent_indent=indent,
        break_on_hyphens=False,
        break_long_words=False,
    )


def text_lines(table: Table, heading: Heading) -> Iterator[str]:
    as_of = f"as of {heading.as_of}, " if heading.as_of else ""
    yield from paragraph(f"{heading.fund}: {table.title}")
    yield f"In {heading.currency}, {as_of}as known at {heading.log_position}"
    yield ""
    yield from body_lines(table)

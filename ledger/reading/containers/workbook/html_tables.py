"""Reads each table of a web page as a sheet. A cell is the text that a browser shows in it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import unescape

from events.messages import message
from ledger.reading.containers.workbook.sheet_scan import LoadedSheet
from ledger.reading.limits import MOST_CELLS, MOST_COLUMNS, MOST_DEPTH, within, within_a_cell

# Every branch ends at the end of the text if not before, so that no page takes quadratic time.
_MARKUP = re.compile(
    r"<!--.*?(?:-->|\Z)|<(?P<raw>script|style|title)\b[^>]*+>?(?P<inside>.*?)(?:</(?P=raw)[^>]*+>?|\Z)"
    r"""|<(?P<end>/?)(?P<tag>[a-z][^\s/>]*+)(?P<rest>(?:=\s*+"[^"]*+"?|=\s*+'[^']*+'?|[^>])*+)>?"""
    r"|<[!?][^>]*+>?|(?P<text>[^<]++|<)",
    re.IGNORECASE | re.DOTALL,
)
_ATTRIBUTE = re.compile(r"""([^\s=/]++)(?:\s*+=\s*+(?:"([^"]*+)"?|'([^']*+)'?|(\S*+)))?""")
_HIDING_STYLE = re.compile(
    r"display\s*+:\s*+none|visibility\s*+:\s*+(?:hidden|collapse)", re.IGNORECASE
)
_BREAKS = frozenset(
    ["br", "p", "div", "li", "h1", "h2", "h3", "h4", "h5", "h6", "caption", "table", "tr"]
)
_SECTIONS = ("thead", "tbody", "tfoot")
# A raised footnote mark, or a figure that is struck out, must not join the digits beside it.
_MARKED = {"sup": "^", "sub": "_", "s": "~", "del": "~", "strike": "~"}


@dataclass(slots=True)
class _OpenTable:
    """Holds the position in a table whose end has not been reached yet."""

    sheet: LoadedSheet
    row: int = -1
    column: int = 0
    is_in_row: bool = False
    is_section_hidden: bool = False
    spanned: dict[int, int] = field(default_factory=dict)  # the last row that covers each column
    texts: list[str] | None = None  # of the open cell


def load_html(text: str) -> tuple[dict[str, LoadedSheet], list[str]]:
    """Returns the tables by their place in the page, and the lines of text around them."""
    within(text.count("<"), 2 * MOST_CELLS, "tags")
    page = _Page()
    for part in _MARKUP.finditer(text):
        if part["text"]:
            page.text(re.sub("[ \t\n\f]+", " ", unescape(part["text"])))
        elif part["tag"] and part["end"]:
            page.end(part["tag"].lower())
        elif part["tag"]:
            found = _ATTRIBUTE.findall(part["rest"])
            page.start(
                part["tag"].lower(), {name.lower(): "".join(value) for name, *value in found}
            )
        elif (part["raw"] or "").lower() == "style":
            page.hidden_classes.update(_hiding_classes(part["inside"]))
    if page.open:
        raise ValueError("a table never ends, so the file is cut short")
    return page.sheets, [line.strip() for line in "".join(page.around).split("\n") if line.strip()]


def _hiding_classes(css: str) -> Iterator[str]:
    """Yields the classes that a style sheet hides on screen."""
    for rule in css.split("}"):
        selectors, _, body = rule.rpartition("{")
        if _HIDING_STYLE.search(body) and "@media print" not in selectors:
            yield from re.findall(r"\.([\w-]++)\s*+(?:,|$)", selectors)


def _span(attributes: dict[str, str], name: str) -> int:
    digits = re.match("[0-9]{1,7}", attributes.get(name, "").strip())
    return max(1, int(digits[0])) if digits else 1


class _Page:
    """Collects a page's tables, and the text around them, tag by tag."""

    def __init__(self) -> None:
        self.sheets: dict[str, LoadedSheet] = {}
        self.open: list[_OpenTable] = []
        self.around: list[str] = []
        self.hidden_classes: set[str] = set()
        self._hidden_tag, self._depth = "", 0  # the hidden element that we are in, and how deep
        self._covered = 0

    def text(self, characters: str) -> None:
        texts = self.open[-1].texts if self.open else None
        if not self._hidden_tag or (self.open and self.open[-1].sheet.is_hidden):
            (self.around if texts is None else texts).append(characters)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        is_hidden = (
            "hidden" in attributes
            or _HIDING_STYLE.search(attributes.get("style", "")) is not None
            or not self.hidden_classes.isdisjoint(attributes.get("class", "").split())
        )
        self.text("\n" if tag in _BREAKS else _MARKED.get(tag, ""))
        if tag == self._hidden_tag:
            self._depth += 1
        elif is_hidden and not self._hidden_tag and tag in ("span", "div"):
            self._hidden_tag, self._depth = tag, 1
        if tag == "table":
            within(len(self.open) + 1, MOST_DEPTH, message("levels of nesting"))
            sheet = LoadedSheet(is_hidden=is_hidden or bool(self._hidden_tag))
            self.sheets[str(len(self.sheets) + 1)] = sheet
            self.open.append(_OpenTable(sheet))
        elif self.open and tag in _SECTIONS:
            self.end(tag)
            self.open[-1].is_section_hidden = is_hidden
        elif self.open and tag == "tr":
            self._start_row(self.open[-1], is_hidden)
        elif self.open and tag in ("td", "th"):
            self._start_cell(self.open[-1], attributes)

    def end(self, tag: str) -> None:
        self.text("\n" * (tag in _BREAKS))
        if tag == self._hidden_tag:
            self._depth -= 1
            self._hidden_tag = tag if self._depth else ""
        if not self.open or tag not in ("td", "th", "tr", "table", *_SECTIONS):
            return
        self._end_cell(table := self.open[-1])
        table.is_in_row &= tag in ("td", "th")
        table.is_section_hidden &= tag not in _SECTIONS
        if tag == "table":
            self.open.pop()

    def _start_row(self, table: _OpenTable, is_hidden: bool) -> None:
        self._end_cell(table)
        table.row, table.column, table.is_in_row = table.row + 1, 0, True
        if is_hidden or table.is_section_hidden:
            table.sheet.hidden.append(range(table.row, table.row + 1))

    def _start_cell(self, table: _OpenTable, attributes: dict[str, str]) -> None:
        self._end_cell(table)
        if not table.is_in_row:
            self._start_row(table, False)
        while table.spanned.get(table.column, -1) >= table.row:
            table.column += 1
            self._covered += 1
        bottom = table.row + _span(attributes, "rowspan") - 1
        right = min(table.column + _span(attributes, "colspan") - 1, MOST_COLUMNS - 1)
        within(table.column + 1, MOST_COLUMNS, message("columns"))
        self._covered += right - table.column
        within(self._covered, MOST_CELLS, message("cells"))
        table.sheet.merge(table.row, bottom, table.column, right)
        table.spanned |= dict.fromkeys(range(table.column, right + 1), bottom)
        table.texts = []

    def _end_cell(self, table: _OpenTable) -> None:
        if table.texts is not None:
            lines = (re.sub(" +", " ", line).strip() for line in "".join(table.texts).split("\n"))
            within_a_cell(len(text := "\n".join(filter(None, lines))))
            table.sheet.put(table.row, table.column, text)
            table.texts = None
            if not table.sheet.is_hidden:
                self._hidden_tag = ""  # a browser closes what the cell left open

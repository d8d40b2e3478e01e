"""Opens the zip file of parts that an xlsx, xlsb or ods workbook is."""

import io
import posixpath
import zipfile
from collections.abc import Callable
from copy import copy
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import unquote
from xml.parsers import expat
from xml.sax.saxutils import quoteattr

from events.problems import Problem, Refused
from ledger.reading.limits import MOST_UNPACKED_BYTES, within

_CHUNK = 2**20
_MOST_PARTS = 10_000
# Real workbooks pack 5 to 50 times. Only a small one may pack tighter than this.
_MOST_RATIO = 200
_SMALL = 16 * 2**20
_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_SHEETS = ("worksheet", "chartsheet", "dialogsheet")


class Relation(NamedTuple):
    """Points from one part of a package to another."""

    id: str
    kind: str
    part: str


class Package:
    """Gives access to a workbook's parts, once their unpacked size is known to be safe."""

    def __init__(self, content: bytes) -> None:
        self.content = content
        within(content.count(b"PK\x01\x02"), _MOST_PARTS, "parts in a workbook")
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        parts = self._zip.infolist()
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in parts}
        if len(self._parts) < len(parts):
            raise ValueError("two parts have one name")
        most = min(MOST_UNPACKED_BYTES, max(_SMALL, _MOST_RATIO * len(content)))
        what = "unpacked bytes for a workbook of this size"
        within(sum(part.file_size for part in parts), most, what)
        for part in parts:
            self._check_stated_size(part)

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._parts

    def read(self, name: str) -> bytes:
        return self._zip.read(self._parts[name.lower()]) if name in self else b""

    def elements(self, part: str, *tags: str) -> list[tuple[str, dict[str, str]]]:
        """Returns the name and attributes of each element of a part that has one of the tags."""
        found = []

        def start(tag: str, attributes: dict[str, str]) -> None:
            if local(tag) in tags:
                found.append((local(tag), attributes))

        if part in self:
            self.walk(part, start)
        return found

    def relations(self, part: str) -> list[Relation]:
        """Returns the parts that a part points to. Those of "" are the package's own."""
        folder, name = posixpath.split(part)
        found = []
        for _, attributes in self.elements(
            posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship"
        ):
            target = posixpath.join("/", folder, attributes["Target"].replace("\\", "/"))
            target = posixpath.normpath(target).lstrip("/")
            kind = attributes.get("Type", "").rpartition("/")[2]
            found.append(
                Relation(attributes["Id"], kind, target if target in self else unquote(target))
            )
        return found

    def with_standard_layout(self) -> "Package":
        """Returns the package with its parts where Excel puts them, as calamine needs."""
        book = next((each.part for each in self.relations("") if each.kind == "officeDocument"), "")
        if book not in self:
            return self
        ending = ".bin" if book.endswith(".bin") else ".xml"
        moves, relations = {f"xl/workbook{ending}": book}, []
        for number, (name, kind, part) in enumerate(self.relations(book)):
            if kind in _SHEETS:
                usual = part if part.startswith(f"xl/{kind}s/") else f"xl/{kind}s/{number}-{ending}"
            elif kind in ("styles", "sharedStrings"):
                usual = f"xl/{kind}{ending}"
            else:
                continue
            moves[usual] = part
            relations.append(Relation(name, kind, usual.removeprefix("xl/")))
        stated = {
            attributes["Target"]
            for _, attributes in self.elements(f"xl/_rels/workbook{ending}.rels", "Relationship")
        }
        is_plain = all({part, f"/xl/{part}"} & stated for _, _, part in relations)
        if is_plain and all(usual == part for usual, part in moves.items()):
            return self
        return self._repacked(moves, relations, ending)

    def _repacked(self, moves: dict[str, str], relations: list[Relation], ending: str) -> "Package":
        """Returns a package that holds, under each key of `moves`, the part that it maps to."""
        if len(set(moves.values())) < len(moves):
            raise ValueError("a sheet is listed twice")
        parts = {usual: self.read(part) for usual, part in moves.items() if part in self}
        parts[f"xl/_rels/workbook{ending}.rels"] = _listing(relations)
        parts["_rels/.rels"] = _listing(
            [Relation("book", "officeDocument", f"xl/workbook{ending}")]
        )
        with zipfile.ZipFile(stream := io.BytesIO(), "w") as package:
            for usual, content in parts.items():
                package.writestr(usual, content)
        return Package(stream.getvalue())

    def _check_stated_size(self, part: zipfile.ZipInfo) -> None:
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("a part is packed in an unusual way")
        # zipfile stops at the stated size, and calamine does not: so try to read past it.
        longer = copy(part)
        longer.file_size += 1
        with self._zip.open(longer) as stream:
            size = sum(map(len, iter(lambda: stream.read(_CHUNK), b"")))
        if size > part.file_size:
            raise ValueError("a part is larger than it says")

    def walk(
        self,
        name: str,
        start: Callable[[str, dict[str, str]], None],
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
    ) -> None:
        """Streams an XML part through the handlers. Names keep their prefixes."""
        parser = xml_parser(start, end, text)
        with self._zip.open(self._parts[name.lower()]) as stream:
            while chunk := stream.read(_CHUNK):
                parser.Parse(chunk)
        parser.Parse(b"", True)


def _listing(relations: list[Relation]) -> bytes:
    lines = (
        f'<Relationship Id={quoteattr(name)} Type="{_RELATIONSHIPS}/{kind}" '
        f"Target={quoteattr(part)}/>"
        for name, kind, part in relations
    )
    return f"<Relationships>{''.join(lines)}</Relationships>".encode()


@lru_cache(maxsize=256)
def local(name: str) -> str:
    """Returns an XML name without its prefix."""
    return name.rpartition(":")[2]


def xml_parser(
    start: Callable[[str, dict[str, str]], None],
    end: Callable[[str], None] | None,
    text: Callable[[str], None] | None,
) -> expat.XMLParserType:
    """Returns a parser that expands no entity and fetches nothing."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = text
    return parser


def _refuse_doctype(*_: object) -> None:
    cause = "the workbook defines XML entities, which no spreadsheet does"
    raise Refused(Problem(cause, "Save it again from a spreadsheet"))

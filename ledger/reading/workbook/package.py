"""The zip file of XML parts that xlsx and ods both are."""

import io
import zipfile
from collections.abc import Callable
from copy import copy
from xml.parsers import expat

from events.problems import Problem, Refused
from ledger.reading.limits import MOST_UNPACKED_BYTES, within

_CHUNK = 2**20
_MOST_PARTS = 10_000
# Real workbooks pack 5 to 50 times. Only a small one may pack tighter than this.
_MOST_RATIO = 200
_SMALL = 16 * 2**20


class Package:
    def __init__(self, content: bytes) -> None:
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
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_doctype
        parser.StartElementHandler = start
        parser.EndElementHandler = end
        parser.CharacterDataHandler = text
        with self._zip.open(self._parts[name.lower()]) as stream:
            while chunk := stream.read(_CHUNK):
                parser.Parse(chunk)
        parser.Parse(b"", True)


def _refuse_doctype(*_: object) -> None:
    cause = "the workbook defines XML entities, which no spreadsheet does"
    raise Refused(Problem(cause, "Save it again from a spreadsheet"))

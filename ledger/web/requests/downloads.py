"""Sends a result as a file. It is written whole before it is sent, so no refusal cuts it short."""

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from hashlib import sha256
from tempfile import SpooledTemporaryFile
from threading import Lock
from typing import IO
from urllib.parse import quote
from weakref import finalize

from anyascii import anyascii
from starlette.responses import Response, StreamingResponse
from starlette.types import Receive, Scope, Send

from ledger.output import formats
from ledger.output.table import FundPart, Heading, Table

MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "pdf": "application/pdf",
    "kpc": "application/octet-stream",
    "xml": "application/xml",
    "zip": "application/zip",
}
_MOST_BYTES_IN_MEMORY = 2**25
_BYTES_PER_WRITE = 2**20
_LONGEST_PART = 40
_NO_LETTERS = re.compile(r"\W+")


class Download(Response):
    """Sends a temporary file, as often as it is asked for. The file goes when this does."""

    def __init__(self, file: IO[bytes], headers: dict[str, str], media_type: str) -> None:
        super().__init__(None, 200, headers, media_type)
        self._file, self._lock = file, Lock()
        finalize(self, file.close)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await StreamingResponse(self._blocks(), headers=self.headers)(scope, receive, send)

    def _blocks(self) -> Iterator[bytes]:
        for start in range(0, int(self.headers["Content-Length"]), _BYTES_PER_WRITE):
            with self._lock:
                self._file.seek(start)
                block = self._file.read(_BYTES_PER_WRITE)
            yield block


def file_name(*parts: object) -> str:
    """Joins the parts into a name that has only letters, digits and hyphens, in any script."""
    return _NO_LETTERS.sub("-", " ".join(str(part) for part in parts if part)).strip("-")


def name_for(heading: Heading, what: str) -> str:
    """Names a file for its fund, its part of that fund, its day and the state of the book."""
    fund, part = heading.fund[:_LONGEST_PART], part_name(heading.part)
    return file_name(fund, what, part, heading.as_of, "event", heading.seq)


def part_name(part: FundPart) -> str:
    return file_name(*(f"{kind} {_distinct(value)}" for kind, value in part.limits()))


def _distinct(text: str) -> str:
    """Marks an id that a name cannot hold whole, as another may differ only in what is lost."""
    kept = file_name(text)[:_LONGEST_PART]
    return text if kept == text else f"{kept} {sha256(text.encode()).hexdigest()[:6]}"


def download(name: str, extension: str, write: Callable[[IO[bytes]], object]) -> Response:
    """Returns what `write` writes as a response. Anything but JSON is an attachment."""
    with ExitStack() as stack:
        file = stack.enter_context(SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY))
        write(file)
        stack.pop_all()
    headers = {"Content-Length": str(file.seek(0, 2))}
    if extension != "json":
        plain = _NO_LETTERS.sub("-", anyascii(name))
        own = "" if plain == name else f"; filename*=UTF-8''{quote(name)}.{extension}"
        headers["Content-Disposition"] = f'attachment; filename="{plain}.{extension}"{own}'
    return Download(file, headers, MEDIA_TYPES[extension])


def table_file(name: str, table: Table, heading: Heading, how: formats.Format) -> Response:
    """Returns a table as a file that is named for what its heading says."""
    name = name_for(heading, name)
    return download(name, how, lambda file: formats.write_table(table, heading, how, file))

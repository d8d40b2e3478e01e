"""Sends a result as a file. It is written whole before it is sent, so no refusal cuts it short."""

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from tempfile import SpooledTemporaryFile
from typing import IO

from starlette.responses import Response, StreamingResponse

from ledger.output import formats
from ledger.output.table import Heading, Table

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


def file_name(*parts: object) -> str:
    """Joins the parts into a name, with only letters that are safe in a header and on a disk."""
    return re.sub(r"[^A-Za-z0-9]+", "-", " ".join(str(part) for part in parts if part)).strip("-")


def download(name: str, extension: str, write: Callable[[IO[bytes]], object]) -> Response:
    """Returns what `write` writes as a response. Anything but JSON is an attachment."""
    with ExitStack() as stack:
        file = stack.enter_context(SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY))
        write(file)
        stack.pop_all()
    headers = {"Content-Length": str(file.seek(0, 2))}
    if extension != "json":
        headers["Content-Disposition"] = f'attachment; filename="{name}.{extension}"'
    return StreamingResponse(_drained(file), headers=headers, media_type=MEDIA_TYPES[extension])


def table_file(name: str, table: Table, heading: Heading, how: formats.Format) -> Response:
    """Returns a table as a file that is named for its day and the state of the book."""
    name = file_name(name, heading.as_of, "event", heading.seq)
    return download(name, how, lambda file: formats.write_table(table, heading, how, file))


def _drained(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        while some := file.read(_BYTES_PER_WRITE):
            yield some

"""Reads a form that was posted. Its size is checked before any of it is kept."""

import re
from collections.abc import Mapping, Sequence
from urllib.parse import quote, unquote

from attrs import frozen
from starlette.datastructures import UploadFile
from starlette.formparsers import FormParser, MultiPartException, MultiPartParser
from starlette.requests import ClientDisconnect, Request

from events.messages import message
from events.problems import Problem, Refused
from ledger.reading import limits
from ledger.reading.values.dates import in_iso_form
from ledger.web.forms.uploads import Upload

MOST_FILES = 20
_MOST_FIELDS = 20_000  # the terms of many classes and investors have thousands
_ROOM_FOR_FIELDS = 2**20
_UNSAFE_IN_NAMES = re.compile(r'[%";\\\x00-\x1f]')


class TooLarge(Refused):
    """Refuses a form that is over the size limit."""


class _InMemory(MultiPartParser):
    """Parses a form with files, and keeps them in memory."""

    spool_max_size = 0  # zero means that nothing is ever moved to the disk


@frozen
class Submission:
    """Holds the fields and the files of a posted form."""

    fields: Sequence[tuple[str, str]]
    files: Mapping[str, Sequence[Upload]]

    def all(self, name: str) -> list[str]:
        """Returns each value that is filled in under this name."""
        return [value.strip() for key, value in self.fields if key == name and value.strip()]

    def get(self, name: str) -> str:
        """Returns the last value that is filled in under this name, or an empty text."""
        return next(reversed(self.all(name)), "")

    def day(self, name: str) -> str:
        """Returns a typed date in ISO form. Any other text is left for the command to refuse."""
        return in_iso_form(self.get(name))

    def under(self, prefix: str) -> dict[str, str]:
        """Returns the filled-in fields that are named `prefix.NAME`, by NAME."""
        parts = ((*key.partition("."), value.strip()) for key, value in self.fields)
        return {name: value for start, _, name, value in parts if start == prefix and value}


def field_name(prefix: str, key: str) -> str:
    """Returns the name `prefix.KEY`, spelled so that a browser sends any key back unchanged."""
    return f"{prefix}.{_UNSAFE_IN_NAMES.sub(lambda found: quote(found[0]), key)}"


async def read_submission(request: Request) -> Submission:
    """Reads a request's form. Refuses one that is too large or cut short."""
    has_files = request.headers.get("content-type", "").startswith("multipart/form-data")
    length = request.headers.get("content-length", "")
    # The server passes on no more than the stated length, so that is all there is to check.
    if not length.isdecimal() or "transfer-encoding" in request.headers:
        raise Refused(
            Problem(
                message("this form does not state its length"), message("Send it from its page")
            )
        )
    try:
        limits.within(
            int(length) - _ROOM_FOR_FIELDS, limits.MOST_BYTES * has_files, message("bytes")
        )
    except Refused as refused:
        raise TooLarge(*refused.problems) from None
    try:
        if has_files:
            form = await _InMemory(request.headers, request.stream(), max_files=MOST_FILES).parse()
        else:
            parser = FormParser(request.headers, request.stream())
            parser.max_fields = _MOST_FIELDS  # older Starlettes have no limit, and no such argument
            form = await parser.parse()
    except (MultiPartException, ClientDisconnect, ValueError):  # older Starlettes let that through
        cause = message(
            "this form is cut short, or has over {most_files} files", most_files=MOST_FILES
        )
        raise Refused(Problem(cause, message("Send it again from its page"))) from None
    fields, files = [], dict[str, list[Upload]]()
    for name, value in form.multi_items():
        if not isinstance(value, UploadFile):
            fields.append((unquote(name), value.replace("\r\n", "\n")))
        elif own_name := re.split(r"[/\\]", value.filename or "")[-1]:
            files.setdefault(name, []).append(Upload(own_name, await value.read()))
    await form.close()
    return Submission(fields, files)


def submitted(request: Request) -> Submission:
    """Returns the form that was read for this request."""
    submission: Submission = request.state.submission
    return submission

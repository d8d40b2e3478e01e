"""Reads a form that was posted. Its size is checked before any of it is kept."""

import re
from collections.abc import Mapping, Sequence

from attrs import frozen
from starlette.datastructures import UploadFile
from starlette.formparsers import FormParser, MultiPartException, MultiPartParser
from starlette.requests import ClientDisconnect, Request

from events.messages import message
from events.problems import Problem, Refused
from ledger.reading import limits
from ledger.web.forms.uploads import Upload

MOST_FILES = 20
_ROOM_FOR_FIELDS = 2**20


class TooLarge(Refused):
    pass


class _InMemory(MultiPartParser):
    spool_max_size = 0  # which never rolls over to the disk


@frozen
class Submission:
    fields: Sequence[tuple[str, str]]
    files: Mapping[str, Sequence[Upload]]

    def all(self, name: str) -> list[str]:
        return [value.strip() for key, value in self.fields if key == name and value.strip()]

    def get(self, name: str) -> str:
        return next(reversed(self.all(name)), "")

    def under(self, prefix: str) -> dict[str, str]:
        """The fields that are filled in, and whose names start with `prefix` and a dot."""
        parts = ((*key.partition("."), value.strip()) for key, value in self.fields)
        return {name: value for start, _, name, value in parts if start == prefix and value}


async def read_submission(request: Request) -> Submission:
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
            form = await FormParser(request.headers, request.stream()).parse()
    except (MultiPartException, ClientDisconnect, ValueError):  # older Starlettes let that through
        cause = message(
            "this form is cut short, or has over {most_files} files", most_files=MOST_FILES
        )
        raise Refused(Problem(cause, message("Send it again from its page"))) from None
    fields, files = [], dict[str, list[Upload]]()
    for name, value in form.multi_items():
        if not isinstance(value, UploadFile):
            fields.append((name, value))
        elif own_name := re.split(r"[/\\]", value.filename or "")[-1]:
            files.setdefault(name, []).append(Upload(own_name, await value.read()))
    await form.close()
    return Submission(fields, files)


def submitted(request: Request) -> Submission:
    submission: Submission = request.state.submission
    return submission

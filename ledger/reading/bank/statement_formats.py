"""Tells the format of a bank statement from its first bytes, without loading any parser."""

import io
import re
from contextlib import suppress
from typing import Literal

Format = Literal["camt", "gpc", "mt940", "zip"]

MOST_MEMBERS = 2_000

_OPENING_BYTES = 2**16
_CAMT = re.compile(rb"\s*<(?:.*?<)??(?:\w{1,40}:)?BkToCstmr", re.DOTALL)
_GPC = re.compile(rb"\s*074[0-9]{16}[^\r\n]{20,60}[0-9]{14}")
# A few lines may come first, but none that could be part of a table.
_PREAMBLE = rb'(?:[^\r\n,;\t"<]{0,400}(?:\r?\n|\r(?!\n))){0,8}'
_MT940 = re.compile(_PREAMBLE + rb"(?:\x01?\{.{0,400}\{4:|\x01)?:20:")
_MT940_ACCOUNT = re.compile(rb"[\r\n]:25P?:")
_ZIP_STARTS = (b"PK\x03\x04", b"PK\x05\x06")
_WORKBOOK_PARTS = ("[content_types]", "_rels/", "docprops/", "xl/", "mimetype", "content.xml")


def format_of(content: bytes) -> Format | None:
    """Returns the format, or None for a file that is neither a statement nor a plain zip."""
    if content.startswith(_ZIP_STARTS):
        names = (name.lower().replace("\\", "/") for name in _member_names(content))
        return None if any(name.startswith(_WORKBOOK_PARTS) for name in names) else "zip"
    start = content[:_OPENING_BYTES].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    if _CAMT.match(start):
        return "camt"
    if _GPC.match(start):
        return "gpc"
    return "mt940" if _MT940_ACCOUNT.search(start) and _MT940.match(start) else None


def count_of_members(content: bytes) -> int:
    """Returns at least the number of a zip's members, without listing them."""
    return content.count(b"PK\x01\x02")


def _member_names(content: bytes) -> list[str]:
    """Returns a zip's names, or only the start of the first if it is damaged or has too many."""
    import zipfile

    if count_of_members(content) <= MOST_MEMBERS:
        with suppress(zipfile.BadZipFile, NotImplementedError, ValueError, OverflowError):
            return zipfile.ZipFile(io.BytesIO(content)).namelist()
    return [content[30:60].decode("latin-1")]

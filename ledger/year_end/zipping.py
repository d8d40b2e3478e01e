"""Writes zip files that say nothing of the time or the system that they were made on."""

from io import BytesIO
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

_UNIX, _READABLE = 3, 0o100644 << 16


def new_entry(archive: ZipFile, name: str, *, may_be_huge: bool = False) -> IO[bytes]:
    """Opens a new file in the archive. Its time is the first that a zip file can hold."""
    info = ZipInfo(name)
    info.compress_type, info.create_system, info.external_attr = ZIP_DEFLATED, _UNIX, _READABLE
    return archive.open(info, "w", force_zip64=may_be_huge)


def repacked(workbook: IO[bytes]) -> bytes:
    """Returns a workbook without the line ends and file modes of the system that wrote it."""
    with ZipFile(workbook) as source, ZipFile(packed := BytesIO(), "w") as target:
        for name in source.namelist():
            with new_entry(target, name) as part:
                part.write(source.read(name).replace(b"\r\n", b"\n"))
    return packed.getvalue()

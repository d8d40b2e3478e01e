"""Reads and writes ordinary files, and never leaves one half written."""

import glob
import os
import secrets
import shutil
import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from io import BytesIO
from pathlib import Path
from typing import IO, Any

from events.problems import Problem, Refused
from ledger.common.system import is_windows

StrPath = str | os.PathLike[str]
PathOrFile = StrPath | IO[bytes]

FROM_PYTHON = "<python>"  # the name of rows that came in no file

MOST_INPUT_BYTES = 256 * 2**20

EXPORT_APPLICATION_ID = 0x46454C58  # "FELX". A book has another

_SECONDS_TO_RENAME = 5

_SQLITE_MAGIC = b"SQLite format 3\0"
# Programs open these by their extension. None: nothing here writes one.
DOCUMENT_MAGIC = {"pdf": b"%PDF", "xlsx": b"PK\x03\x04", "xls": None, "ods": None, "docx": None}


@contextmanager
def refusing_os_errors(path: StrPath, verb: str) -> Iterator[None]:
    """Turns an OSError into a refusal that names the file. `verb` is such as "read"."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = f"cannot {verb} this file ({(error.strerror or str(error)).lower()})"
        remedy = "Check the path and its permissions"
        if verb != "read":
            remedy = "Check that its folder exists, can be written to and has room"
        # Windows will not replace a file that is open, and says only that access is denied.
        if is_windows() and isinstance(error, PermissionError):
            remedy = "If it is open in Excel or another program, close it and try again"
        raise Refused(Problem(cause, remedy, str(path))) from error


def read_input(source: PathOrFile) -> tuple[bytes, str]:
    """Returns an input's content and name. It stops one byte over the limit on size."""
    if not isinstance(source, str | os.PathLike):
        name = getattr(source, "name", None)
        content: bytes | str = source.read(MOST_INPUT_BYTES + 1)
        content = content.encode() if isinstance(content, str) else content
        return content, name if isinstance(name, str) else "<stream>"
    with refusing_os_errors(source, "read"), Path(source).open("rb") as file:
        return file.read(MOST_INPUT_BYTES + 1), os.fspath(source)


def path_of(file: PathOrFile | None) -> Path | None:
    """Returns a file's path, or None for a file that is already open."""
    return Path(file) if isinstance(file, str | os.PathLike) else None


def in_memory(content: bytes, name: str) -> IO[bytes]:
    """Returns the content as an open file, which messages and the log call by that name."""
    file = BytesIO(content)
    file.name = name
    return file


@contextmanager
def _draft_beside(path: Path) -> Iterator[Path]:
    """Yields an empty hidden file in the same folder, and removes it afterwards."""
    draft = path.parent / f".{path.name[:50]}.{secrets.token_hex(6)}.draft"
    with refusing_os_errors(path, "write"):
        draft.touch(exist_ok=False)
        try:
            yield draft
        finally:
            with suppress(OSError):  # a draft left over changes nothing of what was done
                draft.unlink()


@contextmanager
def _in_use(draft: Path) -> Iterator[bool]:
    """Locks a draft, and yields whether that worked. A process that is killed loses its locks."""
    if sys.platform == "win32":  # which deletes no open file, but cannot rename one either
        yield time.time() - draft.stat().st_mtime > _SECONDS_TO_RENAME
        return
    import fcntl

    with draft.open("rb") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            is_locked = False
        else:
            is_locked = True
        yield is_locked


def _remove_abandoned_drafts(path: Path) -> None:
    """Removes the drafts of this file that a killed command left, as they may name people."""
    for draft in path.parent.glob(f".{glob.escape(path.name[:50])}.{'[0-9a-f]' * 12}.draft"):
        with suppress(OSError), _in_use(draft) as is_ours:
            if is_ours:
                draft.unlink()


@contextmanager
def new_file(path: Path) -> Iterator[Path]:
    """Yields a draft that becomes `path` when the block succeeds. It never overwrites."""
    taken = Refused(Problem("this already exists", "Choose another name for a new book", str(path)))
    if os.path.lexists(path):
        raise taken
    with _draft_beside(path) as draft:
        yield draft
        try:
            os.link(draft, path)
        except FileExistsError:
            raise taken from None
        except OSError:  # a file system with no hard links
            path.touch(exist_ok=False)
            try:
                draft.replace(path)
            except OSError:
                path.unlink()
                raise
    _sync_folder(path.parent)


@contextmanager
def output_file(target: PathOrFile, *, replaces_export: bool = False) -> Iterator[IO[bytes]]:
    """Yields a file that replaces `target` when the block succeeds, unless that is a database."""
    if not isinstance(target, str | os.PathLike):
        yield target
        return
    path = Path(target)
    with refusing_os_errors(path, "write"):
        if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
            with path.open("wb") as file:
                yield file
            return
        if path.exists() and is_database(path) and not (replaces_export and is_export(path)):
            cause = "this is a book or another database, and output never overwrites one"
            raise Refused(Problem(cause, "Choose another name", str(path)))
        place = path.resolve() if path.is_symlink() else path
        _remove_abandoned_drafts(place)
        with _draft_beside(place) as draft, _in_use(draft):
            if path.exists():
                shutil.copymode(path, draft)
            with draft.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())  # or a power cut could leave its name on an empty file
            _check_extension(path, draft)
            draft.replace(path.resolve())


def _check_extension(path: Path, draft: Path) -> None:
    """Refuses content that is not of the format which the extension promises."""
    if (extension := path.suffix.lower().lstrip(".")) in DOCUMENT_MAGIC:
        with draft.open("rb") as file:
            start = file.read(4)
        if start != DOCUMENT_MAGIC[extension]:
            own = (f".{kind}" for kind, magic in DOCUMENT_MAGIC.items() if magic == start)
            raise misnamed(path, next(own, "it is plain text"))


def misnamed(path: Path, proper: str) -> Refused:
    """Returns the refusal of an output whose extension belongs to another format."""
    cause = f"this would not be a real {path.suffix.lower()} file"
    return Refused(Problem(cause, f"Give it the extension of its format: {proper}", str(path)))


def is_database(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_SQLITE_MAGIC)) == _SQLITE_MAGIC


def is_export(path: Path) -> bool:
    """Tells whether `export --format sqlite` wrote this file, by the id in its header."""
    with path.open("rb") as file:
        header = file.read(72)
    return header.startswith(_SQLITE_MAGIC) and header[68:] == EXPORT_APPLICATION_ID.to_bytes(4)


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # not every system lets a folder be opened
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def flattened(sources: Iterable[Any], records: tuple[type, ...], done: str) -> Iterator[Any]:
    """Yields paths, open files, dicts and `records`, however they are nested in lists."""
    for source in sources:
        if isinstance(source, (str, os.PathLike, Mapping, *records)) or hasattr(source, "read"):
            yield source
        elif isinstance(source, Iterable) and not isinstance(source, bytes | bytearray):
            yield from flattened(source, records, done)
        else:
            cause = f"a {type(source).__name__} cannot be {done}"
            raise Refused(Problem(cause, "Pass a path, an open binary file, events or dicts"))


def read_toml(source: PathOrFile, remedy: str) -> tuple[dict[str, Any], str]:
    """Returns a UTF-8 file's settings and its name. `remedy` is for a file that is not TOML."""
    import tomllib

    content, name = read_input(source)
    try:
        return tomllib.loads(content.decode("utf-8-sig")), name
    except UnicodeDecodeError:
        raise Refused(Problem("this is not in UTF-8", "Save it as UTF-8", name)) from None
    except (ValueError, RecursionError) as error:
        raise Refused(Problem(f"this is not TOML: {error}", remedy, name)) from None

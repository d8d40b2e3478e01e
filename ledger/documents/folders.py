"""Names the files in a folder of documents, and writes all of them or none."""

import hashlib
import re
import secrets
import shutil
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from events.problems import Problem, Refused
from ledger.common.files import PathOrFile, is_database, output_file, path_of, refusing_os_errors

_PLAIN = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}")
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)
_NOT_PLAIN = re.compile(r"[^A-Za-z0-9]+")
_LONGEST_STEM = 40


def file_stems(investors: Collection[str]) -> dict[str, str]:
    """Returns a file name for each investor that is no path, and is unique even ignoring case."""
    spellings = Counter(investor.lower() for investor in investors)
    return {
        investor: investor if _is_plain(investor, spellings) else _hashed_stem(investor)
        for investor in investors
    }


def _is_plain(investor: str, spellings: Counter[str]) -> bool:
    is_safe = _PLAIN.fullmatch(investor) and not _WINDOWS_DEVICE.fullmatch(investor)
    return bool(is_safe) and spellings[investor.lower()] == 1


def _hashed_stem(investor: str) -> str:
    from anyascii import anyascii

    # No plain id has a "+", so this cannot be another investor's own name.
    stem = _NOT_PLAIN.sub("-", anyascii(investor))[:_LONGEST_STEM].strip("-") or "investor"
    return f"{stem}+{hashlib.sha256(investor.encode()).hexdigest()[:16]}"


def folder_of(output: PathOrFile, investor: str | None) -> Path | None:
    """Returns the folder for files named after their investors, or None if `output` is a file."""
    if path := path_of(output):
        with refusing_os_errors(path, "write"):
            if path.is_dir():
                return path
            if investor is None and not path.exists() and path.suffix.lower() != ".pdf":
                return path
    if investor is None:
        cause = "each investor's statement is a file of its own, so the output must be a folder"
        raise Refused(Problem(cause, "Give a folder, or name one investor"))
    return None


def write_for_each(
    folder: Path | None,
    output: PathOrFile,
    pdfs: Iterable[tuple[str, bytes]],
    everyone: Collection[str],
    ending: str = ".pdf",
) -> list[Path]:
    """Writes each investor's PDF into the folder or, without one, the only PDF to `output`."""
    if folder:
        stems = file_stems(everyone)
        return write_all(folder, ((stems[investor] + ending, pdf) for investor, pdf in pdfs))
    ((_, pdf),) = pdfs
    with output_file(output) as file:
        file.write(pdf)
    return [path] if (path := path_of(output)) else []


def write_all(folder: Path, documents: Iterable[tuple[str, bytes]]) -> list[Path]:
    """Writes the documents, replacing files of their names once the last one has been made."""
    with refusing_os_errors(folder, "write"):
        home = next(each for each in (folder, *folder.absolute().parents) if each.exists())
        # Not a temporary directory, whose files would keep its private permissions on Windows.
        drafts = home / f".{secrets.token_hex(6)}.draft"
        drafts.mkdir()
    try:
        paths = []
        for name, content in documents:
            paths.append(path := folder / name)
            with refusing_os_errors(path, "write"):
                _check_replaceable(path)
                (drafts / name).write_bytes(content)
        _move_in(drafts, folder, paths)
        return paths
    finally:
        shutil.rmtree(drafts, ignore_errors=True)


def _check_replaceable(path: Path) -> None:
    if path.exists() and (not path.is_file() or is_database(path)):
        cause = "this is a folder, a book or another database, and output never overwrites one"
        raise Refused(Problem(cause, "Choose another folder", str(path)))


def _move_in(drafts: Path, folder: Path, paths: Sequence[Path]) -> None:
    """Moves the drafts into the folder, and undoes that if one cannot be moved.

    On Windows a file that someone has open cannot be replaced.
    """
    with ExitStack() as undo:
        with refusing_os_errors(folder, "create"):
            for new in reversed([each for each in (folder, *folder.parents) if not each.exists()]):
                new.mkdir(exist_ok=True)
                undo.callback(_remove_if_empty, new)
        for path in paths:
            with refusing_os_errors(path, "write"):
                if path.exists():
                    shutil.copymode(path, drafts / path.name)
                    undo.callback(path.replace(drafts / f"{path.name}.old").replace, path)
                undo.callback((drafts / path.name).replace(path).unlink)
        undo.pop_all()


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()

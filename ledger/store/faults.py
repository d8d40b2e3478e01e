"""What SQLite's errors mean to someone who keeps a book."""

import sqlite3
from pathlib import Path

from events.problems import Problem, Refused

RESTORE = "Run `feeledger verify`, and go back to a backup or an export"


class Damaged(Refused):
    """The book is ours, but not as we wrote it."""


def damaged(path: Path, cause: str) -> Damaged:
    return Damaged(Problem(cause, RESTORE, str(path)))


def not_a_book(path: Path) -> Refused:
    return Refused(Problem("this is not a feeledger book", "Check the path", str(path)))


def refusal(error: sqlite3.Error | UnicodeDecodeError, path: Path) -> Refused:
    def refused(cause: str, remedy: str) -> Refused:
        return Refused(Problem(cause, remedy, str(path)))

    match getattr(error, "sqlite_errorname", "").split("_")[1:]:
        case ["BUSY" | "LOCKED", *_]:
            return refused(
                "the book is locked by another program, and nothing was written",
                "Try again when that has finished",
            )
        case ["FULL", *_]:
            return refused("the disk is full, and nothing was written", "Free space and try again")
        case ["IOERR", *_]:
            return refused(
                f"the disk failed or is full ({error}), and nothing was written",
                "Check its free space and health, then try again",
            )
        case ["READONLY", "ROLLBACK"]:
            return refused(
                "an interrupted post must be rolled back, but the book is read-only",
                f"Copy it, with {path.name}-journal, to a folder that you can write to",
            )
        case ["READONLY" | "CANTOPEN" | "PERM", *_]:
            return refused(
                f"the book cannot be opened or written ({error})",
                "Check the permissions of the file and its folder",
            )
        case ["NOTADB"]:
            return not_a_book(path)
    return Damaged(
        Problem(
            f"the file is damaged or cut short ({error})",
            "Go back to a backup, or `feeledger restore` an export",
            str(path),
        )
    )

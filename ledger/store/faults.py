"""What a database's errors mean to someone who keeps a book."""

import sqlite3
from collections.abc import Mapping
from pathlib import Path

from events.problems import OutcomeUnknown, Problem, Refused
from ledger.location import Location

RESTORE = "Run `feeledger verify`, and go back to a backup or an export"


class Damaged(Refused):
    """The book is ours, but not as we wrote it."""


class NotABook(Refused):
    pass


def damaged(path: Location, cause: str) -> Damaged:
    return Damaged(Problem(cause, RESTORE, str(path)))


def outcome_unknown(path: Location, fault: str) -> OutcomeUnknown:
    cause = f"{fault} at the commit, so the outcome is unknown: all was written, or nothing"
    remedy = "Posting again is safe, as what is already there is skipped"
    return OutcomeUnknown(Problem(cause, remedy, str(path)))


def altered(ours: Mapping[str, object], found: Mapping[str, object]) -> list[str]:
    """How a book's definitions, each under its kind and name, differ from ours."""
    return [
        f"the {name} is {'altered' if name in found else 'missing'}"
        for name, definition in ours.items()
        if found.get(name) != definition
    ] + [f"the {name} is not ours" for name in sorted(found.keys() - ours.keys())]


def not_a_book(path: Location) -> Refused:
    return NotABook(Problem("this is not a feeledger book", "Check the path", str(path)))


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

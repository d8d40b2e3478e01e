"""Turns a database's errors into refusals that someone who keeps a book can act on."""

import sqlite3
from collections.abc import Mapping
from pathlib import Path

from events.messages import message
from events.problems import OutcomeUnknown, Problem, Refused
from ledger.common.location import Location

RESTORE = message("Run `feeledger verify`, and go back to a backup or an export")


class Damaged(Refused):
    """Refuses a book that is not as feeledger wrote it."""


class FaultyRow(Damaged):
    """Refuses a book for one row, which is rightly chained but which no post would have added."""

    def __init__(self, problem: Problem, seq: int = 0) -> None:
        super().__init__(problem)
        self.seq = seq


class NotABook(Refused):
    """Refuses a file that is not a feeledger book at all."""


def damaged(path: Location, cause: str) -> Damaged:
    return Damaged(Problem(cause, RESTORE, str(path)))


def outcome_unknown(path: Location, fault: str) -> OutcomeUnknown:
    """Returns the error for a commit that may or may not have taken effect."""
    cause = message(
        "{fault} at the commit, so the outcome is unknown: all was written, or nothing", fault=fault
    )
    remedy = message("Posting again is safe, as what is already there is skipped")
    return OutcomeUnknown(Problem(cause, remedy, str(path)))


def altered(ours: Mapping[str, object], found: Mapping[str, object]) -> list[str]:
    """Returns how a book's definitions, each under its kind and name, differ from ours."""
    return [
        f"the {name} is {'altered' if name in found else 'missing'}"
        for name, definition in ours.items()
        if found.get(name) != definition
    ] + [f"the {name} is not ours" for name in sorted(found.keys() - ours.keys())]


def not_a_book(path: Location) -> Refused:
    return NotABook(
        Problem(message("this is not a feeledger book"), message("Check the path"), str(path))
    )


def refusal(error: sqlite3.Error | UnicodeDecodeError, path: Path) -> Refused:
    """Returns the refusal that says what an error of SQLite's means, and what to do."""
    match getattr(error, "sqlite_errorname", "").split("_")[1:]:
        case ["BUSY" | "LOCKED", *_]:
            cause = message("the book is locked by another program, and nothing was written")
            remedy = message("Try again when that has finished")
        case ["FULL", *_]:
            cause = message("the disk is full, and nothing was written")
            remedy = message("Free space and try again")
        case ["IOERR", *_]:
            cause = message(
                "the disk failed or is full ({error}), and nothing was written", error=str(error)
            )
            remedy = message("Check its free space and health, then try again")
        case ["READONLY", "ROLLBACK"]:
            cause = message("an interrupted post must be rolled back, but the book is read-only")
            remedy = message(
                "Copy it, with {name}-journal, to a folder that you can write to", name=path.name
            )
        case ["READONLY" | "CANTOPEN" | "PERM", *_]:
            cause = message("the book cannot be opened or written ({error})", error=str(error))
            remedy = message("Check the permissions of the file and its folder")
        case ["NOTADB"]:
            return not_a_book(path)
        case _:
            cause = message("the file is damaged or cut short ({error})", error=str(error))
            remedy = message("Go back to a backup, or `feeledger restore` an export")
            return Damaged(Problem(cause, remedy, str(path)))
    return Refused(Problem(cause, remedy, str(path)))

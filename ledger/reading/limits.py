"""Sets how large a file may be. Each limit is checked before the memory is spent."""

from events.messages import message
from events.problems import Problem, Refused
from ledger.common.files import MOST_INPUT_BYTES

MOST_BYTES = MOST_INPUT_BYTES
MOST_TERMS_BYTES = 8 * 2**20
MOST_UNPACKED_BYTES = 512 * 2**20
MOST_ROWS = 2_000_000
MOST_COLUMNS = 1_000
MOST_CELLS = 20_000_000
LONGEST_CELL = 32_767  # Excel's own limit
LONGEST_LINE = 100_000
MOST_DEPTH = 20
MOST_DIGITS = 40
SPREADSHEET_DIGITS = 15

_IN_A_CELL = message("characters in a cell")


def within(count: int, most: int, what: str, file: str = "", row: int | None = None) -> None:
    """Refuses the file if it has more than `most` of `what`."""
    if count > most:
        remedy = message("Check that it is the right file, or split it into smaller ones")
        cause = message("this is over the limit of {most} {what}", most=most, what=what)
        raise Refused(Problem(cause, remedy, file, row))


def within_a_cell(length: int, file: str = "", row: int | None = None) -> None:
    """Refuses the file if a cell has more characters than a spreadsheet allows."""
    within(length, LONGEST_CELL, _IN_A_CELL, file, row)

"""Results go to standard output; notices, refusals and progress go to standard error."""

import os
import shutil
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from events.problems import OutcomeUnknown, Refused
from ledger.book import Ledger
from ledger.cli.answers import current_answer
from ledger.common.files import in_plain_words
from ledger.common.progress import Progress
from ledger.output.cells import visible
from ledger.output.formats import write_lines
from ledger.output.table import Table
from ledger.output.text import WIDTH, body_lines, on_page_of, paragraph

if TYPE_CHECKING:
    import rich.progress

QUIET_SECONDS = 0.5
STANDARD_OUTPUT = Path("-")


def fitting_the_screen(output: object) -> AbstractContextManager[None]:
    is_shown = output in (None, STANDARD_OUTPUT) and sys.stdout.isatty()
    # One short, as some Windows consoles break a line that fills the last column.
    return on_page_of(shutil.get_terminal_size((WIDTH, 0)).columns - 1 if is_shown else WIDTH)


def say(*paragraphs: str, indent: str = "") -> None:
    say_lines(line for text in paragraphs for line in paragraph(text, indent) or [""])


def say_unwrapped(*lines: str) -> None:
    """For paths and commands, which must be copied whole."""
    say_lines(map(visible, lines))


def say_lines(lines: Iterable[str]) -> None:
    if current_answer():
        return
    with in_plain_words("standard output", "write"):
        write_lines(lines, sys.stdout.buffer)
        sys.stdout.buffer.flush()


def say_table(table: Table) -> None:
    say_lines(["", *paragraph(table.title), *body_lines(table)])


def _to_stderr(lines: Iterable[str]) -> None:
    # One line each, unwrapped, so that they can be searched in a job's log.
    try:
        write_lines(map(visible, lines), sys.stderr.buffer)
        sys.stderr.buffer.flush()
    except OSError:  # nowhere is left to say so, and the exit status must stay true
        _discard(sys.stderr)


def notify(*notices: str) -> None:
    if answer := current_answer():
        answer.notices += notices
    _to_stderr(f"Note: {notice}" for notice in notices)


def complain(fault: Refused | OutcomeUnknown) -> None:
    lines = str(fault).split("\n")
    if isinstance(fault, OutcomeUnknown):
        _to_stderr(lines)
    elif len(lines) == 1:
        _to_stderr([f"Refused: {lines[0]}"])
    else:
        _to_stderr(["Refused, and nothing was written:", *(f"  {line}" for line in lines)])


@contextmanager
def already_written(done: str = "The book was written") -> Iterator[None]:
    """Once the book has changed, a failure to say so must not look like a refusal."""
    try:
        yield
    except (Refused, BrokenPipeError):
        discard_output()
        notify(f"{done}, but the receipt could not be written.")


def discard_output() -> None:
    _discard(sys.stdout)


def _discard(stream: TextIO) -> None:
    """Leaves nothing for the final flush to trip on."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


class _Bar:
    """One bar for whatever task is running. Quick commands never show it, or load Rich."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._display: rich.progress.Progress | None = None

    def __call__(self, task: str, done: int, total: int) -> None:
        if done >= total:
            self.hide()
        elif time.monotonic() - self._started >= QUIET_SECONDS:
            display = self._display or self._show()
            display.update(
                display.task_ids[0], description=visible(task), completed=done, total=total
            )

    def _show(self) -> "rich.progress.Progress":
        from rich import progress
        from rich.console import Console

        self._display = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._display.add_task("")
        self._display.start()
        return self._display

    def hide(self) -> None:
        if self._display:
            self._display.stop()
            self._display = None


@contextmanager
def progress_bar(*, streams: bool = False) -> Iterator[Progress | None]:
    """`streams`: rows are printed as the replay goes, so a bar would be drawn through them."""
    bar = _Bar()
    try:
        yield bar if sys.stderr.isatty() and not (streams and sys.stdout.isatty()) else None
    finally:
        bar.hide()


@contextmanager
def opened(book: str, *, read_only: bool = True, streams: bool = False) -> Iterator[Ledger]:
    with progress_bar(streams=streams) as bar, Ledger.open(book, read_only, progress=bar) as ledger:
        yield ledger

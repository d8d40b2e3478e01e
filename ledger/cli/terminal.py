"""Sends results to standard output, and notices, refusals and progress to standard error."""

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
from ledger.cli.json_receipt import current_receipt
from ledger.common.files import refusing_os_errors
from ledger.common.progress import Progress
from ledger.output.cells import visible
from ledger.output.formats import write_lines
from ledger.output.table import Table
from ledger.output.text import WIDTH, body_lines, paragraph, using_page_width

if TYPE_CHECKING:
    import rich.progress

QUIET_SECONDS = 0.5
STANDARD_OUTPUT = Path("-")


def fitting_the_screen(output: object) -> AbstractContextManager[None]:
    """Lays text out to the terminal's width, if that is where the output goes."""
    is_shown = output in (None, STANDARD_OUTPUT) and sys.stdout.isatty()
    # One short, as some Windows consoles break a line that fills the last column.
    return using_page_width(shutil.get_terminal_size((WIDTH, 0)).columns - 1 if is_shown else WIDTH)


def say(*paragraphs: str, indent: str = "") -> None:
    """Prints paragraphs, wrapped to the page."""
    say_lines(line for text in paragraphs for line in paragraph(text, indent) or [""])


def say_unwrapped(*lines: str) -> None:
    """Prints lines that must be copied whole, such as paths and commands."""
    say_lines(map(visible, lines))


def say_lines(lines: Iterable[str]) -> None:
    """Prints lines as they are, unless a JSON receipt takes their place."""
    if current_receipt():
        return
    with refusing_os_errors("standard output", "write"):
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
    """Prints notices to standard error, and adds them to any JSON receipt."""
    if receipt := current_receipt():
        receipt.notices += notices
    _to_stderr(f"Note: {notice}" for notice in notices)


def complain(fault: Refused | OutcomeUnknown) -> None:
    """Prints a refusal or an unknown outcome to standard error."""
    lines = str(fault).split("\n")
    if isinstance(fault, OutcomeUnknown):
        _to_stderr(lines)
    elif len(lines) == 1:
        _to_stderr([f"Refused: {lines[0]}"])
    else:
        _to_stderr(["Refused, and nothing was written:", *(f"  {line}" for line in lines)])


@contextmanager
def already_written(done: str = "The book was written") -> Iterator[None]:
    """Turns a failure to print into a notice, as the book has changed and nothing was refused."""
    try:
        yield
    except (Refused, BrokenPipeError):
        discard_output()
        notify(f"{done}, but the receipt could not be written.")


def discard_output() -> None:
    _discard(sys.stdout)


def _discard(stream: TextIO) -> None:
    """Points the stream at the null device, so that the final flush cannot fail."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


class _Bar:
    """Shows one bar for whatever task is running. Quick commands never show it, or load Rich."""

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
    """Yields a bar for a terminal, unless `streams` would print rows through it."""
    bar = _Bar()
    try:
        yield bar if sys.stderr.isatty() and not (streams and sys.stdout.isatty()) else None
    finally:
        bar.hide()


@contextmanager
def opened(book: str, *, read_only: bool = True, streams: bool = False) -> Iterator[Ledger]:
    """Opens a book with a progress bar."""
    with progress_bar(streams=streams) as bar, Ledger.open(book, read_only, progress=bar) as ledger:
        yield ledger

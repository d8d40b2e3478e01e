"""`python -m tests.faults [SCENE...] [--sample N]`. It exits with 1 if any run went wrong."""

import argparse
import os
import random
import re
import shutil
import sys
import tempfile
from collections import Counter
from contextlib import chdir, redirect_stderr, redirect_stdout, suppress
from pathlib import Path

from ledger import Ledger, Refused
from ledger.cli import main
from tests.faults.scenes import BANK_FILE, BOOK, SCENES
from tests.faults.tracing import FAULTS, traced

KILLED = -9


def state_of(folder):
    """All that a user could learn from the book, but for times. It must verify."""
    if not (folder / BOOK).exists():
        return None
    with Ledger.open(folder / BOOK, read_only=True) as book:
        figures = book.balances(), book.fees(), book.deals(), book.nav()
        assert book.verify().findings == ()
        return [entry.event for entry in book.log()], book._history.log.format(), figures


def bank_file(folder):
    with suppress(FileNotFoundError):
        return re.sub("<CreDtTm>.*</CreDtTm>", "", (folder / BANK_FILE).read_text())
    return None


def quietly(arguments, folder):
    with Path(os.devnull).open("w") as null, redirect_stdout(null), redirect_stderr(null):  # noqa: SIM117
        with chdir(folder), suppress(SystemExit):
            main(arguments)


class Scene:
    def __init__(self, name, scratch):
        self._start, self._folder = scratch / name, scratch / "now"
        self._start.mkdir()
        self._arguments = SCENES[name](self._start).split()
        self._before = state_of(self._fresh())
        quietly(self._arguments, self._fresh())  # which also loads all that the command needs
        self._after, self._bank_file = state_of(self._folder), bank_file(self._folder)
        assert self._before != self._after
        self.calls = traced(self._arguments, self._fresh()).calls

    def _fresh(self):
        shutil.rmtree(self._folder, ignore_errors=True)
        return shutil.copytree(self._start, self._folder)

    def with_fault(self, *fault):
        """Says how it ended, having checked that the book is whole and the message true."""
        run = traced(self._arguments, self._fresh(), *fault)
        try:
            return self._judged(run)
        except (AssertionError, Refused) as wrong:
            print(f"WRONG: {fault}, status {run.status}: {wrong!r}\n{run.out}{run.err}")
            print(*run.trace.splitlines()[-6:], sep="\n")
            return "WRONG"

    def _judged(self, run):
        assert "(INJECTED)" in run.trace or run.status == KILLED, "no fault was injected"
        state, file = state_of(self._folder), bank_file(self._folder)
        assert state in (self._before, self._after), "half written"
        is_written, said = state == self._after, run.out + run.err
        assert "Traceback" not in said, "a traceback"
        assert run.status in (KILLED, 3, 0 if is_written else 2), "a false status"
        if re.search("Added|Restored|Batch|book was written|went into the book", said):
            assert is_written, "a false word of success"
        if re.search("Refused|nothing was written", said):
            assert not is_written, "a false refusal"
        assert file in (None, self._bank_file if is_written else None), "a wrong file for the bank"
        assert run.status or file == self._bank_file, "no file for the bank"
        quietly(self._arguments, self._folder)
        assert state_of(self._folder) == self._after, "doing it again is not safe"
        ending = {0: "done", 2: "refused", 3: "status 3", KILLED: "killed"}[run.status]
        return f"{ending}, {'all' if is_written else 'nothing'} written"


def chosen(calls, sample):
    every = [(c, fault, n + 1) for c in sorted(calls) for fault in FAULTS for n in range(calls[c])]
    if sample is None:
        return every
    # The commit turns on the few syncs, renames and unlinks, so each of those fails once.
    rare = [each for each in every if "write" not in each[0] and each[1] == "fails once"]
    return rare + random.Random(1).sample([each for each in every if each not in rare], sample)


def run_all():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenes", nargs="*", metavar="SCENE", help=", ".join(SCENES))
    parser.add_argument("--sample", type=int, metavar="N", help="only N of the commoner faults")
    asked, went_wrong = parser.parse_args(), False
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["FEELEDGER_HOME"] = f"{scratch}/home"
        sys.dont_write_bytecode = True
        for name in asked.scenes or SCENES:
            scene = Scene(name, Path(scratch))
            endings = Counter(scene.with_fault(*each) for each in chosen(scene.calls, asked.sample))
            print(f"{name}: {endings.total()} faults at {dict(scene.calls)}")
            print(*(f"  {count:4} {ending}" for ending, count in sorted(endings.items())), sep="\n")
            went_wrong |= "WRONG" in endings
    sys.exit(went_wrong)


if __name__ == "__main__":
    run_all()

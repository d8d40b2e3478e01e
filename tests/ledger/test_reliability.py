"""Real processes and real files. Set FEELEDGER_KILLS for a longer run of the kill test."""

import os
import random
import resource
import shutil
import signal
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

import pytest

from ledger import Ledger, Refused
from tests.support import events

KILLS = int(os.environ.get("FEELEDGER_KILLS", "6"))
ROWS = 4000
FEELEDGER = [sys.executable, "-m", "ledger"]


@pytest.fixture
def fund(book):
    book.post(events("2023-12-31 subscription ANNA 1000\n2024-01-31 valuation 1000"))
    return book.path


@pytest.fixture
def batch(tmp_path):
    rows = (f"2024-01-31,subscription,I{n},5,S{n},{'x' * 500}\n" for n in range(ROWS))
    (tmp_path / "batch.csv").write_text("date,type,investor,amount,ref,note\n" + "".join(rows))
    return tmp_path / "batch.csv"


def start(*arguments, **options):
    command = [*FEELEDGER, *map(str, arguments)]
    streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, text=True, **streams | options)


def wait_until(condition, process):
    while process.poll() is None and not condition():
        time.sleep(0.0002)


def investors_in(path):
    with Ledger.open(path, read_only=True) as book:
        count = len(book.balances())
        assert book.verify().ok
    return count


def test_a_killed_post_leaves_all_of_its_batch_or_none(fund, batch, tmp_path):
    chance, outcomes, size = random.Random(1), Counter(), fund.stat().st_size
    for number in range(KILLS):
        copy = Path(shutil.copy(fund, tmp_path / f"killed-{number}.db"))
        journal = Path(f"{copy}-journal")
        # In turn: at any time, while rows are inserted, and while the book itself is written.
        moment, spread = [
            (lambda: True, 1.2),
            (journal.exists, 0.08),
            (lambda copy=copy: copy.stat().st_size > size, 0.002),
        ][number % 3]
        with start("post", copy, batch) as process:
            wait_until(moment, process)
            time.sleep(chance.uniform(0, spread))
            process.kill()
        was_torn = journal.exists() and copy.stat().st_size > size
        count = investors_in(copy)
        assert count in (1, ROWS + 1)
        with Ledger.open(copy) as book:
            assert book.post(batch).added == ROWS + 1 - count
        state = "half written, rolled back" if was_torn else "all" if count > 1 else "none"
        outcomes[state if process.returncode else "finished first"] += 1
        copy.unlink()
    print(f"\n{KILLS} kills: {dict(outcomes)}")


def test_even_a_reading_command_recovers_a_half_written_book(fund, batch, feeledger):
    size, limit = fund.stat().st_size, 500_000
    # The kernel kills this process in the middle of its commit, when the book passes the limit.
    code = "from signal import *; signal(SIGXFSZ, SIG_DFL); from ledger.cli import main; main()"
    killed = subprocess.run(
        [sys.executable, "-c", code, "post", fund, batch], preexec_fn=capped(limit), check=False
    )
    assert killed.returncode == -signal.SIGXFSZ
    assert fund.stat().st_size > size
    assert len(feeledger("balances", fund, "--format", "csv").rows) == 1
    assert (fund.stat().st_size, Path(f"{fund}-journal").exists()) == (size, False)


def capped(size):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    return limit


@pytest.mark.parametrize("room", [2000, 500_000])
def test_a_full_disk_takes_none_of_the_batch(fund, batch, room):
    with start("post", fund, batch, preexec_fn=capped(room)) as process:
        complaint = process.stderr.read()
    assert process.returncode == 2
    assert "full" in complaint
    assert "nothing was written" in complaint
    assert investors_in(fund) == 1


@pytest.mark.parametrize("date", ["2024-01-31", "2024-02-01"], ids=["dealt", "waiting"])
def test_eight_racing_writers_cannot_overdraw_an_account(fund, tmp_path, date):
    files = [tmp_path / f"{number}.csv" for number in range(8)]
    for file in files:
        file.write_text(f"date,type,investor,amount,ref\n{date},redemption,ANNA,300,R{file.stem}\n")
    racers = [start("post", fund, file) for file in files]
    complaints = [racer.communicate()[1] for racer in racers]
    assert sorted(racer.returncode for racer in racers) == [0] * 3 + [2] * 5
    assert sum("ANNA has only 99.17" in complaint for complaint in complaints) == 5
    with Ledger.open(fund) as book:
        assert book.verify().ok
        assert len(book.log()) == 6


def test_thousands_of_orders_into_a_closed_period_get_one_notice(fund, batch):
    with Ledger.open(fund) as book:
        [notice] = book.post(batch).notices
    assert f"and {ROWS - 50:,} more is 2024-01-31, in a period that was already" in notice


def test_a_reader_sees_the_book_before_a_post_or_after_it(fund, batch):
    seen = set()
    process = start("post", fund, batch, stderr=subprocess.DEVNULL)
    with process, Ledger.open(fund, read_only=True) as book:
        while process.poll() is None:
            seen.add(book.status().investors)
        seen.add(book.status().investors)
    assert (process.returncode, seen) == (0, {1, ROWS + 1})


@pytest.mark.parametrize("seed", range(12))
def test_a_truncated_or_corrupt_file_gives_a_clear_message_or_the_right_figures(
    demo_book, tmp_path, seed
):
    chance, content = random.Random(seed), bytearray(demo_book.read_bytes())
    at = chance.randrange(100 if seed > 1 else 1, 4096 if seed < 4 else len(content) - 4096)
    content[at:] = b"" if seed % 2 else chance.randbytes(4096) + content[at + 4096 :]
    (path := tmp_path / "damaged.db").write_bytes(content)
    try:
        with Ledger.open(path) as book, Ledger.open(demo_book, read_only=True) as whole:
            assert not book.verify().ok
            assert book.fees() == whole.fees()
    except Refused as refused:
        (problem,) = refused.problems
        assert problem.file == str(path)
        assert problem.remedy
    assert path.read_bytes() == content

"""Real worker processes, on loopback. They must give what one process gives."""

import multiprocessing
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

from ledger import Ledger, Refused
from ledger.common import workers
from tests.programs import dying_while_answering
from tests.support import FIXTURES, ROOT, terms_of
from tests.tampering import tamper

DAILY = FIXTURES / "daily" / "events.csv"
ON_LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}

# A worker of ours, which is killed as it starts on its second task.
DOOMED = """
import os, signal
from distributed import WorkerPlugin

class Doom(WorkerPlugin):
    started = 0

    def transition(self, key, start, finish, **details):
        self.started += finish == "executing"
        if self.started == 2:
            os.kill(os.getpid(), signal.SIGKILL)

async def dask_setup(worker):
    await worker.plugin_add(Doom())
"""


@contextmanager
def worker(address, *flags):
    command = [sys.executable, "-m", "distributed.cli.dask_worker", address, *flags]
    command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
    command += ["--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(count, address):
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(count, timeout=120)


@pytest.fixture(scope="module")
def scheduler():
    """The address of a scheduler that has one worker."""
    with (
        LocalCluster(n_workers=0, **ON_LOOPBACK) as cluster,
        worker(cluster.scheduler_address),
    ):
        wait_for(1, cluster.scheduler_address)
        yield cluster.scheduler_address


@pytest.fixture(scope="module")
def funds(tmp_path_factory):
    """Twelve books, of which fund-07.db has been edited."""
    folder = tmp_path_factory.mktemp("funds")
    for number in range(12):
        with Ledger.create(folder / f"fund-{number:02}.db", terms_of(name=f"{number}")) as book:
            book.post(DAILY)
            if number == 7:
                tamper(book, "UPDATE log SET posted_by = 'someone else' WHERE seq = 5")
    return folder


def test_a_worker_killed_in_mid_run_changes_no_result(funds, scheduler, tmp_path):
    (script := tmp_path / "doom.py").write_text(DOOMED)
    with worker(scheduler, "--preload", script) as doomed:
        wait_for(2, scheduler)
        results = Ledger.verify_all(funds, scheduler=scheduler)
        assert doomed.wait(timeout=60) == -9
    assert list(results.items()) == list(Ledger.verify_all(funds).items())
    assert [book[-10:] for book, result in results.items() if not result.ok] == ["fund-07.db"]


def test_jobs_on_this_machine_say_what_one_process_says(funds, feeledger, monkeypatch):
    monkeypatch.chdir(funds)
    assert feeledger("verify", ".", "--jobs", 2) == feeledger("verify", ".")


def test_one_book_is_split_among_the_workers(demo_book, scheduler, monkeypatch):
    with Ledger.open(demo_book, read_only=True) as book:
        whole = book.verify(kept := book.checkpoint())
        monkeypatch.delattr("ledger.audit.verify.Verifier")
        assert book.verify(kept, scheduler=scheduler) == whole


def test_when_a_process_of_this_machine_dies_the_rest_is_done_here(funds, caplog):
    books = [*funds.glob("*.db")]
    with workers.workers(2, None) as team:
        results = team.map(Path.read_bytes, ((book,) for book in books * 4))
        first = next(results)
        (victim, *_) = multiprocessing.active_children()
        victim.kill()
        victim.join()
        assert [first, *results] == [book.read_bytes() for book in books * 4]
    assert caplog.text.count("A worker has died") == 1


def test_a_process_that_dies_halfway_through_its_answer_holds_nothing_up(caplog):
    with workers.workers(2, None) as team:
        assert list(team.map(dying_while_answering, [(5,), (7,)])) == [5, 7]
    assert caplog.text.count("A worker has died") == 1


def test_workers_reach_a_server_with_the_password_given(server, scheduler):
    from tests.servers import PASSWORD

    url = server.url(f"guarded:{PASSWORD}", server.new_database())
    with Ledger.create(f"{url}?fund=a", terms_of()) as book:
        book.post(DAILY)
        assert Ledger.verify_all(url, scheduler=scheduler) == {book.path: book.verify()}


def test_statements_from_workers_are_the_same_bytes(book, scheduler, tmp_path, caplog):
    book.post(DAILY)
    (names := tmp_path / "names.csv").write_text("investor,name\nANNA,安娜\n", encoding="utf-8")

    def written(folder, **how):
        caplog.clear()
        paths = book.statement(output=tmp_path / folder, names=names, language="cs", **how)
        said = [each.message for each in caplog.records if each.name == "feeledger"]
        return {path.name: path.read_bytes() for path in paths}, said

    here, notices = written("here")
    assert len(here) > 1
    assert any("print as boxes" in notice for notice in notices)
    assert written("there", scheduler=scheduler) == (here, notices)


def test_a_worker_with_other_code_is_not_believed(funds, scheduler, monkeypatch):
    monkeypatch.setattr(workers, "code_digest", lambda: b"another release")
    with pytest.raises(Refused, match="another version of feeledger"):
        Ledger.verify_all(funds, scheduler=scheduler)


def test_a_scheduler_that_is_not_there_is_refused(funds, monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # and never listens
        with pytest.raises(Refused, match="the scheduler cannot be reached"):
            Ledger.verify_all(funds, scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_a_scheduler_that_goes_away_is_refused():
    with (
        LocalCluster(n_workers=0, **ON_LOOPBACK) as cluster,
        workers.workers(None, cluster.scheduler_address) as team,
    ):

        def tasks():
            yield (1,)
            cluster.close()

        with pytest.raises(Refused, match="the scheduler was lost"):
            list(team.map(abs, tasks()))


def test_the_command_line_takes_a_scheduler_s_address(funds, feeledger, scheduler):
    alone, shared = feeledger("verify", funds), feeledger("verify", funds, "--scheduler", scheduler)
    assert (shared.status, shared.out) == (alone.status, alone.out)
    assert shared.status != 2


@pytest.mark.parametrize("flags", ["--jobs 0", "--jobs 2 --scheduler x", "--scheduler nothing://"])
def test_flags_that_make_no_sense_are_refused(funds, feeledger, flags):
    outcome = feeledger("verify", funds, *flags.split())
    assert (outcome.status, outcome.err[:9]) == (2, "Refused: ")

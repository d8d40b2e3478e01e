import re
import signal
import subprocess
import sys

import httpx
import pytest

from ledger import Ledger, Refused, serve
from ledger.web.server import listen


def test_the_command_serves_until_it_is_interrupted(fund_path):
    # A shell ignores Ctrl+C in its background jobs, and their children inherit that.
    code = (
        "import signal as s, ledger.cli as c; s.signal(s.SIGINT, s.default_int_handler); c.main()"
    )
    command = [sys.executable, "-c", code, "serve", fund_path, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+/", process.stdout.readline().decode())
            assert "Test Fund" in httpx.get(address[0], trust_env=False, timeout=60).text
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60) == (b"", b"")
            assert process.returncode == 0
        finally:
            process.kill()


def test_it_listens_on_loopback_only():
    with listen(0) as listener:
        assert listener.getsockname()[0] == "127.0.0.1"


def test_a_port_in_use_is_refused(fund_path, feeledger):
    with listen(0) as taken:
        outcome = feeledger("serve", fund_path, "--port", taken.getsockname()[1])
    assert outcome.status == 2
    assert "cannot listen here (address already in use). Choose another" in outcome.err


@pytest.mark.parametrize("port", [-1, 65536, "80"])
def test_what_is_no_port_is_refused(port, book):
    with pytest.raises(Refused, match="ports run from 1 to 65535"):
        book.serve(port)


def test_a_missing_book_is_refused_before_anything_listens(tmp_path, feeledger):
    outcome = feeledger("serve", tmp_path / "none.db", "--port", 0)
    assert (outcome.status, outcome.out) == (2, "")
    assert "there is no book here" in outcome.err


def test_a_missing_extra_says_how_to_install_it(fund_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    with Ledger.open(fund_path) as book, pytest.raises(Refused) as refused:
        book.serve(0)
    assert "no uvicorn" in str(refused.value)
    assert "pip install '.[web]'" in str(refused.value)


def test_help_loads_no_web_library():
    command = [sys.executable, "-X", "importtime", "-m", "ledger", "serve", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "feeledger serve fund.db" in done.stdout
    assert "ledger.cli.commands.serve_command" in done.stderr
    assert not re.search("fastapi|starlette|uvicorn|jinja2", done.stderr)


def test_a_program_serves_an_empty_folder_but_not_a_mistyped_one(tmp_path, monkeypatch):
    started = []
    monkeypatch.setattr("uvicorn.Server.run", lambda server, sockets: started.append(server))
    serve(tmp_path, 0, write=True)
    with pytest.raises(Refused, match="there is no book here"):
        serve(str(tmp_path / "none"), 0)
    assert len(started) == 1

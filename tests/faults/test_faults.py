import subprocess
import sys

from tests.programs import program
from tests.support import ROOT


def test_after_a_fault_the_book_is_whole_and_the_message_true():
    program("strace")
    command = [sys.executable, "-m", "tests.faults", "--sample", "4"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    for ending in ("done, all written", "refused, nothing written", "killed, nothing written"):
        assert ending in done.stdout

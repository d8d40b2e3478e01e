"""Runs a command under strace, in a fork of this process, whose imports are done."""

import ctypes
import os
import re
import subprocess
import sys
import traceback
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ledger.cli import main

CALLS = (
    *("write", "pwrite64", "ftruncate", "fsync", "fdatasync"),
    *("rename", "renameat", "renameat2", "link", "linkat", "unlink", "unlinkat"),
)
# What strace does to the call with that number.
FAULTS = {
    "fails once": "error=EIO:when={}",
    "fails from then on": "error=ENOSPC:when={}+",
    "is killed": "signal=KILL:when={}",
}
_PR_SET_PTRACER = 0x59616D61


class Run(NamedTuple):
    status: int
    out: str
    err: str
    trace: str

    @property
    def calls(self):
        return Counter(re.findall(r"^(\w+)\(", self.trace, re.MULTILINE))


def traced(arguments, folder, call=None, fault=None, number=None):
    """The command runs in `folder`. What it says, and the trace, go beside that."""
    out, err, trace = (folder.with_name(name) for name in ("out", "err", "trace"))
    options = ["-o", trace, "-e", "trace=" + ",".join(f"?{name}" for name in CALLS)]
    if call:
        options += ["-e", f"inject={call}:{FAULTS[fault].format(number)}"]
    (ready, say_ready), (go, say_go) = os.pipe(), os.pipe()
    sys.stdout.flush()
    if not (child := os.fork()):
        status = 1
        try:
            ctypes.CDLL(None).prctl(_PR_SET_PTRACER, ctypes.c_ulong(os.getppid()), 0, 0, 0)
            os.chdir(folder)
            for descriptor, file in enumerate((out, err), 1):
                os.dup2(os.open(file, os.O_WRONLY | os.O_CREAT | os.O_TRUNC), descriptor)
            os.close(say_go), os.close(say_ready)
            if os.read(go, 1):
                status = _as_python_would_run(arguments)
        finally:
            os._exit(status)
    os.close(say_ready), os.close(go)
    os.read(ready, 1), os.close(ready)
    with subprocess.Popen(["strace", *options, "-p", str(child)], stderr=subprocess.PIPE) as strace:
        with open(say_go, "wb") as signal:  # noqa: PTH123 - a pipe
            if b"attached" not in (said := strace.stderr.readline()):
                sys.exit(said.decode())
            signal.write(b"!")
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    return Run(status, *(Path(file).read_text() for file in (out, err, trace)))


def _as_python_would_run(arguments):
    status = 1
    try:
        main(arguments)
    except SystemExit as stop:
        status = stop.code
    except Exception:
        with suppress(OSError):
            traceback.print_exc()
    try:
        sys.stdout.flush(), sys.stderr.flush()
    except OSError:
        return 120
    return status

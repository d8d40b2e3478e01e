"""Times whole commands, start-up included, and prints them beside their peers."""

import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

FEELEDGER = Path(sys.executable).with_name("feeledger")


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def run(*command):
    started = time.perf_counter()
    process = subprocess.Popen(
        list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    )
    with process.stderr:
        complaint = process.stderr.read().decode()
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{command} failed: {complaint}")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(time.perf_counter() - started, peak_bytes / 10**6)


def feeledger(*arguments):
    return run(FEELEDGER, *arguments)


def medians(runs, one_round):
    """`one_round` gives several times. They alternate, so a noisy spell hits each alike."""
    return [median(times) for times in zip(*(one_round() for _ in range(runs)), strict=True)]


def show(work, ours, beside="", result="", goal="", is_met=None):
    verdict = {True: "met", False: "MISSED", None: ""}[is_met]
    print(f"{work:<44}{ours:>10}{beside:>10}  {result:<18}{goal:<12}{verdict}".rstrip(), flush=True)


def show_speed(work, ours, peer, goal):
    ratio = peer / ours
    show(
        work,
        f"{ours:.2f} s",
        f"{peer:.2f} s",
        f"{ratio:.2f} x as fast",
        f">= {goal}",
        ratio >= goal,
    )


def show_time(work, ours, base, goal):
    ratio = ours / base
    show(
        work,
        f"{ours:.2f} s",
        f"{base:.2f} s",
        f"{ratio:.2f} x the time",
        f"<= {goal}",
        ratio <= goal,
    )

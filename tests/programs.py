"""The programs that some tests need and pip cannot install. `.ci/run` installs them.

Without one, its tests are skipped and the summary says what to install. In CI they fail instead.
"""

import inspect
import os
import shutil
from pathlib import Path

import pytest

DEBIAN_PACKAGES = {
    "chromium": "chromium",
    "initdb": "postgresql",
    "pgbouncer": "pgbouncer",
    "ssh-keygen": "openssh-client",
    "strace": "strace",
}


def program(name):
    # Debian keeps PostgreSQL's server off the PATH, in a folder for each version, and
    # PgBouncer on root's alone.
    servers = sorted(map(str, Path("/usr/lib/postgresql").glob("*/bin")), reverse=True)
    if found := shutil.which(
        name, path=os.pathsep.join([*os.get_exec_path(), *servers, "/usr/sbin"])
    ):
        return Path(found)
    lack = f"there is no {name} on the PATH (on Debian: apt-get install {DEBIAN_PACKAGES[name]})"
    return (pytest.fail if os.environ.get("CI") else pytest.skip)(lack)


def dying_while_answering(answer):
    """Returns the answer or, on a pool's worker, starts to send a long one and dies."""
    for frame in inspect.stack():
        if queue := frame.frame.f_locals.get("result_queue"):
            os.write(queue._writer.fileno(), (10**6).to_bytes(4, "big") + b"start")
            os._exit(1)
    return answer

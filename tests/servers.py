"""A throwaway PostgreSQL server, on a loopback port, from the system's own programs."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import suppress
from itertools import count
from pathlib import Path

import psutil
import psycopg

from tests.programs import program

PASSWORD = "s3cret-w0rd"  # of the login `guarded`. The others need none


class Server:
    def __init__(self):
        self._programs = program("initdb").resolve().parent
        self._folder = Path(tempfile.mkdtemp(prefix="feeledger-postgres-"))
        self._options = {"cwd": self._folder, "stdout": subprocess.DEVNULL}
        self._numbers = count(1)
        if os.geteuid() == 0:  # PostgreSQL will not run as root
            shutil.chown(self._folder, "nobody")
            self._options["user"] = "nobody"
        initdb = [self._programs / "initdb", "-D", "data", "-U", "admin", "-A", "trust", "-N"]
        subprocess.run([*initdb, "-E", "UTF8", "--locale=C"], check=True, **self._options)
        (self._folder / "data" / "pg_hba.conf").write_text(
            "host all guarded 127.0.0.1/32 scram-sha-256\nhost all all 127.0.0.1/32 trust\n"
        )
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.start()
        self.run("CREATE ROLE keeper LOGIN CREATEROLE", "admin", "postgres")
        self.run(
            f"CREATE ROLE guarded LOGIN PASSWORD '{PASSWORD}' IN ROLE keeper", "admin", "postgres"
        )
        self.run("CREATE DATABASE funds OWNER keeper", "admin", "postgres")

    def start(self):
        # A killed server loses nothing without fsync: only a power cut would.
        command = [self._programs / "postgres", "-D", "data", "-h", "127.0.0.1", "-k", "", "-F"]
        command += ["-p", str(self.port), "-c", "timezone=Asia/Tokyo", "-c", "shared_buffers=16MB"]
        with (self._folder / "server.log").open("ab") as log:
            self._process = subprocess.Popen(command, stderr=log, **self._options)
        while self._process.poll() is None:
            with suppress(psycopg.OperationalError):
                return self.run("SELECT 1", "admin", "postgres")
            time.sleep(0.05)
        raise RuntimeError((self._folder / "server.log").read_text())

    def kill(self):
        """SIGKILL, for the server that we started and each process that it did."""
        server = psutil.Process(self._process.pid)
        server.suspend()
        children = server.children()
        for process in (*children, server):
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self._process.wait()
        for process in children:
            with suppress(psutil.NoSuchProcess):
                while process.status() != psutil.STATUS_ZOMBIE:
                    time.sleep(0.01)

    def remove(self):
        self._process.send_signal(signal.SIGQUIT)
        self._process.wait()
        shutil.rmtree(self._folder)

    def url(self, login="keeper", database="funds", fund=None):
        base = f"postgresql://{login}@127.0.0.1:{self.port}/{database}"
        return f"{base}?fund={fund}" if fund else base

    def new_url(self, login="keeper"):
        return self.url(login, fund=f"Fund-{next(self._numbers)}")

    def new_database(self):
        self.run(f"CREATE DATABASE {(name := f'range{next(self._numbers)}')} OWNER keeper", "admin")
        return name

    def run(self, sql, login="keeper", database="funds"):
        with psycopg.connect(self.url(login, database), autocommit=True) as connection:
            cursor = connection.execute(sql)
            return cursor.fetchall() if cursor.description else None

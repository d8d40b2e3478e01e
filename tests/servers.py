"""A throwaway PostgreSQL server and pooler, on loopback ports, from the system's own programs."""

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


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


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
        self.port = free_port()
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


class Pooler:
    """PgBouncer in transaction mode. Each login's clients take turns on `size` connections."""

    def __init__(self, server, size):
        self._server, self.port = server, free_port()
        command, folder = program("pgbouncer"), server._folder
        (folder / "logins.txt").write_text('"keeper" ""\n"anna" ""\n')
        (settings := folder / f"pooler-{self.port}.ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={server.port}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {self.port}\nunix_socket_dir =\n"
            "auth_type = trust\nauth_file = logins.txt\npool_mode = transaction\n"
            f"default_pool_size = {size}\nmin_pool_size = {size}\nserver_round_robin = 1\n"
        )
        with (log := settings.with_suffix(".log")).open("ab") as errors:
            self._process = subprocess.Popen([command, settings], stderr=errors, **server._options)
        while self._process.poll() is None:
            with suppress(OSError), socket.create_connection(("127.0.0.1", self.port)):
                return
            time.sleep(0.05)
        raise RuntimeError(log.read_text())

    def new_url(self):
        return self._server.new_url().replace(f":{self._server.port}/", f":{self.port}/")

    def stop(self):
        self._process.kill()
        self._process.wait()

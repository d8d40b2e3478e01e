"""Runs the viewer on this machine's loopback address, and on no other."""

import socket
from collections.abc import Sequence
from contextlib import suppress
from typing import cast

import uvicorn
from fastapi import FastAPI

from events.problems import Problem, Refused
from ledger.common.location import Location
from ledger.web.app import create_app
from ledger.web.books.serve_options import ServeOptions

LOOPBACK = "127.0.0.1"
_LAST_PORT = 65535


def listen(port: int) -> socket.socket:
    """Returns a socket that listens on that port of the loopback address."""
    if type(port) is not int or not 0 <= port <= _LAST_PORT:
        cause = f"ports run from 1 to {_LAST_PORT}"
    else:
        try:
            listener = socket.create_server((LOOPBACK, port))
            # asyncio does not set this on a socket that it is given, and a reply would wait 40 ms.
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return listener
        except OSError as error:
            reason = (error.strerror or str(error)).partition(" (")[0].lower()
            cause = f"the viewer cannot listen here ({reason})"
    remedy = "Choose another, or 0 for any free port"
    raise Refused(Problem(cause, remedy, field="port", value=str(port)))


def server_of(*books: Location, settings: ServeOptions | None = None) -> uvicorn.Server:
    # No access log: an address can name an investor, or carry the token.
    config = uvicorn.Config(
        create_app(books, settings or ServeOptions()),
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        lifespan="off",
        ws="none",
    )
    return uvicorn.Server(config)


def address_of(server: uvicorn.Server, listener: socket.socket) -> str:
    """Returns the address to print, which for the workbench has the token."""
    access = cast(FastAPI, server.config.app).state.access
    query = f"?token={access.token}" if access else ""
    return f"http://{LOOPBACK}:{listener.getsockname()[1]}/{query}"


def run(books: Sequence[Location], port: int, settings: ServeOptions) -> None:
    """Prints the address, and serves until Ctrl+C."""
    with listen(port) as listener, suppress(KeyboardInterrupt):
        server = server_of(*books, settings=settings)
        address = address_of(server, listener)
        if settings.write:
            print(f"The workbench is at {address}\nThat address admits one browser.", end=" ")
        else:
            print(f"The viewer is at {address} (read-only).", end=" ")
        print("Press Ctrl+C to stop.", flush=True)
        server.run([listener])

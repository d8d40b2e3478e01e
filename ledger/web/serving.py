"""Starts the server, or says which libraries it lacks."""

from collections.abc import Sequence
from typing import Any

from ledger.common.extras import require
from ledger.common.location import Location
from ledger.web.books.serve_options import ServeOptions

_NEEDED = ("fastapi", "jinja2", "uvicorn")
_NEEDED_TO_WRITE = ("python_multipart",)


def serve(books: Sequence[Location], port: int, **flags: Any) -> None:
    settings = ServeOptions(**flags)
    require("web", "the viewer", *_NEEDED, *(_NEEDED_TO_WRITE if settings.write else ()))
    from ledger.web.server import run

    run(books, port, settings)

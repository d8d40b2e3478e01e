"""Starts the server, or says which libraries it lacks."""

import os
from collections.abc import Sequence
from typing import Any

from ledger.audit.many_books import holds_several
from ledger.book import Ledger
from ledger.common.extras import require
from ledger.common.files import StrPath
from ledger.common.location import book_location
from ledger.web.books.serve_options import ServeOptions

_NEEDED = ("fastapi", "jinja2", "uvicorn")
_NEEDED_TO_WRITE = ("python_multipart",)


def serve(books: StrPath | Sequence[StrPath], port: int = 8000, **flags: Any) -> None:
    """Serves a folder of books, or a list of books and folders, with `Ledger.serve`'s options."""
    if isinstance(books, str | os.PathLike):
        books = [books]
    places = [book_location(each) for each in books]
    if len(places) == 1 and not holds_several(places[0]):
        Ledger.open(places[0], read_only=True).close()  # refuses a mistyped folder
    settings = ServeOptions(**flags)
    require("web", "the viewer", *_NEEDED, *(_NEEDED_TO_WRITE if settings.write else ()))
    from ledger.web.server import run

    run(places, port, settings)

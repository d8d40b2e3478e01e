"""Starts the server, or says which libraries it lacks."""

from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any

from events.problems import Problem, Refused
from ledger.extras import how_to_install
from ledger.location import Location
from ledger.web.serve_options import Settings

_NEEDED = ("fastapi", "jinja2", "uvicorn")
_NEEDED_TO_WRITE = ("python_multipart",)


def serve(books: Sequence[Location], port: int, **flags: Any) -> None:
    settings = Settings(**flags)
    needed = (*_NEEDED, *(_NEEDED_TO_WRITE if settings.write else ()))
    if missing := [name for name in needed if find_spec(name) is None]:
        cause = f"the viewer needs the web extra, and this environment has no {', '.join(missing)}"
        raise Refused(Problem(cause, how_to_install("web")))
    from ledger.web.server import run

    run(books, port, settings)

"""Starts the server, or says which libraries it lacks."""

from importlib.util import find_spec

from events.problems import Problem, Refused
from ledger.extras import how_to_install
from ledger.location import Location

_NEEDED = ("fastapi", "jinja2", "uvicorn")


def serve(book: Location, port: int) -> None:
    if missing := [name for name in _NEEDED if find_spec(name) is None]:
        cause = f"the viewer needs the web extra, and this environment has no {', '.join(missing)}"
        raise Refused(Problem(cause, how_to_install("web")))
    from ledger.web.server import run

    run(book.absolute(), port)

"""Checks for the optional extras. feeledger is installed from its source, never from an index."""

from importlib.util import find_spec

from events.problems import Problem, Refused


def how_to_install(extra: str) -> str:
    from_git = f"pip install 'feeledger[{extra}] @ git+URL'"
    return f"Run pip install '.[{extra}]' in a checkout, or {from_git}"


def require(extra: str, what: str, *libraries: str) -> None:
    """Refuses to go on unless those libraries of an extra are installed."""
    if missing := [name for name in libraries if find_spec(name) is None]:
        cause = f"{what} needs the {extra} extra, and this environment has no {', '.join(missing)}"
        raise Refused(Problem(cause, how_to_install(extra)))

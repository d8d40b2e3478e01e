"""The factsheet and statements as PDF. They spell and lay out figures, and compute none.

The other modules here need the `documents` extra, so call `require_extra` before importing them.
"""

from importlib import import_module

from events.problems import Problem, Refused
from ledger.extras import how_to_install

HOW_TO_INSTALL = how_to_install("documents")

_EXTRA = ("typst", "matplotlib", "pyxirr")


def has_extra() -> bool:
    try:
        for library in _EXTRA:
            import_module(library)
    except ImportError:
        return False
    return True


def require_extra() -> None:
    if not has_extra():
        cause = "PDF documents need the `documents` extra, which is not installed"
        raise Refused(Problem(cause, HOW_TO_INSTALL))

"""Writes documents, as PDFs and workbooks. They spell and lay out figures, and compute none.

Most modules here need the `documents` extra, so call `require_extra` before importing them. The
`*_writer` modules do so, and can be imported without it.
"""

from importlib import import_module

from attrs import frozen

from events.problems import Problem, Refused
from ledger.common.extras import how_to_install
from ledger.common.files import PathOrFile

_EXTRA = ("typst", "matplotlib", "pyxirr")


@frozen
class DocumentOptions:
    """Holds what any document can be asked for, beside its figures."""

    language: str | None = None  # None: the fund's own
    wording: PathOrFile | None = None
    letterhead: PathOrFile | None = None


def has_extra() -> bool:
    """Says whether the libraries of the `documents` extra are installed."""
    try:
        for library in _EXTRA:
            import_module(library)
    except ImportError:
        return False
    return True


def require_extra() -> None:
    if not has_extra():
        cause = "PDF documents need the `documents` extra, which is not installed"
        raise Refused(Problem(cause, how_to_install("documents")))

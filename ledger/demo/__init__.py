"""The sample fund: six invented years, packaged as the files that a transfer agent would post."""

from importlib.resources import files
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from events.problems import Problem, Refused
from ledger.files import in_plain_words, output_file
from ledger.posting.own_events import load_terms

if TYPE_CHECKING:
    from ledger.book import Ledger

_Book = TypeVar("_Book", bound="Ledger")

_POSTED = ("events.csv", "portfolio.csv")
_FILES = ("terms.toml", *_POSTED, "next-day.csv", "correction.csv", "names.csv")


def _packaged(name: str) -> BytesIO:
    stream = BytesIO(files(__name__).joinpath(name).read_bytes())
    stream.name = name
    return stream


def build(kind: type[_Book], folder: Path) -> _Book:
    """Overwrites nothing: a second run keeps whatever has been tried on the first."""
    path = folder / "fund.db"
    terms, _ = load_terms(_packaged("terms.toml"), None)
    if path.exists():
        with kind.open(path, read_only=True) as existing:
            if existing.terms(known_at=1) != terms:
                cause = "this is another fund's book"
                raise Refused(Problem(cause, "Give the demo a folder of its own", str(path)))
    with in_plain_words(folder, "create"):
        folder.mkdir(parents=True, exist_ok=True)
    for name in _FILES:
        if not (folder / name).exists():
            with output_file(folder / name) as file:
                file.write(_packaged(name).read())
    book = kind.open(path) if path.exists() else kind.create(path, _packaged("terms.toml"))
    book.post(map(_packaged, _POSTED))
    return book

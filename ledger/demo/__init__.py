"""The sample fund: six invented years, packaged as the files that a transfer agent would post."""

from contextlib import closing
from importlib.resources import files
from io import BytesIO
from pathlib import Path

from events.problems import Problem, Refused
from events.validation import to_terms
from ledger.files import in_plain_words, output_file
from ledger.reading import read_terms
from ledger.store.history import History
from ledger.store.log import Log

_POSTED = ("events.csv", "portfolio.csv")
_FILES = ("terms.toml", *_POSTED, "next-day.csv", "correction.csv", "names.csv")


def _packaged(name: str) -> BytesIO:
    stream = BytesIO(files(__name__).joinpath(name).read_bytes())
    stream.name = name
    return stream


def unpack(folder: Path) -> tuple[Path, BytesIO, list[BytesIO]]:
    """Where the book goes, its terms, and what to post to it.

    Overwrites nothing: a second run keeps whatever has been tried on the first.
    """
    path = folder / "fund.db"
    if path.exists():
        terms = to_terms(read_terms(_packaged("terms.toml").read(), "terms.toml", None), "")
        with closing(Log.open(path, read_only=True)) as log:
            if History(log, None).terms(1) != terms:
                cause = "this is another fund's book"
                raise Refused(Problem(cause, "Give the demo a folder of its own", str(path)))
    with in_plain_words(folder, "create"):
        folder.mkdir(parents=True, exist_ok=True)
    for name in _FILES:
        if not (folder / name).exists():
            with output_file(folder / name) as file:
                file.write(_packaged(name).read())
    return path, _packaged("terms.toml"), [_packaged(name) for name in _POSTED]

"""Unpacks the sample funds, which are packaged as the files that an agent would post."""

from contextlib import closing
from importlib.resources import files
from pathlib import Path, PurePath
from typing import IO, NamedTuple

from events.problems import Problem, Refused
from events.validation import to_terms
from ledger.common.files import in_memory, output_file, refusing_os_errors
from ledger.reading import read_terms
from ledger.store.history import History
from ledger.store.log.event_log import Log


class _Sample(NamedTuple):
    """Names a sample's folder, the files that the demo posts, and those left for the user."""

    folder: str
    posted: tuple[str, ...]
    others: tuple[str, ...]


# Six years on the default terms; one with cash, classes and a yearly fee; and a unit fund.
_FIRST = _Sample("", ("events.csv", "portfolio.csv"), ("next-day.csv", "correction.csv"))
_SECOND = _Sample("classes", ("events.csv",), ("letterhead.toml",))
_THIRD = _Sample("units", ("events.csv", "statement.sta"), ("next-statement.sta", "next-day.csv"))
_SAMPLES = _FIRST, _SECOND, _THIRD

SECOND_BOOK, UNIT_BOOK = (PurePath(sample.folder, "fund.db") for sample in (_SECOND, _THIRD))


def unpack(folder: Path) -> list[tuple[Path, IO[bytes], list[IO[bytes]]]]:
    """Writes the samples' files, and returns each fund's book path, terms and files to post.

    It overwrites nothing, so a second run keeps whatever has been tried on the first.
    """
    for sample in _SAMPLES:
        _check_own(folder / sample.folder / "fund.db", sample)
    return [_unpacked(folder / sample.folder, sample) for sample in _SAMPLES]


def _packaged(sample: _Sample, name: str) -> IO[bytes]:
    return in_memory(files(__name__).joinpath(sample.folder, name).read_bytes(), name)


def _check_own(path: Path, sample: _Sample) -> None:
    """Refuses a folder that already holds another fund's book."""
    if path.exists():
        stated = read_terms(_packaged(sample, "terms.toml").read(), "terms.toml", None)
        with closing(Log.open(path, read_only=True)) as log:
            if History(log, None).terms(1) != to_terms(stated, ""):
                cause = "this is another fund's book"
                raise Refused(Problem(cause, "Give the demo a folder of its own", str(path)))


def _unpacked(folder: Path, sample: _Sample) -> tuple[Path, IO[bytes], list[IO[bytes]]]:
    with refusing_os_errors(folder, "create"):
        folder.mkdir(parents=True, exist_ok=True)
    for name in ("terms.toml", "names.csv", *sample.posted, *sample.others):
        if not (folder / name).exists():
            with output_file(folder / name) as file:
                file.write(_packaged(sample, name).read())
    sources = [_packaged(sample, name) for name in sample.posted]
    return folder / "fund.db", _packaged(sample, "terms.toml"), sources

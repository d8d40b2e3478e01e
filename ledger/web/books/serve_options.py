"""Holds the options of `serve`."""

import os
from collections.abc import Sequence
from typing import Any

from attrs import field, frozen

from ledger.common.files import StrPath


def _as_list(files: StrPath | Sequence[StrPath]) -> Sequence[StrPath]:
    return [files] if isinstance(files, str | os.PathLike) else files


@frozen(kw_only=True)
class ServeOptions:
    """Holds the flags. `names` and `accounts` have a file for each book, in the books' order."""

    write: bool = False
    names: Sequence[StrPath] = field(default=(), converter=_as_list)
    accounts: Sequence[StrPath] = field(default=(), converter=_as_list)
    profiles: StrPath | None = None
    language: str | None = None
    wording: StrPath | None = None
    letterhead: StrPath | None = None

    @property
    def document_options(self) -> dict[str, Any]:
        """Returns the keyword arguments that the methods which write documents share."""
        return {"language": self.language, "wording": self.wording, "letterhead": self.letterhead}

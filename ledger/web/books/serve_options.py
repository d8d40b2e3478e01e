"""What `serve` was told."""

import os
from collections.abc import Sequence
from typing import Any

from attrs import field, frozen

from ledger.common.files import StrPath


def _listed(files: StrPath | Sequence[StrPath]) -> Sequence[StrPath]:
    return [files] if isinstance(files, str | os.PathLike) else files


@frozen(kw_only=True)
class ServeOptions:
    """The flags of `serve`. `names` and `accounts` have a file for each book, in their order."""

    write: bool = False
    names: Sequence[StrPath] = field(default=(), converter=_listed)
    accounts: Sequence[StrPath] = field(default=(), converter=_listed)
    profiles: StrPath | None = None
    language: str | None = None
    wording: StrPath | None = None
    letterhead: StrPath | None = None

    @property
    def document_options(self) -> dict[str, Any]:
        """As the methods that write documents take it."""
        return {"language": self.language, "wording": self.wording, "letterhead": self.letterhead}

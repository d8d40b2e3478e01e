"""Keeps an uploaded file in memory only, so that none is ever left on the disk."""

from typing import IO

from attrs import field, frozen

from ledger.common.files import in_memory


@frozen
class Upload:
    """Holds one file that a browser sent."""

    name: str
    content: bytes = field(repr=False)

    def opened(self) -> IO[bytes]:
        return in_memory(self.content, self.name)

"""A file that a browser sent. It is kept in memory alone, so none is ever left behind."""

from typing import IO

from attrs import field, frozen

from ledger.common.files import in_memory


@frozen
class Upload:
    name: str
    content: bytes = field(repr=False)

    def opened(self) -> IO[bytes]:
        return in_memory(self.content, self.name)

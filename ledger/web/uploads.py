"""A file that a browser sent. It is kept in memory alone, so none is ever left behind."""

import io
from typing import IO

from attrs import field, frozen


class _Named(io.BytesIO):
    name: str


@frozen
class Upload:
    name: str
    content: bytes = field(repr=False)

    def opened(self) -> IO[bytes]:
        file = _Named(self.content)
        file.name = self.name
        return file

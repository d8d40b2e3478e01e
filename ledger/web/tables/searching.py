"""Matches what someone typed into a search box."""

from collections.abc import Iterable, Mapping

from anyascii import anyascii


def _plain(text: str) -> str:
    return (text if text.isascii() else anyascii(text)).lower()


class Search:
    """Looks for all of its words in any order, whatever their case, accents or script."""

    def __init__(self, text: str | None) -> None:
        self.words = _plain(text or "").replace(",", " ").split()

    def finds(self, *texts: object) -> bool:
        whole = _plain(" ".join(map(str, texts)))
        return all(word in whole for word in self.words)

    def among(self, investors: Iterable[str], names: Mapping[str, str]) -> set[str]:
        """Returns the investors that it finds by their id and name."""
        return {who for who in set(investors) if self.finds(who, names.get(who, ""))}

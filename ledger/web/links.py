"""Addresses. Ids and refs are any text, so they travel in the query and never in the path."""

from collections.abc import Iterable
from urllib.parse import urlencode

from starlette.requests import Request

STATE = ("as_of", "known_at")


def address(path: str, parameters: Iterable[tuple[str, object]]) -> str:
    """A parameter that is None or False is left out, and a tuple is repeated."""
    given = [
        (name, "true" if value is True else value)
        for name, value in parameters
        if value is not None and value is not False
    ]
    return f"{path}?{query}" if (query := urlencode(given, doseq=True)) else path


def path_in_book(request: Request) -> str:
    path: str = request.scope["path"].removeprefix(request.scope.get("root_path", ""))
    return path


class Links:
    """Every link of a page is made here, so that each keeps its book, "as of" and "known at"."""

    def __init__(self, request: Request) -> None:
        # An address that matched no route is never repeated: "//host" would lead elsewhere.
        is_ours = "endpoint" in request.scope
        self.root: str = request.scope.get("root_path", "")
        self.path = path_in_book(request) if is_ours else "/"
        self._given = request.query_params.multi_items()
        self.state = {name: value for name, value in self._given if name in STATE}
        self.chosen_class = request.query_params.get("class")

    def to(self, path: str, **parameters: object) -> str:
        return self.now(path, **(parameters | self.state | parameters))

    def now(self, path: str, **parameters: object) -> str:
        """A page of the book as it is, whatever state this one shows."""
        return address(self.root + path, parameters.items())

    def here(self, **changes: object) -> str:
        kept = [(name, value) for name, value in self._given if name not in changes]
        return address(self.root + self.path, [*kept, *changes.items()])

    def of_class(self, share_class: str | None) -> str:
        """This page from its start, for one class or all."""
        return address(self.root + self.path, [*self.kept("class"), ("class", share_class)])

    def given(self, name: str) -> str:
        return next((value for each, value in self._given if each == name), "")

    def kept(self, *asked: str) -> list[tuple[str, str]]:
        """The hidden fields of a form that asks for those. Its answer starts on page one."""
        return [
            (name, value)
            for name, value in self._given
            if name not in asked and not name.endswith("page") and name not in ("before", "format")
        ]

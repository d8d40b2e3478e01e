"""Builds addresses. Ids and refs can be any text, so they go in the query and never in the path."""

from collections.abc import Iterable
from urllib.parse import urlencode

from starlette.requests import Request

STATE = ("as_of", "known_at")
_KEPT_BY_TABS = ("class", "search", "from", "to")


def address(path: str, parameters: Iterable[tuple[str, object]]) -> str:
    """Returns a path with a query. None and False are left out, and a tuple is repeated."""
    given = [
        (name, "true" if value is True else value)
        for name, value in parameters
        if value is not None and value is not False
    ]
    return f"{path}?{query}" if (query := urlencode(given, doseq=True)) else path


def path_in_book(request: Request) -> str:
    """Returns the request's path without the part that names its book."""
    path: str = request.scope["path"].removeprefix(request.scope.get("root_path", ""))
    return path


class Links:
    """Makes every link of a page, so that each keeps its book, "as of" and "known at"."""

    def __init__(self, request: Request) -> None:
        # An address that matched no route is never repeated: "//host" would lead elsewhere.
        is_ours = "endpoint" in request.scope
        self.root: str = request.scope.get("root_path", "")
        self.path = path_in_book(request) if is_ours else "/"
        self._given = request.query_params.multi_items()
        self.state = {name: value for name, value in self._given if name in STATE}
        self.chosen_class = request.query_params.get("class")

    def to(self, path: str, **parameters: object) -> str:
        """Returns a link to another page, in the state of the book that this one shows."""
        return self.now(path, **(parameters | self.state | parameters))

    def now(self, path: str, **parameters: object) -> str:
        """Returns a link to a page of the book as it is now, whatever state this one shows."""
        return address(self.root + path, parameters.items())

    def here(self, **changes: object) -> str:
        """Returns a link to this page with some parameters changed."""
        kept = [(name, value) for name, value in self._given if name not in changes]
        return address(self.root + self.path, [*kept, *changes.items()])

    def of_class(self, share_class: str | None) -> str:
        """Returns a link to the start of this page, for one class or for all."""
        return address(self.root + self.path, [*self.kept("class"), ("class", share_class)])

    def tab(self, path: str, **parameters: object) -> str:
        """Returns a link to a sister listing, with the class and the search of this one."""
        kept = {name: value for name, value in self._given if name in _KEPT_BY_TABS}
        return self.to(path, **(kept | parameters))

    def given(self, name: str) -> str:
        """Returns the first value of a parameter of this request, or ""."""
        return next((value for each, value in self._given if each == name), "")

    def kept(self, *asked: str) -> list[tuple[str, str]]:
        """Returns the parameters that a form keeps hidden: all but `asked`, paging and format."""
        return [
            (name, value)
            for name, value in self._given
            if name not in asked and not name.endswith("page") and name not in ("before", "format")
        ]

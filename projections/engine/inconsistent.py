"""Defines the error by which the engine says that it cannot go on."""


class InconsistentEvents(Exception):
    """Says that the live events cannot all be true. `refs` names them, likeliest culprit first.

    `field` is the first one's field that is at fault, where one is.
    """

    def __init__(self, cause: str, remedy: str, *refs: str, field: str = "") -> None:
        super().__init__(cause, remedy, *refs)
        self.cause, self.remedy, self.refs, self.field = cause, remedy, refs, field

    def __str__(self) -> str:
        return self.cause


class MissingLevel(InconsistentEvents):
    """Says that a day lacks a benchmark's level. None of the events that it names is wrong."""

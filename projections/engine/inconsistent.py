"""How the engine says that it cannot go on."""


class InconsistentEvents(Exception):
    """The live events cannot all be true. `refs` are those at odds, the likelier culprit first."""

    def __init__(self, cause: str, remedy: str, *refs: str) -> None:
        super().__init__(cause, remedy, *refs)
        self.cause, self.remedy, self.refs = cause, remedy, refs

    def __str__(self) -> str:
        return self.cause

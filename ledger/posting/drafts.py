"""Turns rows into drafts: events that are validated, have a ref and are encoded for the log."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import partial
from itertools import compress, repeat
from operator import attrgetter, not_
from pathlib import PurePath
from typing import Any, NamedTuple

from events import stored
from events.messages import message
from events.model import Event
from events.order_columns import PLAIN_TYPES, Columns, plain_orders
from events.problems import Hint, Problem, Refused
from events.validation import to_event
from ledger.common.progress import Progress, tracked
from ledger.reading import FileRows
from ledger.store.log.entry import storable
from projections.engine import NO_DETAILS, Order, order_details


class Origin(NamedTuple):
    """Names the file, command or program that some events came from."""

    name: str
    sha256: str = ""
    has_foreign_refs: bool = False  # see FileRows

    @property
    def stored_name(self) -> str:
        """Returns the name as the log records it, without its folder."""
        return storable(PurePath(self.name).name)


class Draft(NamedTuple):
    """Holds an event that is ready to append, with the file and row that it came from."""

    # A subscription or redemption of an amount, which replaces nothing, is always an Order.
    event: Event | Order
    text: str  # its stored form
    origin: Origin
    row: int = 0

    @classmethod
    def of(cls, event: Event, origin: Origin, row: int = 0) -> "Draft":
        fields: Any = event
        is_plain = event.type in PLAIN_TYPES and isinstance(fields.amount, Decimal)
        kept = Order.of(fields) if is_plain and not event.replaces else event
        return cls(kept, stored.encode(event), origin, row)

    def whole(self) -> Event:
        """Returns the full event, which for an Order has to be decoded."""
        return stored.decode(self.text) if isinstance(self.event, Order) else self.event

    def problem(self, cause: str, remedy: str, field: str = "", *hints: Hint) -> Problem:
        """Returns a problem that points at this row and, if one is named, its field."""
        stated = getattr(self.event, "share_class" if field == "class" else field, None)
        value = str(stated) if stated not in (None, "") else None
        return Problem(cause, remedy, self.file, self.row, field, value, hints)

    def notice(self, cause: str, remedy: str, field: str = "") -> str:
        """Returns a notice about this row, in the form of a problem."""
        return str(self.problem(cause, remedy, field))

    @property
    def file(self) -> str:
        """Returns the file's name for messages, or "" if a command made the event."""
        return self.origin.name if self.origin.sha256 else ""


def format_needed(drafts: Iterable[Draft]) -> int:
    """Returns the earliest format whose readers understand all of the drafts."""
    needed = 1
    for draft in drafts:
        if not (isinstance(event := draft.event, Order) and event.details is NO_DETAILS):
            needed = max(needed, stored.format_of(draft.whole()))
            if needed == stored.NEWEST_FORMAT:
                break
    return needed


class Drafter:
    """Drafts the rows of one source, and collects the faults of invalid rows in `problems`."""

    def __init__(self, origin: Origin, minor_unit: int, progress: Progress | None) -> None:
        self.problems: list[Problem] = []
        self._origin, self._minor_unit, self._progress = origin, minor_unit, progress
        self._identical: dict[str, int] = {}

    def of_file(self, file_rows: FileRows) -> list[Draft]:
        """Drafts a file's rows. Plain orders take a faster path, a column at a time."""
        is_plain, orders = plain_orders(file_rows.columns, self._minor_unit)
        drafts = self.of_rows(file_rows.only(list(map(not_, is_plain))).rows)
        if any(is_plain):
            drafts += self._of_orders(orders, compress(file_rows.numbers, is_plain))
            drafts.sort(key=attrgetter("row"))
        return drafts

    def of_rows(self, rows: Sequence[tuple[int, Mapping[str, object]]]) -> list[Draft]:
        drafts, task = [], message("Reading {file}", file=self._origin.stored_name)
        for row, fields in tracked(rows, len(rows), task, self._progress):
            try:
                event = to_event(fields, self._minor_unit, self._origin.name, row)
            except Refused as refused:
                self.problems += refused.problems
                continue
            if not event.ref:
                event = event.model_copy(update={"ref": self._ref_for(stored.fingerprint(event))})
            drafts.append(Draft.of(event, self._origin, row))
        return drafts

    def _of_orders(self, columns: Columns, rows: Iterable[int]) -> Iterator[Draft]:
        dates, types = columns["date"], columns["type"]
        absent = [None] * len(types)
        if not all(refs := columns.get("ref", absent)):
            pairs = zip(refs, stored.fingerprints(columns), strict=True)
            columns["ref"] = [ref or self._ref_for(fingerprint) for ref, fingerprint in pairs]
        orders = zip(
            *(dates, dates, map("redemption".__eq__, types), columns["ref"], types),
            *(columns["investor"], columns["amount"]),
            map(order_details, columns.get("class", absent), columns.get("time", absent)),
            strict=True,
        )
        made = map(partial(tuple.__new__, Order), orders)  # twice as quick as calling the class
        drafts = zip(made, stored.encode_columns(columns), repeat(self._origin), rows)
        return map(partial(tuple.__new__, Draft), drafts)

    def _ref_for(self, fingerprint: str) -> str:
        """Derives a ref from a row's content, numbering the identical rows of one source."""
        count = self._identical[fingerprint] = self._identical.get(fingerprint, 0) + 1
        return stored.derived_ref(fingerprint, count)

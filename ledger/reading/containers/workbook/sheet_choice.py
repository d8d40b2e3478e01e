"""Chooses the one sheet of a workbook that holds the table."""

from collections.abc import Mapping

from events.messages import listed, message
from events.problems import Hint, quote
from ledger.reading.containers.workbook.sheet_scan import SheetScan
from ledger.reading.file_reading import FileReading, listed_in_quotes
from ledger.reading.layout.header import could_hold_table
from ledger.reading.layout.headings import count_named_fields
from ledger.reading.layout.picking import HIDDEN_HINTS
from ledger.reading.limits import MOST_COLUMNS, within
from ledger.reading.raw_table import Table


def sheets_to_load(
    names: list[str], scans: Mapping[str, SheetScan], reading: FileReading
) -> list[str]:
    """Returns the sheet that --sheet names, or else all of them, but none that is empty."""
    if reading.options.sheet is not None:
        names = [_sheet_named(reading.options.sheet, names, reading)]
    names = [name for name in names if scans[name].stored]
    within(max((scans[name].width for name in names), default=0), MOST_COLUMNS, message("columns"))
    return names


def choose_sheet(tables: dict[str, Table], hidden: set[str], reading: FileReading) -> Table:
    """Returns the one sheet with a header. If none has one, it returns the closest."""
    filled = {name: table for name, table in tables.items() if table.rows}
    if not filled:
        raise reading.refusal(message("the sheet is empty"), message("Export it again"))
    candidates = [name for name, table in filled.items() if could_hold_table(table, reading)]
    allowed = list(filled)
    if reading.options.sheet is None and reading.options.hidden != "read":
        _check_hidden_sheets(candidates, hidden, reading)
        candidates, allowed = (
            [name for name in names if name not in hidden] for names in (candidates, allowed)
        )
        if not allowed:
            cause = message("every sheet that holds anything is hidden")
            raise reading.refusal(cause, "Give --hidden read", hints=HIDDEN_HINTS)
    if len(candidates) > 1:
        cause = message(
            "several sheets could hold the table: {list}", list=listed_in_quotes(candidates)
        )
        remedy = f"Choose one, as in --sheet {quote(candidates[0])}"
        raise reading.refusal(cause, remedy, hints=[Hint("sheet", tuple(candidates))])
    chosen = (
        candidates[0]
        if candidates
        else max(allowed, key=lambda name: _header_score(filled[name], reading))
    )
    if others := [quote(name) for name in filled if name != chosen]:
        reading.notice(
            message(
                "read the sheet {chosen}, and skipped {list}",
                chosen=quote(chosen),
                list=listed(others),
            )
        )
    if chosen in hidden:
        reading.notice(message("the sheet {chosen} is hidden", chosen=quote(chosen)))
    return filled[chosen]


def _check_hidden_sheets(candidates: list[str], hidden: set[str], reading: FileReading) -> None:
    """Refuses a hidden sheet that could hold the table, unless --hidden says what to do."""
    if reading.options.hidden is None and (names := [*filter(hidden.__contains__, candidates)]):
        cause = message("a hidden sheet could hold the table: {list}", list=listed_in_quotes(names))
        remedy = "Give --hidden skip to leave it out, or --hidden read, or name one with --sheet"
        raise reading.refusal(
            cause, remedy, hints=[*HIDDEN_HINTS, Hint("sheet", tuple(candidates))]
        )


def _sheet_named(typed: str, names: list[str], reading: FileReading) -> str:
    """Returns the sheet that --sheet means, by its name or by its place."""
    for name in names:
        if name.strip().casefold() == typed.strip().casefold():
            return name
    if name := {str(place): name for place, name in enumerate(names, 1)}.get(typed.strip(), ""):
        return name
    remedy = message("Use one of {choices}", choices=listed_in_quotes(names))
    cause, hints = message("there is no such sheet"), [Hint("sheet", tuple(names))]
    raise reading.refusal(cause, remedy, None, "--sheet", typed, hints)


def _header_score(table: Table, reading: FileReading) -> tuple[int, int]:
    return max(count_named_fields(row, reading) for row in table.rows[:20]), len(table.rows)

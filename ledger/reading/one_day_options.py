"""Tells the reading options that suit any day's file from those that fit only one."""

from dataclasses import replace

from ledger.reading.option_checks import as_list
from ledger.reading.read_options import ReadOptions
from ledger.reading.values.dates import is_date

# One value of these fields for every row is seldom true of the sender's next file.
OF_ONE_DAY = ("date", "time", "amount", "units", "ref")


def for_any_day(options: ReadOptions) -> tuple[ReadOptions, ReadOptions]:
    """Parts the options that a profile keeps from those that fit only one day's file."""
    fixed = {name: text for name, text in options.set.items() if name in OF_ONE_DAY}
    dated = {name: v for name, v in options.where.items() if any(map(is_date, as_list(v)))}
    kept = replace(
        options,
        set={name: text for name, text in options.set.items() if name not in fixed},
        where={name: values for name, values in options.where.items() if name not in dated},
        rows=None,
    )
    return kept, ReadOptions(set=fixed, where=dated, rows=options.rows)

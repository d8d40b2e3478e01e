"""Generates the manual's tables of events and their columns."""

from events.event_columns import EVENT_COLUMNS
from events.model import EVENT_TYPES, Event, column_of
from tests.reference import table
from tests.reference.terms import with_choices


def _field(kind, name):
    about, since = kind.model_fields[name], kind.declarations[name].format
    remarks = [f"default `{about.default}`"] * isinstance(about.default, str)
    remarks += [f"format {since}"] * (since > kind.first_format)
    return f"`{column_of(name)}`" + f" ({', '.join(remarks)})" * bool(remarks)


def _type_row(name, kind):
    fields = {} if kind.about.if_posted else kind.model_fields
    required = [each for each, about in fields.items() if about.is_required() and each != "date"]
    optional = [each for each in fields if each not in (*required, *Event.model_fields, "type")]
    columns = (", ".join(_field(kind, each) for each in names) for names in (required, optional))
    return [f"`{name}`", " ".join(kind.__doc__.split()), *columns, str(kind.first_format)]


def _column_row(name, column):
    first_format = min((choice.format for choice in column.choices.values()), default=1)
    return [f"`{name}`", with_choices(column.meaning, column.choices, first_format)]


def _other_names(declarations):
    return [
        [f"`{name}`", ", ".join(each.other_names.split())]
        for name, each in declarations.items()
        if each.other_names
    ]


def tables():
    types = [_type_row(name, kind) for name, kind in EVENT_TYPES.items()]
    columns = [_column_row(name, column) for name, column in EVENT_COLUMNS.items()]
    abouts = {name: kind.about for name, kind in EVENT_TYPES.items()}
    return (
        "## Types of event\n\n"
        + table(["`type`", "What it does", "Needs", "May have", "Format"], types)
        + "\n## Columns\n\n"
        + table(["Column", "Meaning"], columns)
        + "\n## Other words that a file may use\n\nCase and accents do not matter.\n\n"
        + table(["Column", "Other headings"], _other_names(EVENT_COLUMNS))
        + "\n"
        + table(["Type", "Other words"], _other_names(abouts))
    )

"""Generates the tables of reading options from the fields of `ReadOptions`."""
# ruff: noqa: N999  (named after its page)

from ledger.reading.option_spec import Scope, flag_of
from ledger.reading.read_options import OPTIONS, options_up_to
from tests.reference import table

TITLES = {
    Scope.ANY_TABLE: "Options for any table",
    Scope.FIGURES: "Further options for events and for figures to reconcile",
    Scope.EVENTS: "Further options for events",
}
HEADINGS = ["Flag", "What it says", "Key in a profile and in Python", "Value", "Control on a page"]


def row(name):
    spec = OPTIONS[name]
    flag = f"{flag_of(name)} {spec.metavar or ''}".strip()
    repeats = ", repeatable" if spec.kind.is_repeatable else ""
    return [f"`{flag}`{repeats}", spec.help, f"`{name}`", spec.kind.value, spec.label]


def tables():
    sections = []
    for scope, title in TITLES.items():
        names = [name for name in options_up_to(scope) if OPTIONS[name].scope is scope]
        sections.append(f"## {title}\n\n{table(HEADINGS, map(row, names))}")
    return "\n".join(sections)

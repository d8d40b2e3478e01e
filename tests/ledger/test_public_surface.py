"""What programs may rely on. `public_surface.txt` may gain lines, and never loses or changes one.

Run this with PIN_ADDITIONS=1 to add them. The viewer's routes are pinned beside its own tests.
"""

import dataclasses
import inspect
import os
import re
from pathlib import Path

import attrs
import typer

import ledger
from ledger import Ledger
from ledger.cli import app
from tests.support import events

PINNED = Path(__file__).with_name("public_surface.txt")


def python_names():
    for name in ledger.__all__:
        exported = getattr(ledger, name)
        yield f"name {name}"
        if dataclasses.is_dataclass(exported):
            yield from (f"field {name}.{field.name}" for field in dataclasses.fields(exported))
        yield from (f"field {name}.{field}" for field in getattr(exported, "model_fields", ()))


def methods():
    for name, member in inspect.getmembers(Ledger):
        if name.startswith("_"):
            continue
        yield f"method {name}"
        parameters = inspect.signature(member).parameters.values() if callable(member) else ()
        for place, parameter in enumerate((p for p in parameters if p.name != "self"), 1):
            how = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"place {place}"
            default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
            yield f"argument {name}({parameter.name}{default}) {how}"


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        yield " ".join(["command", name, *(p.name for p in command.params if p.opts[0][0] != "-")])
        yield from (
            f"flag {name} {flag}" for p in command.params for flag in p.opts if flag[0] == "-"
        )


def results(book):
    receipt = book.post(events("2023-12-31 subscription ANNA 5\n2024-01-31 valuation 5"))
    returned = {"post": receipt, "post.closed": receipt.closed[0], "diff": book.diff(1)}
    returned |= {
        name: getattr(book, name)() for name in ("status", "position", "checkpoint", "verify")
    }
    for name, result in returned.items():
        yield from (f"result {name}.{field.name}" for field in attrs.fields(type(result)))
    yield from (f"term {term}" for term, _ in book.terms())


def columns(book, feeledger):
    (theirs := book.path.with_name("theirs.csv")).write_text(
        "date,investor,gain\n2024-01-31,ANNA,0\n"
    )
    for listing in (
        *(
            "status",
            "balances",
            "fees",
            "deals",
            "prices",
            "nav",
            "explain ANNA",
            "report sk",
            "log",
        ),
        *("diff --known-at 1", "diff --known-at 1 --summary", "checkpoint", "verify", "reconcile"),
    ):
        name, *rest = listing.split()
        rest += [theirs] if name == "reconcile" else []
        header = feeledger(name, book.path, *rest, "--format", "csv").out.splitlines()[0]
        yield from (f"column {listing}: {n} {each}" for n, each in enumerate(header.split(","), 1))


def test_the_public_names_flags_and_columns_are_those_pinned(book, feeledger):
    surface = [*python_names(), *methods(), *flags(), *results(book), *columns(book, feeledger)]
    if os.environ.get("PIN_ADDITIONS"):
        pinned = PINNED.read_text().splitlines()
        PINNED.write_text("".join(f"{line}\n" for line in dict.fromkeys(pinned + surface)))
    pinned = set(PINNED.read_text().splitlines())
    # An argument that was required may gain a default, and no program breaks.
    once_required = {re.sub(r"=.*\)", ")", line) for line in surface if line.startswith("argument")}
    assert set(surface) == pinned - (once_required - set(surface))

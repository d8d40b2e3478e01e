"""Fuzzes the reader, which must read a file or refuse it in plain words.

pip install atheris
python -m tests.ledger.reading.fuzz_files TARGET -max_total_time=60 -rss_limit_mb=1024 -timeout=10

TARGET is text, cells, markup or workbooks.
"""

import io
import random
import re
import sys
import zipfile
from contextlib import suppress

import atheris

with atheris.instrument_imports(include=["ledger.reading"]):
    import ledger.reading.containers.workbook  # noqa: F401 - else it would load uninstrumented
    from tests.ledger.reading.support import read_or_refuse

from tests.ledger.reading import workbook_writers as writers
from tests.support import FIXTURES

ROWS = [
    ["Orders in tis. Kč"],
    ["date", "type", "investor", "amount", "Status", "units", "time", "class"],
    ["2024-01-31", "subscription", (42, '"INV-"0000'), (1250.5, '#,##0.00" Kč"'), "OK", "", "9:00"],
    ["", "redemption", "B", (0.5, "0%"), "OK", "", "", "A"],
    ["31.1.2024", "redemption", "C", "", "OK", 7],
    ["Total", "", "", 1251],
]
CELLS = "31. 1. 2024 14:30 CET|Jan 31, 2024|2024-01-31T23:00:00+01:00|01/02/24|(1 234,50 Kč)|1,234"
_VALUES = re.compile(rb'(?<=>)[^<>]+(?=</)|(?<==")[^"]*(?=")')
_TAGS = re.compile(rb"<[^<>]+>")
_EDGES = b"0 -1 1e999 nan 65536 1048577 4294967296 A1:XFD1048576 9999-12-31 0001-01-01".split()


def sheets(*formats):
    made = (
        write(ROWS[skip:], [4], [(2 - skip, 3 - skip, 0)]) for write in formats for skip in (0, 1)
    )
    return [each.encode() if isinstance(each, str) else each for each in made]


def seeds(target):
    if target == "markup":
        return sheets(writers.as_html, writers.as_spreadsheet_ml)
    if target == "workbooks":
        return sheets(writers.as_xlsx, writers.as_xls, writers.as_xlsb, writers.as_ods)
    if target == "cells":
        return [cell.encode() for cell in CELLS.split("|")]
    record = b'{"date": "2024-01-31", "type": "transfer", "investor": "A", "to": "B", "amount": 5}'
    files = [*FIXTURES.glob("files/*.csv"), FIXTURES / "cash/events.csv"]
    return [record, b"[%b,\n%b]" % (record, record), *(file.read_bytes()[:600] for file in files)]


def changed(data, chance):
    """Random bytes seldom get past XML, so there it mostly changes one value or tag."""
    spans = [found.span() for found in chance.choice([_VALUES, _TAGS]).finditer(data)]
    if data.startswith(b"\xd0\xcf"):  # an xls file's sectors must stay where they are
        at = chance.choice([found.start() for found in re.finditer(rb"[^\0\xff]", data)])
        return data[:at] + chance.randbytes(size := chance.randint(1, 2)) + data[at + size :]
    if not data.startswith(b"<") or not spans or chance.random() < 0.1:
        return atheris.Mutate(data or b" ", len(data) + 64)
    start, end = chance.choice(spans)
    own, other = data[start:end], data[slice(*chance.choice(spans))]
    new = chance.choice(
        [b"", own * 2, other, chance.choice(_EDGES), atheris.Mutate(own or b"0", 64)]
    )
    return data[:start] + new + data[end:]


def mutate(data, longest, seed):
    chance = random.Random(seed)
    data = data if len(data) > 2 and chance.random() > 0.03 else chance.choice(SEEDS)
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(data)) as old:
        chosen = chance.choice(
            [name for name in old.namelist() if not re.search("theme|docP", name)]
        )
        with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new:
            for name in old.namelist():
                new.writestr(
                    name, changed(old.read(name), chance) if name == chosen else old.read(name)
                )
        return saved.getvalue() if saved.tell() <= longest else data
    return changed(data, chance)[:longest]


def read(data):
    if TARGET == "cells":
        cell = b'"%b"' % data.replace(b'"', b"")
        data = b"date;type;investor;amount;time\n%b;redemption;A;5;\n" % cell
        data += b"2024-01-31;redemption;A;%b;%b\n" % (cell, cell)
    read_or_refuse(data)


if __name__ == "__main__":
    SEEDS = seeds(TARGET := sys.argv.pop(1))
    longest = {"cells": 60, "text": 1000}.get(TARGET, 16384)
    atheris.Setup([*sys.argv, f"-max_len={longest}", "-len_control=0"], read, custom_mutator=mutate)
    atheris.Fuzz()

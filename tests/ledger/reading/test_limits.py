import struct
import subprocess
import sys

import pytest

from ledger.reading.limits import MOST_BYTES
from tests.ledger.reading.support import ROOT, edited, ods, ods_row, refusal, xlsx

SHEET = "xl/worksheets/sheet1.xml"
SMALL = [["date", "type"], ["2024-01-31", "close"]]
CAPPED = """
import resource, sys
from tests.ledger.reading.support import refusal
content = sys.stdin.buffer.read()
resource.setrlimit(resource.RLIMIT_AS, (500 * 2**20,) * 2)
print(refusal(content))
"""


def with_rows(rows, workbook=None):
    return edited(workbook or xlsx(SMALL), SHEET, b"</sheetData>", rows + b"</sheetData>")


def understated():
    """A part that unpacks to 20 MB, and says that it has 100 bytes."""
    content = with_rows(b" " * 20_000_000)
    at = content.rindex(SHEET.encode()) - 46 + 24
    return content[:at] + struct.pack("<I", 100) + content[at + 4 :]


def one_string_everywhere():
    cells = b"<row>" + b'<c t="s"><v>0</v></c>' * 100 + b"</row>"
    return with_rows(cells * 500, xlsx([["x" * 30_000]]))


WORKBOOKS = {
    "unpacked bytes": lambda: with_rows(b" " * 20_000_000),
    "damaged": understated,
    "row 1,048,576 and column 16,384": lambda: with_rows(
        b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
    ),
    "row 1,000,001 and column 2": lambda: ods(SMALL[0], ods_row(SMALL[1], 1_000_000)),
    "characters": one_string_everywhere,
    "456 characters": lambda: ods(
        [
            '<table:table-cell office:value-type="string"><text:p>'
            '<text:s text:c="2000000000"/></text:p></table:table-cell>'
        ]
    ),
    "XML entities": lambda: edited(
        xlsx(SMALL), SHEET, b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet'
    ),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
@pytest.mark.parametrize("cause", WORKBOOKS)
def test_a_small_workbook_that_unfolds_to_a_huge_one_is_refused_in_little_memory(cause):
    command = [sys.executable, "-c", CAPPED]
    run = subprocess.run(command, input=WORKBOOKS[cause](), capture_output=True, cwd=ROOT)
    assert cause in run.stdout.decode(), run.stderr


TEXTS = {
    "268,435,456 bytes": lambda: bytes(MOST_BYTES + 1),
    "2,000,000 rows": lambda: "date,type" + "\n" * 2_000_001,
    "1,000 columns": lambda: "date,type" + ",x" * 999,
    "100,000 characters in a line": lambda: "date,type\n" + "," * 100_001,
    "32,767 characters in a cell": lambda: "date,type,x\n2024-01-31,close," + "x" * 32_768,
    "20 levels": lambda: '{"x": ' + "[" * 20 + "]" * 20 + "}",
    "20 levels of nesting": lambda: "[" * 100_000,
    "1,000 different keys": lambda: "".join(f'{{"k{n}": 1}}\n' for n in range(1001)),
}


@pytest.mark.parametrize("limit", TEXTS)
def test_a_file_over_a_limit_is_refused_with_that_limit(limit):
    assert f"over the limit of {limit}" in refusal(TEXTS[limit]())


def test_importing_the_reader_loads_no_heavy_library():
    script = "import sys, ledger.reading; print({'babel', 'python_calamine'} & set(sys.modules))"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert run.stdout == "set()\n"

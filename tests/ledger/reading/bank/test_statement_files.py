import io
import zipfile

import pytest
import xlsxwriter

from events.validation import to_terms
from ledger import Refused
from ledger.reading import ReadOptions, read_events
from ledger.reading.bank import is_statement_file
from tests.ledger.reading.bank.sample_statements import (
    camt,
    entry,
    gpc,
    gpc_header,
    mt940,
    read,
    statement,
    zipped,
)
from tests.support import terms_of

CAMT, GPC, MT940 = camt(statement(entry(5))), gpc(gpc_header(0, 0)), mt940()
ZIP = zipped({"a.xml": CAMT})


def workbook():
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        book.add_worksheet().write(0, 0, "date")
    return file.getvalue()


def with_header_bytes(content, offset, new):
    """Changes what a zip's directory says about its first member."""
    start = content.index(b"PK\x01\x02") + offset
    return content[:start] + new + content[start + len(new) :]


@pytest.mark.parametrize(
    "content",
    [
        *(CAMT, GPC, MT940, ZIP, ZIP[:50], zipped({})),
        b"ABNANL2A\r\n940\r\nABNANL2A\r\n" + MT940,
        zipped({"a.xml": CAMT, "b.xlsx": workbook()}, zipfile.ZIP_STORED),
    ],
    ids=range(8),
)
def test_a_statement_or_a_plain_zip_is_told_by_its_content(content):
    assert is_statement_file(content)


@pytest.mark.parametrize(
    "content",
    [
        b"",
        workbook(),
        workbook()[:200],
        zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}),
        b"<?xml version='1.0'?><Workbook><Data>BkToCstmrStmt</Data></Workbook>",
        b"<html><table><td>&lt;BkToCstmrStmt&gt;",
        b'date,note\n2024-07-02,"\n' + MT940 + b'"',
        b'[{"note": "<BkToCstmrStmt>"}]',
        b"0740000000000001001,2024-07-02,5",
        b"{4:" * 20_000 + b"\n:25:",
    ],
    ids=range(10),
)
def test_a_table_is_never_taken_for_a_statement(content):
    assert not is_statement_file(content)


def test_a_zip_may_mix_formats_and_its_other_files_are_named():
    members = {"a/": "", "a/1.gpc": GPC, "2.sta": MT940, "3.xml": CAMT, "__MACOSX/._3.xml": "x"}
    file = read(zipped({**members, "\x1b[2Jprint.pdf": "%PDF"}), name="all.zip")
    assert {each.file for each in file.statements} == {
        *("all.zip/a/1.gpc", "all.zip/2.sta", "all.zip/3.xml")
    }
    assert file.notices == ["all.zip: left out what is not a bank statement: [2Jprint.pdf."]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (zipped({"a.xml": CAMT + b" " * 5 * 2**20}), "unpacked bytes"),
        (with_header_bytes(ZIP, 24, (100).to_bytes(4, "little")), "zip is damaged"),
        (zipped({str(number): "" for number in range(2001)}), "2,000 files in a zip"),
        (zipped({"a.zip": ZIP}), "bank/a.zip: this is a zip inside a zip"),
        (with_header_bytes(ZIP, 8, b"\x01"), "has a password"),
        (zipped({"a.xml": CAMT}, zipfile.ZIP_BZIP2), "unusual way"),
        (ZIP[:-30], "zip is damaged"),
        (zipped({"orders.csv": "date"}), "holds no camt.053, GPC or MT940"),
        (zipped({"a.xml": CAMT, "b.xml": CAMT[:-9]}), "bank/b.xml, row 7: the file is cut short"),
        (MT940 + b"\n" * 500_000, "500,000 lines"),
        (GPC * 20_001, "20,000 statements"),
        (mt940(":61:240702C0,NTRF", ":86:111" + "?20" * 20_000), "row 5: .* text in one entry"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_unsafe_or_not_all_readable_is_refused(content, said):
    with pytest.raises(Refused, match=said):
        read(content)


@pytest.mark.parametrize("content", [CAMT, GPC, MT940], ids=["camt", "gpc", "mt940"])
def test_a_statement_given_as_a_table_is_refused_as_what_it_is(content):
    with pytest.raises(Refused, match="this is a bank statement, not a table"):
        read_events(content, "bank", to_terms(terms_of(), ""), ReadOptions())

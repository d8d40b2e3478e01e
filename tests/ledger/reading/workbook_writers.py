"""One sheet, written in each format that has sheets.

A cell is text, a number, or a pair of either and its number format. `hidden` are rows, and
`merged` are (top, bottom, column); both count from 0.
"""

import io
import re
from html import escape
from struct import pack

import xlsxwriter
import xlwt

from tests.ledger.reading.support import ods, zipped


def _cells(rows):
    for at, row in enumerate(rows):
        pairs = (cell if isinstance(cell, tuple) else (cell, "General") for cell in row)
        yield at, [(column, *pair) for column, pair in enumerate(pairs) if pair[0] != ""]


def _formats(rows):
    return list(dict.fromkeys(code for _, row in _cells(rows) for _, _, code in row))


def as_xlsx(rows, hidden=(), merged=(), hidden_copy=False):
    with xlsxwriter.Workbook(stream := io.BytesIO(), {"in_memory": True}) as book:
        for copy in range(1 + hidden_copy):
            sheet = book.add_worksheet(f"S{copy}")
            for top, bottom, column in merged:
                sheet.merge_range(top, column, bottom, column, "")
            for at, row in _cells(rows):
                sheet.set_row(at, options={"hidden": at in hidden})
                for column, value, code in row:
                    sheet.write(at, column, value, book.add_format({"num_format": code}))
            if copy:
                sheet.hide()
    return stream.getvalue()


def as_xls(rows, hidden=(), merged=(), hidden_copy=False):
    book, stream = xlwt.Workbook(), io.BytesIO()
    for copy in range(1 + hidden_copy):
        sheet = book.add_sheet(f"S{copy}", cell_overwrite_ok=True)
        sheet.visibility = copy
        for top, bottom, column in merged:
            sheet.merge(top, bottom, column, column)
        for at, row in _cells(rows):
            sheet.row(at).hidden = at in hidden
            for column, value, code in row:
                sheet.write(at, column, value, xlwt.easyxf(num_format_str=code))
    book.save(stream)
    return stream.getvalue()


def _record(kind, data=b""):
    def number(n):
        return bytes([n]) if n < 128 else bytes([n & 127 | 128]) + number(n >> 7)

    return number(kind) + number(len(data)) + data


def _wide(text):
    return pack("<I", len(text)) + text.encode("utf-16-le")


def relationships(*targets):
    space = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    lines = (
        f'<Relationship Id="rId{at}" Type="{space}/{kind}" Target="{target}"/>'
        for at, (kind, target) in enumerate(targets, 1)
    )
    return f"<Relationships>{''.join(lines)}</Relationships>"


def as_xlsb(rows, hidden=(), merged=(), hidden_copy=False):
    codes = _formats(rows)
    styles = _record(615, pack("<I", len(codes)))
    styles += b"".join(_record(44, pack("<H", 164 + at) + _wide(c)) for at, c in enumerate(codes))
    styles += _record(616) + _record(617, pack("<I", len(codes)))
    styles += b"".join(_record(47, pack("<HH12x", 0, 164 + at)) for at in range(len(codes)))
    sheet = _record(129) + _record(148, pack("<4I", 0, len(rows), 0, 9)) + _record(145)
    for at, row in _cells(rows):
        sheet += _record(0, pack("<I4xHxB5x", at, 300, 0x10 * (at in hidden)))
        for column, value, code in row:
            kind, data = (6, _wide(value)) if isinstance(value, str) else (5, pack("<d", value))
            sheet += _record(kind, pack("<II", column, codes.index(code)) + data)
    sheet += _record(146)
    sheet += b"".join(_record(176, pack("<4I", *span, span[2])) for span in merged) + _record(130)
    copies = range(1 + hidden_copy)
    listed = (pack("<II", n, n + 1) + _wide(f"rId{n + 1}") + _wide(f"S{n}") for n in copies)
    book = _record(131) + _record(143) + b"".join(_record(156, each) for each in listed)
    targets = [("worksheet", f"worksheets/sheet{n}.bin") for n in copies]
    return zipped(
        {
            "_rels/.rels": relationships(("officeDocument", "xl/workbook.bin")),
            "xl/workbook.bin": book + _record(144) + _record(157, bytes(26)) + _record(132),
            "xl/_rels/workbook.bin.rels": relationships(*targets, ("styles", "styles.bin")),
            "xl/styles.bin": styles + _record(618),
        }
        | {f"xl/{target}": sheet for _, target in targets}
    )


def _spans(merged):
    return {(top, column): bottom - top + 1 for top, bottom, column in merged}


def _as_shown(value, code):
    """Enough of a spreadsheet's work for formats of zeros and quoted text."""
    text = re.sub(r'_.|"', "", code)
    if isinstance(value, str) or code == "General":
        return text.replace("@", str(value)).replace("General", str(value))
    places = re.search(r"[#,0]+(\.0+)?", text)
    digits = f"{value:.2f}" if places[1] else str(value).zfill(places[0].count("0"))
    return text.replace(places[0], digits)


def as_ods(rows, hidden=(), merged=()):
    lines = []
    for at, row in _cells(rows):
        cells = ["<table:table-cell/>"] * len(rows[at])
        for column, value, code in row:
            kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
            cells[column] = (
                f"<table:table-cell office:value-type={kind} table:number-rows-spanned="
                f'"{_spans(merged).get((at, column), 1)}">'
                f"<text:p>{escape(_as_shown(value, code))}</text:p></table:table-cell>"
            )
        shown = "filter" if at in hidden else "visible"
        lines.append(
            f'<table:table-row table:visibility="{shown}">{"".join(cells)}</table:table-row>'
        )
    return ods(*lines)


def as_spreadsheet_ml(rows, hidden=(), merged=(), hidden_copy=False):
    codes = _formats(rows)
    styles = "".join(
        f'<Style ss:ID="s{at}"><NumberFormat ss:Format="{escape(code)}"/></Style>'
        for at, code in enumerate(codes)
    )
    table = ""
    for at, row in _cells(rows):
        table += f'<Row ss:Hidden="{int(at in hidden)}">'
        for column, value, code in row:
            table += (
                f'<Cell ss:Index="{column + 1}" ss:StyleID="s{codes.index(code)}" '
                f'ss:MergeDown="{_spans(merged).get((at, column), 1) - 1}"><Data ss:Type='
                f'"{"String" if isinstance(value, str) else "Number"}">{escape(str(value))}</Data>'
                "<Comment><ss:Data>unseen</ss:Data></Comment></Cell>"
            )
        table += "</Row>"
    sheets = "".join(
        f'<Worksheet ss:Name="S{copy}"><Table>{table}</Table><WorksheetOptions>'
        f"{'<Visible>SheetHidden</Visible>' * copy}</WorksheetOptions></Worksheet>"
        for copy in range(1 + hidden_copy)
    )
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    opening = f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">'
    return f"{opening}<Styles>{styles}</Styles>{sheets}</Workbook>".encode()


def as_html(rows, hidden=(), merged=(), hidden_copy=False):
    covered = {(at, column) for top, bottom, column in merged for at in range(top + 1, bottom + 1)}
    table = ""
    for at, row in _cells(rows):
        shown = {column: escape(_as_shown(value, code)) for column, value, code in row}
        table += f"\n<tr{' class=gone' * (at in hidden)}>" + "".join(
            f"<td rowspan={_spans(merged).get((at, column), 1)}>{shown.get(column, '&nbsp;')}"
            for column in range(len(rows[at]))
            if (at, column) not in covered
        )
    copy = f"<table hidden>{table}</table>" * hidden_copy
    return f"<html><style>.gone {{display: none}}</style><table>{table}</table>{copy}".encode()


WRITERS = (as_xlsx, as_xls, as_xlsb, as_ods, as_spreadsheet_ml, as_html)

"""Hidden rows, merged cells and number formats mean the same in every container."""

import io
import zipfile

import pytest

from tests.ledger.reading.support import (
    edited,
    events,
    hints,
    notices,
    ods,
    ods_cell,
    refusal,
    values,
    zipped,
)
from tests.ledger.reading.workbook_writers import (
    WRITERS,
    as_html,
    as_ods,
    as_spreadsheet_ml,
    as_xls,
    as_xlsx,
    relationships,
)

HEADER = ["date", "type", "investor", "amount"]
ROWS = [
    HEADER,
    ["2024-01-31", "subscription", "Č", 100.5],
    ["2024-01-31", "subscription", "B", 900],
]
CLEAN = "\n".join(",".join(map(str, row)) for row in ROWS)

in_every_container = pytest.mark.parametrize("write", WRITERS)


def order(investor="A", amount=100):
    return [HEADER, ["2024-01-31", "subscription", investor, amount]]


@in_every_container
def test_a_sheet_gives_the_events_of_its_csv(write):
    assert events(write(ROWS)) == events(CLEAN)
    assert notices(write(ROWS)) == ""


@in_every_container
def test_a_hidden_row_is_neither_posted_nor_dropped_until_told(write):
    content = write(ROWS, hidden=[2])
    assert hints(content) == [("hidden", "", "skip", "read")]
    assert values("investor", content, hidden="skip") == ["Č"]
    assert values("investor", content, hidden="read") == ["Č", "B"]


@in_every_container
def test_hidden_rows_that_hold_no_data_need_no_flag(write):
    content = write([["Orders"], *ROWS, [""], ["Total", "", "", 1000.5]], hidden=[0, 4, 5])
    assert events(content) == events(CLEAN)


@pytest.mark.parametrize("write", [write for write in WRITERS if write is not as_ods])
def test_a_hidden_sheet_is_never_picked_by_itself(write):
    content = write(ROWS, hidden_copy=True)
    assert "--hidden skip" in refusal(content)
    assert events(content, hidden="skip") == events(content, sheet="2") == events(CLEAN)
    assert "several sheets" in refusal(content, hidden="read")


@in_every_container
def test_a_merged_date_and_type_belong_to_each_row(write):
    rows = [*ROWS[:2], ["", "", "B", 900]]
    assert events(write(rows, merged=[(1, 2, 0), (1, 2, 1)])) == events(CLEAN)


@in_every_container
def test_a_merged_amount_is_refused(write):
    rows = [*ROWS[:2], ["2024-01-31", "subscription", "B", ""]]
    for options in ({}, {"skip_empty": True}):
        assert "row 2, amount '100.5': this is merged" in refusal(
            write(rows, merged=[(1, 2, 3)]), **options
        )


@in_every_container
def test_a_merged_cancellation_covers_each_of_its_rows(write):
    rows = [[*HEADER, "Stav"], [*ROWS[1], "OK"], [*ROWS[2], "STORNO"], [*ROWS[2], ""]]
    assert values("investor", write(rows, merged=[(2, 3, 4)]), where={"Stav": ["OK", ""]}) == ["Č"]


@in_every_container
@pytest.mark.parametrize(
    ("cell", "shown"),
    [((42, '"INV-"0000'), "INV-0042"), ((42, '000"/CZK"'), "042/CZK"), (("42", '"K"@'), "K42")],
)
def test_an_id_is_read_as_it_is_shown(write, cell, shown):
    assert values("investor", write(order(cell))) == [shown]


@pytest.mark.parametrize(
    ("code", "shown"),
    [
        ("000\\-000", "012-345"),
        ("00-00", "123-45"),
        ("\\A#", "A12345"),
        ("#,##0", "12345"),
        ("0.00", "12345"),
    ],
)
def test_an_ids_digits_fill_their_places_from_the_right(code, shown):
    assert values("investor", as_xlsx(order((12345, code)))) == [shown]


@in_every_container
def test_an_amount_is_in_the_currency_that_its_format_shows(write):
    assert "zł" in refusal(write(order(amount=(100, '#,##0.00" zł"'))))
    for code in ('#,##0.00" Kč"', "#,##0.00_€"):
        assert values("amount", write(order(amount=(100, code)))) == ["100.00"]
    polish = write(order(amount=(100, '#,##0.00" zł"')))
    assert values("amount", polish, currency="PLN") == ["100.00"]


@pytest.mark.parametrize(
    "unit", ["Ft", "лв.", "kr", "lei", "ден.", "R$", "₪", "Eur", "ks", "tis. EUR"]
)
def test_any_other_currencys_sign_is_refused(unit):
    assert "is shown in" in refusal(as_xlsx(order(amount=(100, f'0.00 "{unit}"'))))


@pytest.mark.parametrize(
    "code",
    [
        '_-* #,##0.00\\ _€_-;\\-* #,##0.00\\ _€_-;_-* "-"??\\ _€_-;_-@_-',
        *(
            '#,##0",- Kč"',
            '#,##0.00" net"',
            "#,##0.00_);[Red](#,##0.00)",
            "+0.00;-0.00",
            "# ##0.00",
        ),
        *("#,##0.00\\ _K_č", "0.00E+00", '#,##0.0," tis. Kč"'),
    ],
)
def test_a_format_that_changes_nothing_needs_no_flag(code):
    assert values("amount", as_xlsx(order(amount=(1250, code)))) == ["1250.00"]


@in_every_container
def test_a_format_that_says_thousands_needs_a_scale(write):
    content = write(order(amount=(1250, '#,##0" tis. Kč"')))
    assert hints(content) == [("scale", "", "1000", "1")]
    assert values("amount", content, scale=1000) == ["1250000.00"]


def test_an_amount_that_is_only_shown_in_thousands_is_never_multiplied():
    content = as_xlsx([["v tis. Kč"], *order(amount=(1250000, "#,##0,"))])
    assert "--scale 1000" in refusal(content)
    assert values("amount", content, scale=1000) == ["1250000.00"]


def test_an_ods_style_counts_as_a_format():
    style = (
        '<office:automatic-styles><number:number-style style:name="N"><number:number '
        'number:display-factor="1000"/><number:text> tis. Kč</number:text></number:number-style>'
        '<style:style style:name="c" style:data-style-name="N"/></office:automatic-styles>'
    )
    amount = ods_cell("float", "1 250 tis. Kč", 'office:value="1250000" table:style-name="c"')
    content = ods(HEADER, ["2024-01-31", "subscription", "A", amount])
    content = edited(content, "content.xml", b"<office:body>", f"{style}<office:body>".encode())
    assert values("amount", content) == ["1250000.00"]


def test_an_xls_may_spell_its_stream_in_capitals():
    content = as_xls(ROWS).replace("Workbook".encode("utf-16-le"), "WORKBOOK".encode("utf-16-le"))
    assert events(content) == events(CLEAN)


def test_an_xlsxs_parts_lie_where_its_relationships_say():
    with zipfile.ZipFile(io.BytesIO(as_xlsx(order((42, "0000"))))) as usual:
        moved = {
            "book/main.xml": usual.read("xl/workbook.xml"),
            "data/first sheet.xml": usual.read("xl/worksheets/sheet1.xml"),
            "book/texts.xml": usual.read("xl/sharedStrings.xml"),
            "looks.xml": usual.read("xl/styles.xml"),
        }
    moved["_rels/.rels"] = relationships(("officeDocument", "/book/main.xml"))
    moved["book/_rels/main.xml.rels"] = relationships(
        ("worksheet", "../data/first%20sheet.xml"),
        ("sharedStrings", "texts.xml"),
        ("styles", "/looks.xml"),
    )
    assert values("investor", zipped(moved)) == ["0042"]


@pytest.mark.parametrize(
    ("write", "old", "new"),
    [
        (as_html, "<html>", '<html><meta charset="windows-1250">'),
        (as_spreadsheet_ml, "?>", ' encoding="windows-1250"?>'),
    ],
)
def test_markup_is_read_in_the_encoding_that_it_states(write, old, new):
    text = write(ROWS).decode()
    assert (
        events(text.replace(old, new).encode("cp1250"))
        == events(text.encode("utf-16"))
        == events(CLEAN)
    )
    assert "--encoding" in refusal(text.encode("cp1250"))


@pytest.mark.parametrize("amount", ["9<sup>1</sup>", "9<br>100", "<del>9</del> 100"])
def test_a_pages_markup_never_joins_two_numbers(amount):
    assert "row 3, amount" in refusal(as_html(ROWS).replace(b"900", amount.encode()))


def test_a_page_is_read_as_a_browser_shows_it():
    page = as_html(ROWS).replace(b"900", b'<span style="display:none">0</span><b>9</b>00<!-- 1 -->')
    assert events(b"<table><tr><td>Logo<td>" + page + b"</table>") == events(CLEAN)
    assert "--scale" in refusal(b"<h1>Orders in thousands</h1>" + page)
    assert "cut short" in refusal(page[: page.index(b"00<!")])


def test_other_xml_is_refused_and_no_entity_is_expanded():
    assert "XML, not a table" in refusal('<?xml version="1.0"?><Document/>')
    content = as_spreadsheet_ml(ROWS).replace(b"?>", b'?><!DOCTYPE a [<!ENTITY b "c">]>')
    assert "entities" in refusal(content)


def test_a_false_count_of_merged_cells_is_refused_before_the_loader_panics(capfd):
    sound, record = as_xls(ROWS, merged=[(1, 2, 0)]), b"\xe5\x00\x0a\x00"
    assert "damaged" in refusal(sound.replace(record + b"\x01", record + b"\x02"))
    assert not capfd.readouterr().err

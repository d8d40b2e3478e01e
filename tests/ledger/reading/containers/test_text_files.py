"""Encodings, separators, quoting and words."""

import pytest

from tests.ledger.reading.support import events, notices, reading, refusal, values

CLEAN = (
    "date,type,investor,amount,ref\n"
    "2024-01-31,subscription,Čeněk,1000.50,007\n"
    "2024-02-29,valuation,,1010,008\n"
)


def order(investor):
    return f"date,type,investor,amount\n2024-01-31,subscription,{investor},5\n"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_is_read_without_being_told(encoding):
    assert values("investor", order("Čeněk").encode(encoding)) == ["Čeněk"]


@pytest.mark.parametrize(
    ("locale", "page", "investor"),
    [
        ("cs", "cp1250", "TĚŠÍN zvlášť"),
        ("sk", "cp1250", "Ľubomír"),
        ("sl", "cp1250", "Žiga"),
        ("mk", "cp1251", "МАРИЈА Ѓорѓиева"),
        ("de_AT", "cp1252", "Größe"),
        ("en", "cp1252", "Zoë"),
    ],
)
def test_legacy_text_is_read_in_the_code_page_of_the_locale(locale, page, investor):
    content = order(investor).encode(page)
    assert values("investor", content, locale=locale) == [investor]
    assert values("investor", content, encoding=page) == [investor]
    assert page in notices(content, locale=locale)


def test_other_legacy_text_is_refused_with_its_likely_readings():
    message = refusal(order("Čeněk").encode("cp1250"))
    assert "'Čeněk' in cp1250, 'Иenмk' in cp1251, 'Èenìk' in cp1252" in message
    assert "--encoding" in message


def test_a_legacy_heading_is_refused_for_its_encoding():
    content = "datum;typ;částka\n31.1.2024;valuation;5\n".encode("cp1250")
    assert "'částka' in cp1250" in refusal(content)


def test_the_locale_does_not_garble_another_script():
    assert "--encoding" in refusal(order("Стојановски").encode("cp1251"), locale="cs")
    assert "--encoding" in refusal(order("Čeněk").encode("cp1250"), locale="mk")


def test_a_stray_byte_matters_only_in_a_cell_that_is_read():
    start = "date,type,investor,amount,branch\n2024-01-31,subscription,Čeněk".encode()
    assert values("investor", start + b",5,Plze\xf2\n", locale="cs") == ["Čeněk"]
    assert "mixes UTF-8" in refusal(start + b" \xe8,5,x\n", locale="cs")


@pytest.mark.parametrize(
    "spelling",
    [
        *(CLEAN.replace(",", separator) for separator in (";", "\t", "|", ", ")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", ",\n", "\n\n,,,\n \n")),
        "sep=~\n" + CLEAN.replace(",", "~"),
        CLEAN.replace("Čeněk", '"Čeněk" ').replace("007", '="007"'),
        CLEAN.replace("Č", "C\u030c").replace("subscription", " SUBSCRIPTION "),
        CLEAN.replace(",,", ",-,").rstrip() + "\x1a",
        f"```csv\n{CLEAN}```\n",
    ],
)
def test_a_spelling_of_the_file_gives_the_same_events(spelling):
    assert events(spelling) == events(CLEAN)
    assert values("ref", spelling) == ["007", "008"]


@pytest.mark.parametrize(
    ("header", "types"),
    [
        ("Datum;Typ;Investor;Částka", "Ocenění Úpis Odkup"),
        ("Dátum;Typ;Investor;Suma", "ocenenie vklad výber"),
        ("Datum;Vrsta;Vlagatelj;Znesek", "vrednotenje vplačilo izplačilo"),
        ("Датум;Тип;Инвеститор;Износ", "Вреднување УПЛАТА откуп"),
        ("DATUM;ART;ANLEGER;BETRAG", "Bewertung Zeichnung Rücknahme"),
    ],
)
def test_the_core_words_are_known_in_five_languages(header, types):
    text = "{}\n1.2.2024;{};;9\n1.2.2024;{};A;5\n1.2.2024;{};A;ALL\n".format(header, *types.split())
    assert values("type", text) == ["valuation", "subscription", "redemption"]
    assert values("amount", text) == ["9.00", "5.00", "all"]


def test_rows_are_numbered_as_an_editor_shows_them():
    text = 'Title\n\ndate,type,note\n2024-01-31,close,"two\r\nlines"\n\n2024-02-29,close,\n'
    rows = reading(text).rows
    assert [(number, row.get("note")) for number, row in rows] == [(4, "two\nlines"), (7, None)]


@pytest.mark.parametrize(
    "text",
    [
        "date,type,amount\n2024-01-31,valuation,1234,50\n",
        "date,type,amount\n2024-01-31,valuation,1,234.50\n",
        "date,type,amount,\n2024-01-31,valuation,1234,50\n",
        "date,type,amount,ref,note\n2024-01-31,valuation,1234,50,E1,\n",
        "date,type,amount,ref\n2024-01-31,valuation,1234,50,\n",
        "date,type,amount,ref\n2024-01-31,valuation,1234,50\n",
        "date,type,amount,ref\n2024-01-31,valuation,1,000\n",
        "date,type,amount,investor\n2024-01-31,valuation,1234,50\n",
        "date,type,amount,branch\n2024-01-31,valuation,1234,50\n2024-02-29,valuation,9,Brno\n",
        "date,type,amount,note\n2024-01-31,valuation,1234,50\n",
        "date,type,amount,ref\n2024-01-31,valuation,1234,50\n2024-02-29,valuation,1300\n",
        "date,type,amount,ref\n2024-01-31,valuation,1234,50\n2024-02-29,valuation,1300,E2\n",
    ],
)
def test_an_unquoted_comma_in_an_amount_is_refused(text):
    assert "row 2, amount '1" in refusal(text)
    assert "split this number" in refusal(text)


def test_a_whole_amount_beside_a_numbered_ref_is_not_taken_for_a_split_number():
    text = "date,type,amount,ref\n2024-01-31,valuation,1234,50\n2024-02-29,valuation,1300,51\n"
    assert values("amount", text) == ["1234.00", "1300.00"]


def test_amounts_with_points_may_stand_beside_numbered_or_empty_refs():
    text = "date,type,amount,ref\n2024-01-31,price,12.50,5\n"
    text += "2024-02-01,price,13,6\n2024-02-02,price,14,"
    assert values("amount", text) == ["12.5", "13", "14"]


def test_a_column_of_refs_that_became_floats_gives_the_same_refs():
    text = "date,type,ref\n2024-01-31,close,1001.0\n2024-02-29,close,\n"
    assert values("ref", text) == ["1001", ""]
    assert values("ref", text + "2024-03-31,close,1001.1\n") == ["1001.0", "", "1001.1"]


def test_a_file_that_stops_inside_an_amount_is_refused():
    cut = CLEAN.removesuffix("10,008\n")
    assert "row 3: the file stops" in refusal(cut)
    assert values("amount", cut + "\n") == ["1000.50", "10.00"]


def test_a_row_with_more_cells_than_the_header_is_refused():
    assert "has 4 cells" in refusal("date;type;note\n2024-01-31;close;one;two\n")


@pytest.mark.parametrize("later", ["x", '"x"', 'a 5"'])
def test_an_unclosed_quote_never_swallows_the_rows_below(later):
    text = f'date,type,note\n2024-01-31,close,"open\n2024-02-29,close,{later}\n'
    assert "row 2" in refusal(text) and "quote" in refusal(text)


def test_an_id_that_a_spreadsheet_has_damaged_is_refused():
    assert "cut this id short" in refusal(order("1.23457E+11"))
    assert "shows an error" in refusal(order("#N/A"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (b",,,\n", "empty"),
        (b"%PDF-1.7", "a PDF"),
        (CLEAN.encode("utf-16")[:-1] + b"\xd8", "not whole utf-16"),
    ],
)
def test_a_file_that_is_no_table_is_refused(content, cause):
    assert cause in refusal(content)


@pytest.mark.parametrize(
    ("last", "rows"),
    [
        ("ref", ["1000,50"]),
        ("ref", ["1000,50", "200,5"]),
        ("Poznámka", ["1000,50"]),
        ("Branch", ["1000,50", "200,"]),
    ],
)
def test_a_split_amount_that_just_fills_its_row_is_refused(last, rows):
    text = f"date,type,investor,amount,{last}\n"
    text += "".join(f"2024-01-31,subscription,A,{row}\n" for row in rows)
    assert "row 2, amount '1000,50'" in refusal(text)

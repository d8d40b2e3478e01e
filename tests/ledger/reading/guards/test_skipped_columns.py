"""A column that could change a row's meaning is never just skipped, and a harmless one is."""

import json

import pytest

from tests.ledger.reading.support import HOLDINGS, events, hints, notices, refusal, values

HEAD = "date;type;investor;amount"
ROWS = ["2024-01-31;subscription;A;100", "2024-01-31;subscription;B;900"]
CLEAN = "\n".join([HEAD, *ROWS])


def with_column(heading, *cells):
    return "\n".join([f"{HEAD};{heading}", *map(";".join, zip(ROWS, cells, strict=True))])


def listing(text):
    return [line.strip().split("|") for line in text.strip().splitlines()]


CHANGING = listing("""
    Status|OK|pending
    Status|pending|pending
    OrderStatus|Settled|Not settled
    Stav pokynu|Vypořádáno|Čeká
    Stav|OK|
    Stav|1|9
    Stanje naročila|Izvršeno|V obdelavi
    Статус|Извршен|Во тек
    Auftragsstatus|ausgeführt|offen
    State|done|draft
    Storno|N|A
    Datum storna||1.2.2024
    Confirmed|yes|no
    Info|fine|Cancelled by the client
    Poznámka||zrušeno
    X||ZAMIETNUTÝ
    Opomba||preklicano
    Забелешка||откажано
    Bemerkung||storniert
    |x|rejected
    note||Cancelled
    Fund name|Bond|Equity
    Název fondu|Dluhopisový|Akciový
    Podsklad|A|B
    Фонд|Прв|Втор
    Teilfonds|A|B
    ISIN|CZ0000000001|CZ0000000002
    Jednotka|Kč|%
    Merná jednotka|ks|ks
    Enota|CZK|točke
    Единица|CZK|удели
    Einheit|CZK|Stück
    Amount type|amount|units
    Qty type|amount|units
    Units|CZK|%
    X|x|%
    Kód měny|CZK|EUR
    Mena pokynu|CZK|euro
    Šifra valute|203|978
    Handelswährung|CZK|RON
    X|CZK|USD
    X|€|€
    X|RON|RON
    Original||36 EUR
    Vstupní poplatek|0|27,00
    Entry fee (%)|3|3
    Vstopni stroški|1|9
    Провизија|1|9
    Ausgabeaufschlag|5%|5%
    Multiplier|1|5
    Násobek|1|-1
    Množitelj|2|2
    Множител|1|10
    FX rate|1|25.3
    Product|Bond Fund|Equity Fund
    Produkt|Dluhopisový fond|Akciový fond
    X|Test|Other
    D/C|C|D
    Soll/Haben|H|S
""")
HARMLESS = listing("""
    Fee class|A|A
    Product|Savings plan|Lump sum
    D/C|C|C
    Status|OK|Confirmed
    Stav|Vypořádáno|v pořádku
    Stav|Spracovaný|vysporiadané
    Status|Potrjeno|izvršeno
    Статус|Потврдено|реализиран
    Status|ausgeführt|Bestätigt
    Stav účtu|100,00|1 900,00
    Status date|2024-01-31|2024-02-01
    Tax status|resident|non-resident
    State|NY|CA
    Stát|CZE|MKD
    Country|CHE|MKD
    Storno|ne|
    Fund|Test|test
    fund_code|T75|T75
    Source of funds|salary|savings
    Fund price|1,01|1,02
    Unit price|1,01|1,02
    Business unit|Retail|Private
    Jednotka|Kč|CZK
    Units|10|90
    Kód měny|CZK|203
    Meno|Ján|Eva
    Name|BOB|Eva Stornová
    Name|Reject Shop Ltd|Void Capital
    Adresa|Na Poplatku 1|Zrušená 5
    Segment|TOP|ALL
    Initials|RON|PEN
    Comment|not cancelled|first order
    note|replaces a cancelled one|x
    Poplatek|0,00|-
    Fee|0%|n/a
    Multiplier|1|1,0
    Kurz|1,2345|1,2345
    Pobočka|Brno|Plzeň
    Gender|M|K
""")


@pytest.mark.parametrize("column", CHANGING, ids="|".join)
def test_a_column_that_could_change_a_row_is_refused_with_its_values(column):
    said = refusal(with_column(*column))
    assert "--where" in said and "--ignore" in said and repr(column[2]) in said
    assert events(with_column(*column), ignore=[column[0] or "5"]) == events(CLEAN)


@pytest.mark.parametrize("column", HARMLESS, ids="|".join)
def test_a_harmless_column_needs_no_flag(column):
    assert values("amount", with_column(*column)) == ["100.00", "900.00"]


def test_the_refusal_offers_its_two_flags():
    assert hints(with_column("Stav", "OK", "STORNO")) == [
        ("where", "Stav", "OK", "STORNO"),
        ("ignore", "", "Stav"),
    ]


def test_where_picks_rows_by_any_of_its_values_and_names_the_rest():
    text = with_column("Stav", "Čeká", "STORNO")
    assert values("investor", text, where={"stav": "CEKA"}) == ["A"]
    assert values("investor", text, where={"5": ["čeká", "storno"]}) == ["A", "B"]
    assert "1 row where 'Stav' is 'STORNO'" in notices(text, where={"Stav": "Čeká"})
    assert "'Čeká', 'STORNO'" in refusal(text, where={"Stav": "OK"})
    assert "no such column" in refusal(text, where={"Fond": "OK"})


@pytest.mark.parametrize(
    ("heading", "cell"), [("Kód měny", "EUR"), ("Jednotka", "%"), ("currency", "EUR")]
)
def test_picking_a_row_does_not_make_its_amount_the_funds_money(heading, cell):
    text = with_column(heading, "CZK", cell)
    assert cell in refusal(text, where={heading: cell})
    assert values("investor", text, where={heading: "CZK"}) == ["A"]


def test_a_json_key_is_judged_as_a_column():
    order = {"date": "2024-01-31", "type": "subscription", "investor": "A", "amount": 5}
    text = json.dumps([order | {"cancelled": flag} for flag in (False, True)])
    assert "row 2, column 'cancelled'" in refusal(text)
    assert len(events(text, where={"cancelled": "false"})) == 1


@pytest.mark.parametrize("charges", [("2,00", "18"), ("2 %", "2%")])
def test_a_charge_that_the_terms_give_is_expected(charges):
    text = with_column("Entry charge", *charges)
    assert len(events(text, fund='entry_charge = "2%"')) == 2
    assert "charge" in refusal(text, fund='entry_charge = "3%"')


def test_a_void_may_be_called_cancelled():
    text = "date;type;target;reason;Status\n2024-01-31;void;R1;cancelled;Cancelled\n"
    assert values("target", text) == ["R1"]


def test_a_holdings_currency_unit_and_isin_describe_the_asset():
    text = "name;amount;ISIN;Market Currency;Unit;FX Rate\nA;5;X1;USD;ks;22\nB;6;X2;GBp;ks;29\n"
    assert values("amount", text, set=HOLDINGS) == ["5.00", "6.00"]


def test_rows_left_out_still_settle_the_style():
    text = "date;type;amount;Fond\n01/02/2024;price;1,234;A\n13/02/2024;price;1,5;B\n"
    for picked in ({"where": {"Fond": "A"}}, {"rows": "2"}):
        (price,) = events(text, locale="en_US", **picked)
        assert (str(price.date), str(price.amount)) == ("2024-02-01", "1.234")

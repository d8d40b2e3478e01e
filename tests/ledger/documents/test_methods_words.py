"""Reports and documents give the figures and the words that the published methods ask for."""

import io
import tempfile
from pathlib import Path

import pytest

from ledger import ReadOptions, Refused
from tests.ledger.documents.pdfs import factsheet, statement, text_of
from tests.support import events

NO_FEES = {"management_fee": "0%", "performance_fee": [], "max_move": "100%"}


def report(book, method, **options):
    book.report(method, output=(file := io.BytesIO()), **options)
    return text_of(file.getvalue())


@pytest.fixture
def charged(new_book):
    """A fund whose price rises by 10% in 2024, with 4% charges that ANNA has had cut."""
    own = {"ANNA": {"entry_charge": "1%", "exit_charge": "2%"}}
    book = new_book(entry_charge="4%", exit_charge="4%", investors=own, **NO_FEES)
    book.post(
        events("""2023-12-31 subscription ANNA 1000.00
                  2023-12-31 subscription BORIS 1000.00
                  2024-12-31 valuation 2145.00""")
    )
    return book


def test_the_slovak_report_takes_an_investor_s_own_charges(charged):
    def after_charges(**options):
        rows = charged.report("sk", **options)
        return next(str(r.value) for r in rows if (r.figure, r.period) == ("investor_return", "1Y"))

    assert after_charges() == after_charges(investor="BORIS") == "1.38"  # 0.96 x 1.1 x 0.96
    assert after_charges(investor="ANNA") == "6.72"  # 0.99 x 1.1 x 0.98
    text = report(charged, "sk", investor="ANNA")
    assert "For the investor ANNA" in text
    assert "Entry charges 1% of all that ANNA subscribed, exit charge 2%" in text


@pytest.mark.parametrize(
    ("method", "investor", "cause"),
    [("sk", "ANA", "no live order names"), ("mk", "ANNA", "use the method sk")],
)
def test_a_report_for_an_unknown_investor_or_by_another_method_is_refused(
    charged, method, investor, cause
):
    with pytest.raises(Refused, match=cause):
        charged.report(method, investor=investor)


def test_the_return_per_unit_is_after_the_charges_paid_at_its_two_ends(charged):
    assert "is 8.90% in all" in text_of(statement(charged, "ANNA"))  # 0.99 x 1.1
    assert "is 10.00% in all" in text_of(statement(charged, "ANNA", start="2024-01"))
    charged.post(events("2024-12-31 redemption ANNA all"))
    assert "is 6.72% in all" in text_of(statement(charged, "ANNA"))


def test_the_return_per_unit_ignores_the_payments_between(new_book):
    book = new_book(**NO_FEES)
    book.post(
        events("""2022-12-31 subscription ANNA 1000.00
                  2023-12-31 valuation 1500.00
                  2023-12-31 subscription ANNA 8500.00
                  2024-12-30 valuation 9600.00""")
    )
    text = text_of(statement(book, "ANNA"))
    assert "is 44.00% in all" in text  # 1.5 x 0.96, in 730 days
    assert "20.00% a year" in text


def test_a_calendar_year_is_not_per_annum(charged):
    text = text_of(statement(charged, "ANNA", start="2024-01", language="sk"))
    assert "10,00 % peňažne vážené, za celé obdobie" in text
    assert "p.a." not in text


def test_a_fund_without_units_has_none_in_its_documents(new_book):
    book = new_book(show_units=False)
    book.post(
        events("""2024-01-31 subscription ANNA 1000.00
                  2024-02-29 valuation 1100.00
                  2024-03-15 valuation 1100.00
                  2024-03-15 redemption ANNA 100.00""")
    )
    with tempfile.TemporaryDirectory() as folder:
        book.contract_notes(folder)
        notes = [path.read_bytes() for path in Path(folder).iterdir()]
    assert len(notes) == 2
    for pdf in (statement(book, "ANNA"), factsheet(book), *notes):
        assert "unit" not in text_of(pdf).lower()


def test_the_factsheet_of_a_fund_under_a_year_old_is_for_clients_only(charged):
    assert "For client reports only" in text_of(factsheet(charged, "2023-12"))
    assert "client reports" not in text_of(factsheet(charged, "2024-12"))


@pytest.mark.parametrize("method", ["si-kd", "si-monthly"])
def test_the_slovenian_reports_say_when_euros_are_left_out(new_book, caplog, method):
    book = new_book(currency="CZK")
    book.post(events("2024-01-31 subscription ANNA 1000.00\n2024-02-29 valuation 1000.00"))
    assert any("no index EUR" in row.note for row in book.report(method))
    assert "euros" in report(book, method)
    assert "`index` named EUR" in caplog.text
    assert "euros" not in text_of(factsheet(book))
    book.post([{"date": "2024-01-31", "type": "index", "name": "EUR", "amount": "25"}])
    assert "euros" not in report(book, method)


def test_holdings_are_grouped_by_any_column_of_their_file(charged, tmp_path):
    (file := tmp_path / "holdings.csv").write_text(
        "date,type,name,asset_type,amount,Rating\n"
        "2024-12-31,holding,One,bond,1072.50,AA\n"
        "2024-12-31,holding,Two,bond,429.00,AA\n"
        "2024-12-31,holding,Three,bond,214.50,B\n"
    )
    charged.post(file, options=ReadOptions(map={"own_group": "Rating"}))

    def groups(column):
        rows = charged.report("si-monthly", group_by=column)
        return [(row.name, str(row.value)) for row in rows if row.figure == "composition"]

    assert groups("own_group") == [("AA", "70.00"), ("B", "10.00")]
    assert groups("name") == [("One", "50.00"), ("Two", "20.00"), ("Three", "10.00")]


def test_a_slovenian_date_declines_its_month(new_book):
    book = new_book(language="sl")
    book.post(events("2024-04-30 subscription ANNA 1000.00\n2024-05-29 valuation 1000.00"))
    text = text_of(factsheet(book, "2024-05"))
    assert "do 29. maja 2024" in text
    assert "maj 2024" in text

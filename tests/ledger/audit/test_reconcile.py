import io

import pytest

from ledger import Ledger, Refused
from tests.support import FIXTURES, events, figures, terms_of


@pytest.fixture
def fund(book):
    book.post(FIXTURES / "daily" / "events.csv")
    return book


def theirs(*rows):
    return io.BytesIO("\n".join(["date,investor,management_fee,post_fee_nav", *rows]).encode())


ANNA, BORIS = "2024-06-28,ANNA,818.41,913069.89", "2024-06-28,BORIS,290.27,520789.43"


def test_independent_figures_reconcile_on_fee_days_and_between_them(fund, feeledger):
    outcome = feeledger("reconcile", fund.path, FIXTURES / "daily" / "expected-balances.csv")
    assert (outcome.status, outcome.out.splitlines()[-1]) == (0, "Every figure agrees.")


def test_differences_and_rows_missing_on_either_side_are_listed(fund):
    found = fund.reconcile(
        theirs(ANNA.replace(".41", ".43"), "2024-06-28,DANA,1.00,5.00", "2024-06-30,ANNA,0.00,9.00")
    )
    assert [
        figures(each, "investor", "figure", "theirs", "ours", "difference", "note")
        for each in found
    ] == [
        ("ANNA", "management_fee", "818.43", "818.41", "0.02", ""),
        ("BORIS", "row", "None", "520789.43", "None", "missing from the file"),
        ("DANA", "row", "5.00", "None", "None", "missing from the book"),
        (
            *("ANNA", "row", "9.00", "None", "None"),
            "missing from the book, where this is not a valuation day; "
            "the last before it is 2024-06-28",
        ),
    ]


@pytest.mark.parametrize(
    ("tolerance", "status"), [("0", 1), ("0.01", 1), ("0.02", 0), ("-1", 2), ("a", 2)]
)
def test_the_tolerance_includes_its_edge(fund, feeledger, tmp_path, tolerance, status):
    (file := tmp_path / "theirs.csv").write_bytes(theirs(ANNA.replace(".41", ".39"), BORIS).read())
    assert feeledger("reconcile", fund.path, file, "--tolerance", tolerance).status == status


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ((), "no figures"),
        ((ANNA, ANNA), "row 3.*second row"),
        ((BORIS, ANNA.replace("ANNA", "")), "row 3, investor: this is missing"),
    ],
)
def test_a_file_that_could_not_show_a_difference_is_refused(fund, rows, said):
    with pytest.raises(Refused, match=said):
        fund.reconcile(theirs(*rows))


@pytest.mark.parametrize("name", ["fees.csv", "fees.json", "fees.xlsx"])
def test_our_own_output_reconciles_whatever_the_ids(fund, feeledger, tmp_path, name):
    odd = [
        {"date": "2024-07-09", "type": "subscription", "investor": i, "amount": 5}
        for i in ("=A1", "'-1", "007")
    ]
    fund.post(odd, events("2024-07-31 valuation 1025000"), restate="late")
    feeledger("fees", fund.path, "-o", tmp_path / name)
    assert fund.reconcile(tmp_path / name) == []


def differing(book, rows, tolerance=0):
    found = book.reconcile([{"date": "2024-01-31"} | row for row in rows], tolerance)
    return [figures(each, "investor", "share_class", "figure", "ours") for each in found]


@pytest.fixture
def thirds(book):
    """A has 10.004 units at 100, and a third of the fund."""
    book.post(events("2024-01-31 subscription A 1000.40\n2024-01-31 subscription B 2000.80"))
    return book


@pytest.mark.parametrize(
    ("figure", "stated", "tolerance", "agrees"),
    [
        *(("units", text, 0, True) for text in ("10.004", "10.00", "10.0040000001")),
        *(("units", text, 0, False) for text in ("10.000", "10.01", "99")),
        ("units", "10.005", "0.09", False),
        ("units", "10.005", "0.10", True),
        *(("weight", text, 0, True) for text in ("0.3333", "33.33%", "0.333333333333333")),
        *(("weight", text, "0.01", False) for text in ("0.33", "0", "33%", "0.3334")),
        ("price", "100", 0, True),
        ("price", "100.01", "0.01", False),
    ],
)
def test_what_is_not_money_may_be_rounded_and_no_more(thirds, figure, stated, tolerance, agrees):
    rows = [{"investor": "A", figure: stated}, {"investor": "B", "post_fee_nav": "2000.80"}]
    assert [each[2] for each in differing(thirds, rows, tolerance)] == [figure] * (not agrees)


def test_it_says_which_columns_it_compared(thirds, caplog):
    text = "date;investor;weight (%);gain;Colour\n2024-01-31;A;33,33;0;\n2024-01-31;B;66,67;0;"
    assert thirds.reconcile(io.BytesIO(text.encode())) == []
    assert caplog.messages[-1] == "Compared gain, weight (to 4 decimals)."


def test_rows_dicts_and_several_files_are_sources_too(fund):
    assert fund.reconcile(fund.fees()) == []
    assert fund.reconcile([theirs(ANNA), theirs(BORIS)]) == []
    with pytest.raises(Refused, match="float"):
        fund.reconcile({"date": "2024-06-28", "investor": "ANNA", "gain": 0.1})
    with pytest.raises(Refused, match="int cannot be reconciled"):
        fund.reconcile(5)


def test_classes_are_compared_by_stake_or_else_in_total(tmp_path):
    terms = terms_of(classes={"R": {}, "I": {"initial_price": "10"}})
    with Ledger.create(tmp_path / "fund.db", terms) as book:
        book.post(events("2024-01-31 subscription A 100 class=R"))
        book.post(events("2024-01-31 subscription A 300 class=I"))
        assert book.reconcile(book.balances()) == []
        assert differing(book, [{"investor": "A", "post_fee_nav": 400, "weight": 1}]) == []
        assert differing(book, [{"investor": "A", "units": 31}]) == [("A", "", "units", "None")]
        assert differing(book, [{"investor": "A", "class": "I", "units": 3, "price": 10}]) == [
            ("A", "I", "units", "30.0000"),
            ("A", "R", "row", "100.00"),
        ]


def test_what_is_owed_is_compared_on_any_day(tmp_path):
    with Ledger.create(tmp_path / "fund.db", terms_of(settlement="posted")) as book:
        book.post(
            events("""
            2024-01-15 subscription A 100
            2024-01-15 subscription B 300
            2024-01-20 cash_in 40 investor=A
            2024-01-20 adjustment 7 account=fees reason=unpaid
            """)
        )
        assert book.reconcile(book.owed("2024-01-31")) == []
        stated = [
            {"investor": "A", "account": "subscriptions", "owed": "-60"},
            {"investor": "A", "account": "payouts", "owed": "5"},
            {"investor": "", "account": "fees", "owed": "8"},
        ]
        assert differing(book, stated) == [
            ("", "", "owed_fees", "7.00"),
            ("A", "", "owed_payouts", "0.00"),
            ("B", "", "owed_subscriptions", "-300.00"),
        ]


def test_an_account_number_beside_other_figures_is_only_skipped(thirds):
    rows = [{"investor": who, "account": "19-2000145399", "gain": 0} for who in "AB"]
    assert differing(thirds, rows) == []


def test_a_fund_that_keeps_no_cash_owes_nothing(thirds):
    assert differing(thirds, [{"investor": "A", "owed": 5}]) == [("A", "", "owed", "0.00")]

import io

import pytest

from ledger import Refused
from tests.support import FIXTURES, events, figures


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
    ("rows", "said"), [((), "no figures"), ((ANNA, ANNA), "row 3.*second row")]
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

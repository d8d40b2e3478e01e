"""Another system's prices and net assets, held against the book's."""

import io

import pytest

from ledger import Refused
from tests.support import SHARED, events, figures, needs_shared

BOTH_KINDS = pytest.mark.parametrize("kind", [{}, {"fees_by": "class"}], ids=["investor", "class"])
TERMS = {"management_fee": "1.2%", "performance_fee": [{"above": "0%", "rate": "20%"}]}
# 1,000 units grow to 110,000. That pays 110 and a fifth of 9,890, which is 1,978, so the price is
# 107.912. Then 10,791.20 buys 100 units, and the net assets are 118,703.20.
HISTORY = events("""
    2023-12-31 subscription ANNA 100000.00
    2024-01-31 valuation 110000.00
    2024-01-31 subscription BORIS 10791.20
""")


@pytest.fixture
def fund(new_book):
    def make(**terms):
        (book := new_book(**TERMS, **terms)).post(HISTORY)
        return book

    return make


def file(text):
    return io.BytesIO(text.encode())


@BOTH_KINDS
@pytest.mark.parametrize(
    "text",
    [
        "date,price,net_assets,units\n2023-12-31,100,100000,1000\n2024-01-31,107.912,118703.20,1100",
        "Datum;Kurz;Fondový kapitál\n31.01.2024;107,91;118 703,20",
    ],
)
def test_the_funds_own_figures_need_no_investor(fund, kind, text):
    assert fund(**kind).reconcile(file(text)) == []


@BOTH_KINDS
@pytest.mark.parametrize(
    ("stated", "of_a_stake", "of_a_class"),
    [
        ({"price": "108.022"}, "management_fee", "management_fee_accrued"),
        ({"price": "109.89"}, "performance_fee", "performance_fee_accrued"),
        ({"price": "120"}, "valuation", "valuation"),
        ({"price": "107.9121"}, "price", "price"),
        ({"net_assets": "107912.00"}, "subscription", "units_issued"),
        ({"net_assets": "118700.00", "price": "107.912"}, "subscription", "units_issued"),
        ({"price": "107.9", "management_fee": "110"}, "performance_fee", "performance_fee_accrued"),
        ({"gain": "10001", "management_fee": "111"}, "valuation", "valuation"),
    ],
)
def test_the_guess_names_a_step_of_the_explanation(fund, kind, stated, of_a_stake, of_a_class):
    book = fund(**kind)
    (step,) = {each.step for each in book.reconcile({"date": "2024-01-31"} | stated)}
    assert step == (of_a_class if kind else of_a_stake)
    whose = [None] if kind else ["ANNA", "BORIS"]
    assert step in {"price", *(each.step for who in whose for each in book.explain(who))}


def test_it_leads_with_the_first_day_and_keeps_its_status_and_columns(fund, feeledger, tmp_path):
    (path := tmp_path / "theirs.csv").write_text("2024-02-29,99\n2024-01-31,109.89\n2020-01-31,5\n")
    asked = ("reconcile", fund().path, path, "--columns", "date,price")
    outcome = feeledger(*asked)
    assert outcome.status == 1
    assert (
        "The first day that differs is 2024-01-31. As a guess, the step at fault is "
        "`performance_fee`, in `feeledger explain BOOK INVESTOR --as-of 2024-01-31`."
    ) in " ".join(outcome.out.split())
    assert "before the launch on 2023-12-31 are not compared" in outcome.err
    assert feeledger(*asked, "--format", "csv").out.splitlines()[:2] == [
        "date,investor,figure,theirs,ours,difference,note,class,step",
        "2024-01-31,,price,109.89,107.9120,1.9780,,,performance_fee",
    ]


@BOTH_KINDS
def test_each_class_is_compared_by_itself(new_book, kind):
    book = new_book(**kind, classes={"A": {}, "B": {"initial_price": "10"}})
    book.post(events("2024-01-31 subscription X 100 class=A\n2024-01-31 subscription X 30 class=B"))

    def found(text):
        listed = book.reconcile(file(text.replace("@", "\n2024-01-31,")))
        return [figures(each, "share_class", "figure", "ours") for each in listed]

    assert found("date,class,price,net_assets@B,10,31@C,1,1") == [
        ("B", "post_fee_nav", "30.00"),
        ("C", "row", "None"),
    ]
    assert found("date,price,net_assets@100,130") == [("", "price", "None")]
    assert book.reconcile([book.prices(), book.nav()]) == []


@pytest.mark.parametrize("command", ["nav", "prices", "classes"])
def test_our_own_listings_reconcile(fund, feeledger, tmp_path, command):
    book = fund(fees_by="class")
    feeledger(command, book.path, "-o", tmp_path / "own.csv")
    assert book.reconcile(tmp_path / "own.csv") == []


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("date,price\n2020-01-31,100", "ends before the book's launch"),
        ("date,NAV\n2024-01-31,100", "--map price="),
        ("date,investor,price\n2024-01-31,,100", "investor: this is missing"),
        ("date,invstor,price\n2024-01-31,ANNA,100", "nearly investor"),
        ("date,who,gain\n2024-01-31,ANNA,1\n2024-01-31,BORIS,1", "second row.*`investor`"),
        ("[]", "no figures"),
    ],
)
def test_a_file_that_may_mean_something_else_is_refused(fund, text, said):
    with pytest.raises(Refused, match=said):
        fund().reconcile(file(text))


@needs_shared
def test_a_real_funds_prices_agree_and_its_fee_is_within_a_euro(feeledger, tmp_path):
    case, book = SHARED / "cases" / "pension-units", tmp_path / "fund.db"
    feeledger("init", book, "--terms", case / "terms.toml")
    feeledger("post", book, case / "events.csv")
    rows = feeledger("reconcile", book, case / "published.csv", "--format", "csv").rows
    assert {(r["figure"], r["step"]) for r in rows} == {
        ("management_fee", "management_fee_accrued")
    }
    assert feeledger("reconcile", book, case / "published.csv", "--tolerance", "1").status == 0

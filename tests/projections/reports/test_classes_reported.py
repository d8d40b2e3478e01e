"""Reports on one class of several: its own price, fees and charges, and its share of the pool."""

import pytest

from events.problems import Refused
from projections.reports import METHODS, ReportOptions, findings
from tests.projections.reports.books import NO_FEES, Book, day, event, holding, prices, valuations

A, B = {"class": "A"}, {"class": "B"}
CLASSES = {
    "A": {"management_fee": "2%", "entry_charge": "3%", "initial_price": "1"},
    "B": {"management_fee": "0.5%"},
}


def two_classes(*further, b_joins="2022-12-31", value=4_400_000, **terms):
    """A holds a quarter of the pool, which gains 10% in 2023 and pays its fees once."""
    return Book(
        event("2022-12-31", "subscription", 1_000_000, investor="X", **A),
        event(b_joins, "subscription", 3_000_000, investor="Y", **B),
        event("2023-12-31", "valuation", value),
        *further,
        investors={"X": {"entry_charge": "0%"}},
        **NO_FEES | {"fee_period": "yearly", "classes": CLASSES} | terms,
    )


@pytest.mark.parametrize("method", METHODS)
def test_a_fund_with_several_classes_needs_one_named(method):
    with pytest.raises(Refused, match=r"--class.*several classes.*Name one of A, B"):
        two_classes().report(method)


def test_a_funds_only_class_needs_no_name():
    book = Book(*prices({"2022-12-31": 10, "2023-12-31": 11}, **A), classes={"A": {}})
    assert book.report("sk").value("return", "1Y") == "10.00"


def test_a_class_that_is_agreed_for_after_the_last_price_needs_no_choice_yet():
    rows = prices({"2022-12-31": 10, "2023-12-31": 11})
    book = Book(*rows, amended={"2024-01-01": {"classes": {"B": {}}}})
    assert book.report("sk").value("return", "1Y") == "10.00"


def test_a_later_class_leaves_earlier_reports_alone_and_the_standard_class_has_no_name():
    book = Book(
        event("2022-12-31", "subscription", 1000, investor="X"),
        *valuations(["2023-12-31", "2024-01-31"], 1100),
        event("2024-01-31", "subscription", 1000, investor="Y", **B),
        amended={"2024-01-01": {"classes": {"B": {}}}},
        **NO_FEES,
    )
    assert book.report("sk", "2023-12-31").value("return", "1Y") == "10.00"
    with pytest.raises(Refused, match=r"\(--class=\) for the standard class"):
        book.report("sk")
    assert book.report("si-monthly", share_class="").value("price") == "110.0000"
    early = book.report("si-monthly", "2023-12-31", share_class="B")
    assert "no deal by 2023-12-31" in early.why_empty("net_assets")


@pytest.mark.parametrize(
    ("name", "price", "total", "after_charges"),
    [("A", "1.0780", "7.80", "4.57"), ("B", "109.4500", "9.45", "9.45")],
)
def test_each_class_has_its_own_price_return_and_charges(name, price, total, after_charges):
    sk = two_classes().report("sk", share_class=name)
    assert (sk.value("return", "1Y"), sk.value("investor_return", "1Y")) == (total, after_charges)
    assert two_classes().report("si-monthly", share_class=name).value("price") == price


def test_distributions_splits_and_market_prices_belong_to_their_class():
    book = Book(
        *prices({"2022-12-31": 100, "2023-12-31": 55}, series="market", **A),
        *prices({"2022-12-31": 100, "2023-12-31": 90, "2024-01-31": 1}, series="market", **B),
        event("2023-06-01", "split", 2, **A),
        event("2023-06-30", "distribution", 4, **B),
        classes=CLASSES,
    )
    assert book.report("mk", series="market", share_class="A").value("return", "1Y") == "10.00000"
    of_b = book.report("mk", "2023-12-31", series="market", share_class="B")
    assert of_b.value("return", "1Y") == "-6.00000"


def test_net_assets_are_the_classs_and_holdings_are_shares_of_the_whole_fund():
    rate = event("2023-12-31", "index", 25, name="EUR")
    book = two_classes(holding("2023-12-31", "Alpha", 2_180_750), rate, currency="CZK")
    rows = book.report("si-monthly", share_class="A")
    amounts = ("net_assets", "net_assets_eur", "fund_net_assets", "fund_net_assets_eur")
    assert [*map(rows.value, amounts)] == ["1078000.00", "43120.00", "4361500.00", "174460.00"]
    assert rows.by_name("holding") == [("Alpha", "50.00")]
    assert rows.one("composition").note == "by asset type; of the whole fund"


def test_a_class_bears_its_own_fee_and_its_share_of_the_pools_costs():
    book = two_classes(
        event("2023-06-30", "expense", 43_615, category="audit"),
        event("2023-06-30", "trade", 436_150, side="buy", name="Alpha"),
    )
    of_a, of_b = (book.report("si-kd", share_class=name) for name in "AB")
    assert of_a.by_name("ter_cost") == [("management_fee", "22000.00"), ("audit", "10780.00")]
    assert of_b.by_name("ter_cost") == [("management_fee", "16500.00"), ("audit", "32835.00")]
    # 22,000 / 1,078,000 and 16,500 / 3,283,500, each with the audit's 1%.
    assert (of_a.value("ter"), of_b.value("ter")) == ("3.04", "1.50")
    assert of_a.value("ptr") == of_b.value("ptr") == "10.00"
    assert of_a.value("fund_average_net_assets") == "4361500.00"


def test_a_switch_is_no_turnover_and_its_fee_stays_with_the_class_that_it_left():
    book = two_classes(
        event("2023-07-02", "valuation", 4_000_000),
        event("2023-07-02", "transfer", "all", investor="X", to="X", to_class="B", **A),
        event("2023-06-30", "trade", 1, side="buy", name="Alpha"),
    )
    rows = book.report("si-kd", share_class="A")
    assert "subscriptions and redemptions 0.00" in rows.one("ptr").note
    assert rows.by_name("ter_cost") == [("management_fee", "10027.40")]  # 2% x 183 / 365


def test_a_young_class_of_an_old_fund_runs_from_its_own_first_deal():
    book = two_classes(
        event("2023-03-31", "expense", 9999, category="audit"),
        event("2023-07-02", "valuation", 1_000_000),
        b_joins="2023-07-02",
        value=4_000_000,
    )
    kd = book.report("si-kd", share_class="B")
    assert kd.dates("ter") == ("2023-07-02", "2023-12-31")
    assert kd.by_name("ter_cost") == [("management_fee", "7479.45")]  # 0.5% x 182 / 365
    assert (kd.value("ter"), "estimate" in kd.one("ter").note) == ("0.50", True)
    note = book.report("sk", share_class="B").one("return", "inception").note
    assert note == "for client reports only, as these prices began under a year ago"
    for name, is_as_old in (("A", True), ("B", False)):
        options = ReportOptions(share_class=name)
        found = findings(book.timeline, book.days, "sk", day("2023-12-31"), options)
        assert found.starts_with_the_fund == is_as_old

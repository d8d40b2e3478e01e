"""The factsheet, read back out of its PDF."""

import re

import pytest

from ledger import Ledger, Refused
from tests.ledger.documents.pdfs import MARKUP, factsheet, monthly, pages, text_of
from tests.support import SHARED, events, needs_shared, read_csv, terms_of

NO_FEES = {"management_fee": "0%", "performance_fee": []}
A_YEAR = events("""
    2022-12-31 subscription ANNA 1000000.00
    2023-12-31 valuation 1100000.00
""")


def holding(name, amount, asset_type="equity", **fields):
    row = {"date": "2023-12-31", "type": "holding", "name": name, "amount": str(amount)}
    return row | {"asset_type": asset_type} | fields


def test_the_factsheet_shows_the_months_figures(new_book):
    book = new_book(**NO_FEES)
    costs = events("""
        2023-06-30 expense 11000.00 audit
        2023-06-30 trade 550000.00 side=buy name=Alpha
    """)
    lines = [holding("Alpha", 880000), holding("Beta", 275000, "bond")]
    book.post([*A_YEAR, *costs, *lines, holding("Swap", -55000, "derivative")])
    text = text_of(factsheet(book, "2023-12"))
    for expected in (
        "December 2023",
        "110.0000 on 31 Dec 2023",
        "1,100,000.00 on 31 Dec 2023",
        "10.00% from 31 Dec 2022",
        "since inception: 31 Dec 2022 to 31 Dec 2023",
        "on 31.12.2023 Alpha 80.00% Beta 25.00% Swap -5.00%",
        "Equities 80.00% Bonds 25.00% Derivatives -5.00%",
        "Total expense ratio (TER) 1.00%",
        "Portfolio turnover rate (PTR) 50.00%",
        f"Log position 8, hash {book.position().hash[:12]}",
    ):
        assert expected in text
    assert "rovisional" not in text


@needs_shared
def test_a_long_history_agrees_with_the_independent_model(tmp_path):
    case = SHARED / "cases" / "real-returns"
    rows = read_csv((case / "expected-reports.csv").read_text())
    rows = [row for row in rows if row["method"] == "si-monthly" and row["value"]]
    as_of = rows[0]["as_of"]
    with Ledger.create(tmp_path / "fund.db", case / "terms.toml") as book:
        book.post(case / "events.csv", case / "portfolio.csv", accept_move=True)
        text = text_of(factsheet(book, as_of)).replace(",", "")
    assert "last 36 months" in text
    for row in (row for row in rows if row["as_of"] == as_of):
        forms = {"risk_class": "Class {value} of 7", "holding": "{name} {value}%"}
        assert forms.get(row["figure"], "{value}").format(**row) in text


def test_the_risk_class_stands_out_on_the_scale(demo_book):
    with Ledger.open(demo_book, read_only=True) as book:
        [risk] = [row.value for row in book.report("si-monthly") if row.figure == "risk_class"]
        [page] = pages(factsheet(book))
    bold = []

    def note_bold(text, cm, tm, font, size):
        if text.strip().isdigit() and "bold" in font["/BaseFont"].lower():
            bold.append(text.strip())

    assert "1 2 3 4 5 6 7" in " ".join(page.extract_text(visitor_text=note_bold).split())
    assert bold == [str(risk)]


def test_each_section_that_the_fund_is_too_young_for_says_so(new_book):
    text = text_of(factsheet(monthly(new_book), "2024-02"))
    assert text.count("the fund is too young") == 3
    assert "no reference day has had 12 month-end returns" in text
    assert "is not yet ten months old" in text
    assert "PTR: needs twelve months" in text
    assert "TER: estimate" in text


def test_the_terms_are_the_standard_ones_of_that_month(new_book):
    book = monthly(new_book, investors={"ANNA": {"management_fee": "0.25%"}})
    book.amend(terms_of(valuation_basis="after_dealing", management_fee="2%"), "2024-07-01")
    assert (
        "Management fee 1% a year Performance fee 10% of the gain from 15% to 25% "
        "20% of the gain above 25% a year High-water mark no"
    ) in text_of(factsheet(book, "2024-06"))


def test_figures_after_accrued_fees_are_provisional(new_book):
    book = new_book(fee_period="quarterly", performance_fee=[])
    book.post(events("2023-12-31 subscription ANNA 1000000.00\n2024-01-31 valuation 1000000.00"))
    # 31 of the quarter's 91 days: 1,000,000.00 x 1% / 4 x 31 / 91 = 851.65.
    assert "999,148.35 on 31 Jan 2024 (provisional)" in text_of(factsheet(book))
    assert "rovisional" not in text_of(factsheet(book, "2023-12"))


def test_a_book_of_prices_alone_has_returns_and_no_net_assets(book):
    book.post(events("2022-12-31 price 2\n2023-12-31 price 2.500000000000000001"), accept_move=True)
    text = text_of(factsheet(book))
    assert "2.500000000000000001 on 31 Dec 2023" in text
    assert "25.00% from 31 Dec 2022" in text
    assert "no valuation day, so no net assets" in text


def test_the_holdings_date_ignores_the_locale(new_book):
    book = new_book(locale="en_US", **NO_FEES)
    book.post([*A_YEAR, holding("Alpha", 1100000)])
    text = text_of(factsheet(book))
    assert "on Dec 31, 2023" in text
    assert "on 31.12.2023 Alpha" in text


def test_the_most_crowded_factsheet_is_one_a4_page_with_nothing_cut_off(new_book):
    tiers = [{"above": f"{n}%", "rate": f"{n}%"} for n in range(1, 30)]
    book = new_book(name="Ѓорѓи Ќосевски, žluťoučký kůň " * 30, locale="mk", performance_fee=tiers)
    wordy = [holding(f"{n} {'Ж' * 900}", 1000 * n, sector=f"{n} {'ř' * 900}") for n in range(1, 41)]
    book.post([*A_YEAR, *wordy])
    pdf = factsheet(book, group_by="sector")
    [page] = pages(pdf)
    assert [round(side) for side in page.mediabox[2:]] == [595, 842]
    assert "Ѓорѓи Ќосевски, žluťoučký kůň" in text_of(pdf)
    assert "The 16 largest of 40 groups" in text_of(pdf)
    heights = {}

    def note_height(text, cm, tm, font, size):
        if opening := re.match("Past performance|Log position", text):
            heights[opening[0]] = tm[4] * cm[1] + tm[5] * cm[3] + cm[5]

    page.extract_text(visitor_text=note_height)
    assert heights["Past performance"] > heights["Log position"] + 15


def test_users_text_is_never_markup(new_book):
    book = new_book(name=MARKUP, **NO_FEES)
    book.post([*A_YEAR, holding(MARKUP, 1100000, sector=MARKUP)])
    assert text_of(factsheet(book, group_by="sector")).count(MARKUP) == 3


@pytest.mark.parametrize("rows", [[], A_YEAR])
def test_a_month_before_the_first_price_is_refused(book, tmp_path, rows):
    book.post(rows)
    with pytest.raises(Refused, match="no unit price"):
        book.factsheet(tmp_path / "sheet.pdf", "2022-11")
    assert not (tmp_path / "sheet.pdf").exists()

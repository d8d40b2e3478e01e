"""Names, languages, and downloads that follow the page."""

import pytest

from tests.ledger.web.support import ODD_ID, Page
from tests.support import events, read_csv


@pytest.fixture
def named(fund_path, viewer_of, tmp_path):
    names = tmp_path / "names.csv"
    names.write_text("investor,name\nANNA,Vzorová <b>A</b>\nBORIS,Vzorový B\n", encoding="utf-8")
    return viewer_of(fund_path, names=names)


def test_names_are_shown_and_searched(named):
    page = Page(named.get("/investors?search=vzorová"))
    assert page.column("balances", "Investor") == ["ANNA Vzorová <b>A</b>"]
    assert "BORIS Vzorový B" in Page(named.get("/investor?investor=BORIS")).text


def test_a_download_follows_the_search_and_the_sort(named):
    page = Page(named.get("/investors?search=vzor&sort=post_fee_nav&order=desc"))
    rows = read_csv(named.get(page.link("CSV")).text)
    assert [(row["investor"], row["name"]) for row in rows] == [
        ("BORIS", "Vzorový B"),
        ("ANNA", "Vzorová <b>A</b>"),
    ]


def test_the_logs_download_follows_its_filter(viewer):
    link = Page(viewer.get("/log?corrections=true")).link("CSV")
    assert [row["ref"] for row in read_csv(viewer.get(link).text)] == ["V1b"]


def test_deals_come_newest_first_and_sort_by_any_column(viewer):
    assert Page(viewer.get("/deals")).column("deals", "Investor")[0] == ODD_ID
    page = Page(viewer.get(Page(viewer.get("/deals")).link("Amount")))
    assert page.column("deals", "Amount") == ["3,000.00", "1,000.00", "500.00"]


def test_an_order_for_all_sorts_above_any_amount(own_fund, viewer_of):
    own_fund.post(events("2024-02-21 redemption BORIS 10.00"))
    page = Page(viewer_of(own_fund.path).get("/deals?pending=true&sort=amount"))
    assert page.column("deals", "Amount") == ["10.00", "all"]


def test_differences_start_from_a_correction(viewer):
    page = Page(viewer.get(Page(viewer.get("/differences")).link("Since before event 6")))
    assert page.column("impacts", "Overcharged") == ["-0.10", "-0.30", "-0.40"]
    figures = Page(viewer.get(page.link("Every figure that changed")))
    assert ["2024-01-31", "ANNA", "Management fee", "1.00", "1.10", "0.10"] in (
        figures.tables["changes"]
    )


@pytest.mark.parametrize(
    ("terms", "flags", "expected"),
    [
        ({"language": "cs"}, {}, "Čistá hodnota aktiv 1 234,50"),
        ({"language": "cs"}, {"language": "sl"}, "1.234,50"),
        ({"locale": "de"}, {}, "Net assets 1.234,50 on 2023-12-31"),
    ],
)
def test_a_page_is_in_the_funds_language_and_number_format(
    terms, flags, expected, new_book, viewer_of
):
    book = new_book(**terms)
    book.post(events("2023-12-31 subscription ANNA 1234.50"))
    viewer = viewer_of(book.path, **flags)
    assert expected in Page(viewer.get("/")).text
    assert viewer.get("/api/balances").json()[0]["post_fee_nav"] == "1234.50"

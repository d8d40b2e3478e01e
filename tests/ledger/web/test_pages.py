import io
import sys
from urllib.parse import urlsplit

import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

from tests.ledger.web.support import BEFORE_CORRECTION, ODD_ID, ODD_REF, Page, crawl, query_of
from tests.support import events, read_csv


def test_the_fund_page_shows_where_the_fund_stands(viewer):
    page = Page(viewer.get("/"))
    # Half of February's 0.1% has accrued: 4,395.60 x 0.001 x 15/29 is 0.57 + 1.71.
    assert "Net assets 4,893.32 on 2024-02-15" in page.text
    assert "Open period 2024-02" in page.text
    assert "Management fee 2.28" in page.text
    assert "Chain intact" in page.text
    assert page.column("fees", "Management fee")[0] == "4.40"
    assert page.tables["pending"][1:] == [
        ["2024-02-20", "R1", "ANNA", "redemption", "all", "a valuation", "2024-02-20"]
    ]
    assert "polyline" in page.tags


def test_a_past_state_shows_the_figures_known_then(viewer):
    page = Page(viewer.get("/", params={"known_at": BEFORE_CORRECTION}))
    assert "Net assets 3,996.00 on 2024-01-31" in page.text
    assert "as known at event 5 of 9" in page.text


def test_a_periods_fee_leads_to_an_investors_then_its_explanation_then_the_event(viewer):
    investors = Page(viewer.get(Page(viewer.get("/")).link("4.40")))
    assert investors.column("balances", "Management fee") == ["1.10", "3.30", "4.40"]
    explanation = Page(viewer.get(investors.link("3.30")))
    assert "BORIS on 2024-01-31" in explanation.text
    assert "3,300.00 x 1.2% x 1/12" in explanation.text
    workbook = viewer.get(explanation.link("With live formulas (Excel)")).content
    sheets = load_workbook(io.BytesIO(workbook))
    assert "f" in [cell.data_type for sheet in sheets for row in sheet for cell in row]
    assert "Event 6: valuation" in Page(viewer.get(explanation.link("V1b"))).text


def test_a_pages_own_date_never_passes_as_of(viewer):
    page = Page(viewer.get("/investors?date=2024-02-15&as_of=2024-01"))
    assert "Balances on 2024-01-31 (final)" in page.text
    assert {row["date"] for row in read_csv(viewer.get(page.link("CSV")).text)} == {"2024-01-31"}


def test_as_of_and_known_at_survive_every_link_and_form(viewer):
    state = {"as_of": "2024-02-16", "known_at": "8"}
    visited = set()
    for address, page in crawl(viewer, "/?as_of=2024-02-16&known_at=8"):
        visited.add(urlsplit(address).path)
        assert state.items() <= query_of(address).items()
        assert page.forms
        for form in page.forms:  # the year's file is of a whole year, whatever the day
            kept = {"known_at": "8"} if "seed" in form else state
            assert kept.items() <= form.items(), address
        assert not page.tags & {"script", "i"}, address
    assert visited == {
        *("/", "/investors", "/investor", "/explain"),
        *("/log", "/event", "/report", "/verify", "/api/"),
        *("/deals", "/units", "/costs", "/differences", "/year-end", "/what-if"),
    }


@pytest.mark.parametrize("posted", ["", "2024-01-31 price 1.5\n2024-02-29 price 1.5"])
def test_a_book_with_no_investors_has_no_dead_link(posted, book, viewer_of):
    if posted:
        book.post(events(posted))
    pages = dict(crawl(viewer_of(book.path), "/"))
    assert "no valuation yet" in pages["/"].text
    assert ("polyline" in pages["/"].tags) == bool(posted)


def test_a_factsheet_that_cannot_be_made_says_why(book, viewer_of):
    assert "price" in Page(viewer_of(book.path).get("/factsheet.pdf"), 400).text


def test_a_download_is_of_the_state_on_the_page_even_after_a_post(own_fund, viewer_of):
    viewer = viewer_of(own_fund.path)
    link = Page(viewer.get("/investors")).link("CSV")
    own_fund.post(events("2024-02-16 valuation 4900.00"))
    assert {row["date"] for row in read_csv(viewer.get(link).text)} == {"2024-02-15"}


def test_ids_refs_and_notes_are_shown_as_text(viewer):
    investor = Page(viewer.get(Page(viewer.get("/investors")).link(ODD_ID)))
    assert investor.column("deals", "Ref") == [ODD_REF]
    event = Page(viewer.get(investor.link(ODD_REF)))
    assert ["Note", "<b>bold</b>"] in event.tables["event"]
    assert not (investor.tags | event.tags) & {"script", "i", "b"}


def test_an_investor_who_has_left_keeps_a_page(own_fund, viewer_of):
    own_fund.post(events("2024-02-29 valuation 4895.60\n2024-03-15 valuation 3800.00"))
    viewer = viewer_of(own_fund.path)
    search = Page(viewer.get("/investors?search=ANNA"))
    page = Page(viewer.get(search.link("ANNA")))
    assert "neither held nor dealt" in page.text
    assert page.column("deals", "Ref") == ["R1", "S1"]


@pytest.fixture
def crowd(book, viewer_of):
    """Investors N001 to N120, who paid in 1.00 to 120.00."""
    book.post(events("\n".join(f"2023-12-31 subscription N{n:03} {n}" for n in range(1, 121))))
    return viewer_of(book.path)


def walk(client, address, step):
    while address:
        yield (page := Page(client.get(address)))
        address = page.link(step)


def test_investors_are_sorted_by_amount_across_pages_and_totalled_whole(crowd):
    pages = list(walk(crowd, Page(crowd.get("/investors")).link("Post-fee NAV"), "Next"))
    amounts = [page.column("balances", "Post-fee NAV") for page in pages]
    assert [each for some in amounts for each in some[:-1]] == [
        f"{n}.00" for n in range(120, 0, -1)
    ]
    assert [some[-1] for some in amounts] == ["7,260.00"] * 3
    assert query_of(pages[2].link("Post-fee NAV")) == {"sort": "post_fee_nav", "order": "asc"}


def test_a_search_ignores_case_and_totals_what_it_found(crowd):
    page = Page(crowd.get("/investors?search=n11"))
    assert page.column("balances", "Investor") == [*(f"N{n}" for n in range(110, 120)), "Total"]
    assert page.column("balances", "Post-fee NAV")[-1] == "1,145.00"


@pytest.mark.parametrize(("query", "oldest"), [("", 1), ("?from=2023-12", 2)])
def test_the_logs_pages_hold_every_event_once(query, oldest, crowd):
    pages = list(walk(crowd, f"/log{query}", "Older"))
    seqs = [int(seq) for page in pages for seq in page.column("log", "Seq")]
    assert seqs == list(range(121, oldest - 1, -1))
    assert Page(crowd.get(pages[2].link("Newer"))).tables == pages[1].tables


def test_a_correction_stands_beside_what_it_replaced_and_leads_to_its_effect(viewer):
    log = Page(viewer.get("/log?corrections=true"))
    assert log.column("log", "Seq") == ["6", "was 4"]
    assert log.column("log", "Amount") == ["4,400.00", "4,000.00"]
    assert "a bond was mispriced" in log.text
    event = Page(viewer.get(log.link("See the effect")))
    assert ["Amount", "4,000.00", "4,400.00"] in event.tables["event"]
    assert event.column("impacts", "Overcharged") == ["-0.10", "-0.30", "-0.40"]
    assert event.column("impacts", "Post-fee NAV change") == ["99.90", "299.70", "399.60"]


def test_an_effect_is_that_of_the_whole_batch_and_of_no_later_one(own_fund, viewer_of):
    late = """
        2024-01-31 valuation 4200.00 ref=V1c replaces=V1b reason=again
        2024-01-31 expense 5.00 audit ref=X1
    """
    own_fund.post(events(late), restate="again")
    viewer = viewer_of(own_fund.path)
    second = Page(viewer.get("/event?ref=X1&as_of=2024-01"))
    assert "events 10 to 11" in second.text
    assert second.column("impacts", "Overcharged") == ["0.05", "0.15", "0.20"]
    assert Page(viewer.get("/event?ref=V1b")).column("impacts", "Overcharged")[-1] == "-0.40"


def test_an_event_is_withdrawn_only_once_that_is_known(viewer):
    assert "withdrawn by V1b" in Page(viewer.get("/event?ref=V1")).text
    assert "withdrawn by" not in Page(viewer.get("/event?ref=V1&known_at=5")).text


def test_a_reports_download_has_the_choices_of_its_page(viewer):
    page = Page(viewer.get("/report?method=sk&years=2&years=7"))
    periods = [row["period"] for row in read_csv(viewer.get(page.link("CSV")).text)]
    in_words = dict(zip(periods, page.column("figures", "Period"), strict=True))
    assert (in_words["2Y"], in_words["7Y"]) == ("2 years", "7 years")


def pdf_text(response):
    assert response.headers["content-type"] == "application/pdf", response.text
    return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(response.content)).pages)


def test_a_statement_is_of_the_state_on_the_page(viewer):
    for known_at, balance in ((5, "2,997.00"), (9, "3,296.70")):
        page = Page(viewer.get(f"/investor?investor=BORIS&as_of=2024-01&known_at={known_at}"))
        assert balance in pdf_text(viewer.get(page.link("Statement (PDF)")))


def test_a_statements_file_name_is_safe_whatever_the_id(viewer):
    headers = viewer.get("/statement.pdf", params={"investor": ODD_ID}).headers
    name = "Test-Fund-statement-investor-script-alert-1-script-a-1-b-c-1f9b22-event-9.pdf"
    assert headers["content-disposition"] == f'attachment; filename="{name}"'


def test_the_factsheet_is_of_the_state_on_the_page(viewer):
    page = Page(viewer.get("/report?known_at=5"))
    assert "3,996" in pdf_text(viewer.get(page.link("Factsheet (PDF)")))


def test_a_document_without_its_extra_says_how_to_install_it(viewer, monkeypatch):
    monkeypatch.setitem(sys.modules, "typst", None)
    assert "[documents]" in Page(viewer.get("/factsheet.pdf"), 400).text


def test_a_forms_empty_fields_are_dropped_from_the_address(viewer):
    response = viewer.get("/log?as_of=&known_at=5&investor=+")
    assert (response.status_code, response.headers["location"]) == (303, "/log?known_at=5")


@pytest.mark.parametrize(
    ("address", "status", "says"),
    [
        ("/?as_of=<script>", 400, "as_of '<script>': this is not a date"),
        ("/?asof=2024-01", 400, "Use only as_of, known_at"),
        ("/?known_at=0", 400, "from event 1 to 9"),
        ("/investors?sort=__class__", 400, "sort '__class__'"),
        ("/investors?page=0", 400, "greater than or equal to 1"),
        ("/investors?page=2", 404, "the last page is 1"),
        ("/investors?date=soon", 400, "date 'soon'"),
        ("/investor", 400, "investor: this parameter is needed"),
        ("/investor?investor=%00%ff", 404, "no live order names this investor"),
        ("/explain?investor=ANNA&date=2020-01", 400, "neither held nor dealt"),
        ("/event?ref=V1b&known_at=5", 404, "no event has this ref"),
        ("/log?before=last", 400, "before 'last'"),
        ("/report?method=mk&weeks=true", 400, "no such option"),
        ("/statement.pdf?investor=NOBODY", 404, "NOBODY"),
        ("/verify?as_of=soon", 400, "as_of 'soon'"),
        ("/api/?as_of=soon", 400, "as_of 'soon'"),
        ("/nowhere", 404, "nothing at this address"),
    ],
)
def test_a_bad_address_gets_a_page_that_says_why(address, status, says, viewer):
    page = Page(viewer.get(address), status)
    assert says in page.text
    assert "script" not in page.tags

"""A form, its preview, and the post. The small fund stands at 4,895.60 before fees."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from ledger.web.workbench import pending_previews
from tests.ledger.web.support import HEAD, Page, send, upload
from tests.support import events

MONTH_END = "date,type,amount\n2024-02-29,valuation,4895.60\n"


def enter(bench, form, **cells):
    page = Page(bench.get("/enter", params={"form": form}))
    return send(bench, page, "/enter", {f"cell.{name}": value for name, value in cells.items()})


def test_a_preview_writes_nothing_and_shows_the_figures_that_the_post_gives(bench, own_fund):
    preview = upload(bench, MONTH_END, fields={"close": "true"})
    assert own_fund.position().seq == HEAD
    assert preview.column("rows", "Type") == ["valuation", "close"]
    assert "BORIS" in preview.column("fees", "Investor")
    # BORIS holds 3,296.70 all month, at 0.1%.
    assert "3.30" in preview.column("fees", "Management fee")
    assert "The log ends at event 11" in send(bench, preview, "/confirm").text
    fees = [f"{row.management_fee}" for row in own_fund.balances()]
    assert preview.column("fees", "Management fee")[:-1] == fees
    assert f"Unit price {own_fund.status().price} on 2024-02-29" in preview.text


def test_the_log_records_who_posted_and_from_which_file(bench, own_fund, monkeypatch):
    monkeypatch.setenv("FEELEDGER_USER", "sample.clerk")
    send(bench, upload(bench, MONTH_END, "únor.csv"), "/confirm")
    entry = own_fund.log()[-1]
    assert (entry.posted_by, entry.source_file, entry.source_row) == ("sample.clerk", "únor.csv", 2)


def test_a_double_click_or_a_reload_posts_once(bench, own_fund):
    preview = upload(bench, MONTH_END)
    with ThreadPoolExecutor(4) as clicks:
        answers = list(clicks.map(lambda _: send(bench, preview, "/confirm"), range(4)))
    answers.append(Page(bench.get(answers[0].url)))
    assert all("New rows 1" in each.text and not each.actions for each in answers)
    assert own_fund.position().seq == HEAD + 1


def test_a_book_that_has_moved_is_previewed_again(bench, own_fund):
    preview = upload(bench, MONTH_END)
    own_fund.post(events("2024-02-25 subscription CYRIL 100.00"))
    again = send(bench, preview, "/confirm")
    assert "The book changed after your preview" in again.text
    assert "CYRIL" in again.column("fees", "Investor")
    assert send(bench, preview, "/confirm").url == again.url
    assert own_fund.position().seq == HEAD + 1
    send(bench, again, "/confirm")
    assert own_fund.position().seq == HEAD + 2


def test_an_old_tab_posts_what_it_shows(bench, own_fund):
    first = upload(bench, MONTH_END)
    assert "close" in send(bench, first, "/post", {"close": "true"}).column("rows", "Type")
    send(bench, first, "/confirm")
    assert own_fund.log()[-1].type == "valuation"


def test_a_preview_that_is_no_longer_kept_says_so(bench, own_fund, monkeypatch):
    monkeypatch.setattr(pending_previews, "MOST_PREVIEWS", 1)
    first, _ = upload(bench, MONTH_END), upload(bench, MONTH_END)
    assert "no longer kept" in send(bench, first, "/confirm", status=404).text
    assert own_fund.position().seq == HEAD


SETTLED = {
    "date;type;amount|2024-02-16;valuation;4.900": ("read.decimal", ",", "4,900.00"),
    "date,type,amount|03/04/2024,valuation,4900": ("read.date_order", "dmy", "2024-04-03"),
    "date,type,amount|2024-02-16,NAV!,4900": ("translate.NAV!", "valuation", "valuation"),
    "date,type,Worth|2024-02-16,valuation,4900": ("column.Worth", "amount", "4,900.00"),
    "date,amount|2024-02-16,4900": ("set.type", "valuation", "valuation"),
    "date,type,amount|2024-02-16,valuation,9900": ("accept_move", "true", "9,900.00"),
    "date,type,investor,amount|2024-02-16,subscription,Anna,5": ("new_investor", "Anna", "Anna"),
}


@pytest.mark.parametrize("content", SETTLED)
def test_a_refusal_has_the_control_that_settles_it(content, bench):
    control, choice, understood = SETTLED[content]
    refused = upload(bench, content.replace("|", "\n") + "\n")
    assert "/confirm" not in refused.actions
    assert choice in refused.choices[control]
    assert "--" not in refused.text
    preview = send(bench, refused, "/post", {control: choice})
    assert understood in preview.tables["rows"][1]
    kept = ("map.amount", "Worth") if control == "column.Worth" else (control, choice)
    assert kept in preview.actions["/post"].items()
    assert "This is in the book" in send(bench, preview, "/confirm").text


def test_choices_are_saved_as_a_profile_that_the_next_file_is_read_with(bench, own_fund):
    orders = (
        "date,type,amount,status\n2024-02-{},valuation,4900,\n2024-02-18,valuation,1,cancelled\n"
    )
    preview = send(bench, upload(bench, orders.format(16)), "/post", {"where.status": "="})
    for name in ("../out", ".hidden", "a/b"):
        assert (
            "cannot be a profile"
            in send(bench, preview, "/profile", {"name": name}, status=400).text
        )
    assert "The choices are saved" in send(bench, preview, "/profile", {"name": "Banka Č"}).text
    assert Page(bench.get("/post")).choices["profile"] == ["", "Banka Č"]
    later = upload(bench, orders.format(17), fields={"profile": "Banka Č"})
    assert later.column("rows", "Date") == ["2024-02-17"]
    assert send(bench, later, "/post").column("rows", "Date") == ["2024-02-17"]
    assert [path.name for path in own_fund.path.parent.rglob("*.toml")] == ["Banka Č.toml"]


def test_a_short_form_takes_a_number_as_people_write_it(bench, own_fund):
    order = {"type": "subscription", "date": "2024-02-21", "investor": "CYRIL"}
    send(bench, enter(bench, "order", **order, amount="1 250,50", note='a; "b", c'), "/confirm")
    entry = own_fund.log()[-1]
    assert (str(entry.amount), entry.event.note) == ("1250.50", 'a; "b", c')
    again = enter(bench, "order", **order, amount="1250.50", note='a; "b", c')
    assert "needs a ref of its own" in again.text
    assert "/confirm" not in again.actions


def test_a_refused_form_keeps_what_was_typed(bench):
    refused = enter(bench, "valuation", date="2024-02-16", amount="lots", note="kept")
    assert "Amount this is not a number" in refused.text
    preview = send(bench, refused, "/enter", {"cell.amount": "4900"})
    assert preview.column("rows", "Details") == ["Note: kept"]


def test_a_correction_shows_who_gains_before_it_asks_why(bench, own_fund):
    form = Page(bench.get(Page(bench.get("/event?ref=V1b")).link("Correct")))
    assert form.actions["/enter"]["cell.amount"] == "4400.00"
    preview = send(bench, form, "/enter", {"cell.amount": "4200.00"})
    # January's 0.1% falls from 1.10 and 3.30 to 1.05 and 3.15.
    assert preview.column("impacts", "Overcharged") == ["0.05", "0.15", "0.20"]
    assert "needs a reason" in send(bench, preview, "/confirm", {"reason": " "}, status=400).text
    assert own_fund.position().seq == HEAD
    send(bench, preview, "/confirm", {"reason": "a late price"})
    entry = own_fund.log()[-1]
    assert (entry.withdraws, entry.event.reason) == ("V1b", "a late price")
    assert entry.restatement == "a late price"
    assert Page(bench.get("/event?ref=V1b")).link("Correct") is None


@pytest.mark.parametrize("locale", ["sl", "cs", "en", "mk"])
def test_a_correction_form_gives_back_the_number_that_it_was_given(locale, new_book, viewer_of):
    book = new_book(locale=locale)
    book.post(events("2024-01-31 price 101.234 ref=P1"))
    bench = viewer_of(book.path, write=True, language="en")
    preview = send(bench, Page(bench.get("/correct?ref=P1")), "/enter", {"cell.note": "checked"})
    send(bench, preview, "/confirm", {"reason": "a note"})
    assert (book.log()[-1].withdraws, str(book.log()[-1].amount)) == ("P1", "101.234")


def test_an_event_is_voided_from_its_page(bench, own_fund):
    preview = send(bench, Page(bench.get("/event?ref=R1")), "/void")
    assert own_fund.position().seq == HEAD
    send(bench, preview, "/confirm", {"reason": "withdrawn by phone"})
    assert own_fund.deals(pending=True) == []
    assert own_fund.log()[-1].event.reason == "withdrawn by phone"


def test_today_says_what_needs_doing(bench):
    today = Page(bench.get("/today"))
    assert "The last valuation is of 2024-02-15." in today.text
    assert "1 order has not dealt yet." in today.text
    assert "The period 2024-02 is ready to close." in today.text
    checks = Page(bench.get(today.link("Go to the checks")))
    assert "but the period runs to 2024-02-29" in checks.text
    assert "not closed" in Page(bench.get("/month.zip"), 400).text
    send(bench, send(bench, checks, "/close"), "/confirm")
    assert "ready to close" not in Page(bench.get("/today")).text


def test_several_books_are_listed_and_kept_apart(own_fund, new_book, viewer_of):
    other, damaged = new_book(name="Other Fund"), new_book()
    bench = viewer_of(own_fund.path, other.path, damaged.path, write=True)
    damaged.path.write_bytes(b"not a book" * 500)
    funds = Page(bench.get("/"))
    assert "1 order has not dealt" in funds.text
    assert funds.link("Other Fund") == "/funds/fund-0/today"
    order = "date,type,investor,amount\n2024-01-31,subscription,ZORA,5\n"
    preview = upload(bench, order, root="/funds/fund-0")
    form = preview.actions["/funds/fund-0/confirm"]
    assert bench.post("/funds/fund/confirm", data=form).status_code == 404
    send(bench, preview, "/funds/fund-0/confirm")
    assert (other.position().seq, own_fund.position().seq) == (2, HEAD)
    assert bench.get("/funds/fund-0/api/balances").json()[0]["investor"] == "ZORA"
    assert bench.get("/api/balances").status_code == 404


@pytest.mark.parametrize("store", ["postgres"], indirect=True)
def test_a_book_on_a_server_is_posted_to_as_it_was_previewed(book, viewer_of):
    bench = viewer_of(book.path, write=True)
    preview = upload(bench, "date,type,investor,amount\n2023-12-31,subscription,ANNA,5\n")
    book.post(events("2023-12-31 subscription BORIS 7.00"))
    send(bench, send(bench, preview, "/confirm"), "/confirm")
    assert Page(bench.get("/investors")).column("balances", "Post-fee NAV") == [
        "5.00",
        "7.00",
        "12.00",
    ]


def test_a_forms_refusal_calls_the_type_as_the_page_does(own_fund, viewer_of):
    bench = viewer_of(own_fund.path, write=True, language="cs")
    refused = enter(bench, "suspension", type="suspend", date="21. 2. 2024")
    assert "pro typ „pozastavení obchodování“" in refused.text

"""Making a fund in a folder, moving it in and amending it, in a real browser."""

import re
from contextlib import ExitStack
from decimal import Decimal
from random import Random

import pytest
from playwright.sync_api import expect

from events.term_keys import as_table
from ledger import Ledger, preset
from tests.funds.prospectuses import random_terms
from tests.ledger.web.browsing import check_page, tab_on
from tests.ledger.web.support import Page, running, send
from tests.ledger.web.test_no_english import latin_in
from tests.support import events, terms_of


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "funds").mkdir()
    return tmp_path / "funds"


@pytest.fixture
def tab_of(browser):
    with ExitStack() as stack:

        def open_tab(place):
            address = stack.enter_context(running(place, write=True))
            tab = stack.enter_context(tab_on(browser, address))
            tab.set_default_timeout(30_000)
            tab.goto(address)
            return tab

        yield open_tab


def cell(tab, name):
    return tab.locator(f'[name="cell.{name}"]' if ":" in name else f'[name="{name}"]')


def fill(tab, typed):
    for name, value in typed.items():
        cell(tab, name).evaluate(
            "e => { while (e = e.parentElement.closest('details')) e.open = true }"
        )
        if cell(tab, name).evaluate("each => each.tagName") == "SELECT":
            cell(tab, name).select_option(value)
        else:
            cell(tab, name).fill(value)


def press(tab, text, typed=()):
    fill(tab, dict(typed))
    tab.get_by_role("button", name=text, exact=True).first.click()
    for width in (390, 1280):
        tab.set_viewport_size({"width": width, "height": 800})
        check_page(tab)


def upload(tab, field, content):
    file = {"name": "old.csv", "mimeType": "text/csv", "buffer": content.encode()}
    tab.set_input_files(field, file)
    tab.locator(f"form:has({field}) button").click()
    press(tab, tab.locator(".confirm button").inner_text())


def faults(tab):
    tab.wait_for_load_state()
    refused = tab.locator(".entry:has([aria-invalid])").all()
    return {
        each.locator("[aria-invalid]").get_attribute("name").removeprefix("cell."): each.locator(
            "small"
        ).text_content()
        for each in refused
    }


def only_book(folder):
    (path,) = folder.glob("*.db")
    return Ledger.open(path, read_only=True)


def test_an_empty_folder_gets_a_fund_its_balances_and_its_people(folder, tab_of):
    tab = tab_of(folder)
    tab.get_by_role("link", name="A new fund").click()
    press(tab, "Preview", {"name:": "Sample Fund", "management_fee:1.rate": "1.2%"})
    expect(tab.locator("#words")).to_contain_text("The management fee is 1.2% a year")
    expect(tab.locator(".chart polyline")).to_have_count(2)
    assert list(folder.iterdir()) == []
    tab.go_back()
    expect(cell(tab, "management_fee:1.rate")).to_have_value("1.2%")
    press(tab, "Preview")
    press(tab, "Create the fund")
    fill(tab, {"set.date": "31. 12. 2023"})
    tab.get_by_label("Every row is an opening balance").check()
    upload(tab, "#balances", "investor;amount\nANNA;600 000,50\nBORIS;400 000,00\n")
    tab.get_by_role("link", name="Bring in the people").click()
    upload(tab, "#file", "investor,name\nANNA,Anna Sample\n")
    with only_book(folder) as book:
        assert (book.path.name, book.terms().management_fee) == ("sample-fund.db", "1.2%")
        assert [row.post_fee_nav for row in book.balances()] == [Decimal("600000.50"), 400_000]
        assert [each.name for each in book.people()] == ["Anna Sample"]


def test_a_unit_fund_gets_its_price_put_right_and_moves_in_by_units(folder, tab_of):
    tab = tab_of(folder)
    tab.goto("/new-fund?preset=retail")
    press(tab, "Preview", {"name:": "Sample Fund"})
    press(tab, "Create the fund")
    tab.get_by_role("link", name="Amend the terms").click()
    press(tab, "Preview", {"initial_price:": "12.5"})
    expect(tab.locator("#changes td")).to_have_text(["10", "12.5", "the launch"])
    press(tab, "Post")
    tab.get_by_role("link", name="See what is left to do").click()
    tab.get_by_role("link", name="Move the fund in").click()
    upload(tab, "#balances", "date,type,investor,units\n2023-12-31,opening,ANNA,80\n")
    with only_book(folder) as book:
        assert [row.post_fee_nav for row in book.balances()] == [1000]


def test_only_the_terms_that_apply_are_shown_and_new_ones_are_seen_first(folder, tab_of):
    tab = tab_of(folder)
    tab.goto("/new-fund")
    for name in ("unit_decimals:", "loss_memory_years:", "bank_accounts:", "minor_unit:"):
        expect(cell(tab, name)).to_have_count(0)
    press(tab, "Preview", {"name:": "A", "fees_by:": "class", "high_water_mark:": "true"})
    expect(tab.get_by_role("status")).to_contain_text("Years for which losses are carried")
    expect(cell(tab, "unit_decimals:")).to_be_visible()
    expect(cell(tab, "hurdle:")).to_have_count(0)
    press(tab, "Preview", {"gains_tax:": "19%", "fees_by:": "investor"})
    press(tab, "Preview")
    assert "is a term of a unit fund" in faults(tab)["gains_tax:"]


def test_classes_a_priority_an_investor_a_distributor_and_steps_can_be_typed(folder, tab_of):
    tab = tab_of(folder)
    tab.goto("/new-fund?preset=priority")
    added = {"new.classes": "P.2", "new.investors": 'A "%41', "new.distributors": "D"}
    press(tab, "Add", {"name:": "Sample Fund"} | added)
    tab.locator("details:has-text('Investor A') select").select_option("gains_tax")
    press(tab, "Add", {"add.classes.P.2": "priority"})
    tab.locator("details:has-text('Investor A')").get_by_label("Tax on gains").fill("15%")
    typed = {"classes.P.2.priority:at_least": "5%", "classes.P.2.priority:junior": "VIA"}
    typed |= {"exit_charge:1.rate": "3%", "exit_charge:1.within_months": "12"}
    typed |= {"exit_charge:3.rate": "1%", "exit_charge:3.within_months": "24"}
    cell(tab, "remove.classes.PIA").check()
    press(tab, "Preview", typed | {"distributors.D.trail:": "40%"})
    press(tab, "Create the fund")
    with only_book(folder) as book:
        terms = as_table(book.terms())
    priority = {"at_least": "5%", "junior": "VIA", "cumulative": False}
    assert terms["classes"] == {"VIA": {}, "P.2": {"priority": priority}}
    assert terms["investors"] == {'A "%41': {"gains_tax": "15%"}}
    assert terms["distributors"] == {"D": {"entry_share": "0%", "trail": "40%"}}
    assert [tuple(step.values()) for step in terms["exit_charge"]] == [(12, "3%"), (24, "1%")]


BAD_VALUES = [
    {"management_fee:1.rate": "2"},
    {"management_fee:1.rate": ""},
    {"exit_charge:1.within_months": "0"},
    {"performance_fee:2.above": ""},
    {"currency:": "ЕВРО"},
    {"price_decimals:": "9"},
    {"year_end_month:": "јуни"},
    {"initial_price:": "сто"},
    {"minimum_first:": "1,005"},
    {"isin:": "1"},
    {"time_zone:": "", "cut_off:": "12:00"},
    {"settlement:": "on_dealing", "valuation_basis:": "total_assets"},
    {"performance_period:": "daily"},
]


def test_a_bad_value_is_refused_beside_its_field_in_the_page_s_language(folder, tab_of):
    tab = tab_of(folder)
    for typed in BAD_VALUES:
        tab.goto("/new-fund?language=mk&without=it")
        fill(tab, kept := typed | {"name:": "Фонд", "initial_mark:": "7,5"})
        tab.locator("form > .submit button").click()
        ((name, fault),) = faults(tab).items()
        assert name == next(iter(typed))
        assert set(re.findall("[A-Za-z]+", fault)) <= {"ISO", "CZK", "ISIN", "Europe", "Prague"}
        expect(cell(tab, name)).to_be_focused()
        assert {each: cell(tab, each).input_value() for each in kept} == kept
    check_page(tab)
    assert list(folder.iterdir()) == []


def test_an_amendment_shows_what_changes_from_when_before_it_writes(own_fund, tab_of):
    tab = tab_of(own_fund.path)
    tab.get_by_role("link", name="Terms", exact=True).click()
    press(tab, "Preview", {"management_fee:1.rate": "2%", "exit_charge:1.rate": "1%"})
    assert list(faults(tab)) == ["from"]
    press(tab, "Preview", {"from": "2024-03-10", "fee_period:": "yearly"})
    assert "cannot be amended" in faults(tab)["fee_period:"]
    press(tab, "Preview", {"fee_period:": "monthly"})
    press(tab, "Change something first")
    press(tab, "Preview")
    assert [row.split() for row in tab.locator("#changes tbody tr").all_inner_texts()] == [
        ["Management", "fee", "1.2%", "2%", "2024-04-01"],
        ["Exit", "charge", "0%", "1%", "2024-03-10"],
    ]
    tab.get_by_role("link", name="the fund's own history").click()
    expect(tab.locator("main .list li")).to_contain_text(["Management fee: 2%", "Exit charge: 1%"])
    expect(tab.locator("#outcome")).to_be_visible()
    tab.go_back()
    assert own_fund.terms().management_fee == "1.2%"
    press(tab, "Post")
    assert (own_fund.terms().management_fee, own_fund.terms().exit_charge) == ("2%", "1%")


def sent(client, page, fields=()):
    """Sends the page's first form, with its empty lists too, as a browser does."""
    action, form = next(iter(page.actions.items()))
    return send(client, page, action, dict.fromkeys(page.choices.keys() - form, "") | dict(fields))


def created(client, name):
    preview = sent(client, Page(client.get("/new-fund")), {"cell.name:": name})
    return sent(client, preview, {"do": "create"})


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("../../Sample", "sample.db"),
        ("C:\\Windows\\x:y", "c-windows-x-y.db"),
        ("NUL", "fund-nul.db"),
        ("com¹. ", "fund-com1.db"),
        ("..", "fund.db"),
        ("Příkladový fond", "prikladovy-fond.db"),
        ("Фонд", "fond.db"),
        ("a" * 900, "a" * 40 + ".db"),
    ],
    ids=lambda text: text[:20],
)
def test_a_name_never_becomes_a_path_outside_the_folder(name, file, folder, viewer_of):
    assert "Move the fund in" in created(viewer_of(folder, write=True), name).text
    assert list(folder.parent.rglob("*.db")) == [folder / file]


def test_no_file_is_overwritten_and_no_fund_is_made_twice(folder, viewer_of):
    (folder / "Sample.DB").write_text("not a book")
    client = viewer_of(folder, write=True)
    preview = sent(client, Page(client.get("/new-fund")), {"cell.name:": "Sample"})
    first, second = (sent(client, preview, {"do": "create"}) for _ in range(2))
    assert first.url == second.url
    other = sent(client, preview, {"do": "create", "cell.currency%3A": "EUR"})
    assert "already has this name" in other.text
    assert (folder / "Sample.DB").read_text() == "not a book"
    with only_book(folder) as book:
        assert (book.path.name, book.terms().currency) == ("sample-2.db", "CZK")


def test_a_folder_s_books_are_listed_as_they_come_and_a_viewer_makes_none(folder, viewer_of):
    Ledger.create(folder / "a.db", terms_of(name="First")).close()
    client = viewer_of(folder)
    Ledger.create(folder / "b.db", terms_of(name="Second")).close()
    page = Page(client.get("/"))
    assert (page.link("First"), page.link("Second")) == ("/funds/a/", "/funds/b/")
    assert (page.link("A new fund"), client.get("/new-fund").status_code) == (None, 404)


def test_accounts_files_are_not_paired_with_a_folder(folder, feeledger):
    outcome = feeledger("serve", folder, "--accounts", "accounts.csv")
    assert (outcome.status, "Name each book" in outcome.err) == (2, True)


@pytest.mark.parametrize("seed", range(15))
def test_a_form_that_is_sent_as_it_was_shown_changes_no_term(seed, folder, viewer_of):
    terms = random_terms(Random(seed), wide=True) | {
        "language": ["en", "cs", "sk", "sl", "mk"][seed % 5]
    }
    with Ledger.create(folder / "a.db", terms) as book:
        client, before = viewer_of(book.path, write=True), as_table(book.terms())
        preview = sent(client, Page(client.get("/amend")), {"cell.name:": "Another"})
        send(client, preview, "/confirm")
        assert as_table(book.terms()) == before | {"name": "Another"}


def test_what_if_is_given_tables_lists_and_odd_names_as_they_were_typed(folder, viewer_of):
    with Ledger.create(folder / "a.db", preset("priority", "Sample Fund")) as book:
        book.post(
            events("""
                2023-12-31 subscription ANNA 1000.00 class=PIA
                2023-12-31 subscription BORIS 1000.00 class=VIA
                2024-01-31 valuation 2100.00
            """)
        )
    client = viewer_of(folder / "a.db", write=True)
    form = sent(client, Page(client.get("/amend")), {"new.classes": "a.b=c"})
    typed = {"cell.classes.PIA.priority:at_most": "9%", "cell.exit_charge:1.within_months": "6"}
    preview = sent(client, form, typed | {"from": "2024-03-01"})
    assert "2025-01-01" in preview.column("changes", "From")
    tried = preview.link("See what these terms would have done to the fund's own history")
    assert "outcome" in Page(client.get(tried)).tables


def test_a_class_cannot_have_both_a_rate_and_no_fee(folder, viewer_of):
    Ledger.create(folder / "a.db", terms_of(classes={"A": {"performance_fee": []}})).close()
    client, tier = viewer_of(folder / "a.db", write=True), "cell.classes.A.performance_fee:1"
    typed = {f"{tier}.rate": "5%", f"{tier}.above": "0%"}
    refused = sent(client, Page(client.get("/amend")), typed)
    assert "also ticked that there is no fee" in refused.text
    preview = sent(client, refused, {"cell.classes.A.performance_fee:nothing": ""})
    assert preview.column("changes", "After") == ["5% above 0%"]


def test_the_terms_of_many_classes_fit_in_the_form(folder, viewer_of):
    own = {"management_fee": "2%", "entry_charge": "1%", "exit_charge": "1%"}
    Ledger.create(folder / "a.db", terms_of(classes={f"C{n}": own for n in range(40)})).close()
    client = viewer_of(folder / "a.db", write=True)
    preview = sent(client, Page(client.get("/amend")), {"cell.name:": "Another"})
    assert preview.column("changes", "After") == ["Another"]


def test_balances_with_no_type_are_asked_for_one(folder, viewer_of):
    client, path = viewer_of(folder, write=True), "/funds/a/post"
    file = {"file": ("old.csv", b"date,investor,amount\n2023-12-31,ANNA,100.00\n")}
    refused = send(client, created(client, "A"), path, files=file)
    assert "opening" in refused.choices["set.type"]


def test_an_amendment_of_the_past_needs_a_reason(bench, own_fund):
    typed = {"cell.management_fee:1.rate": "2.4%", "from": "2024-01-01"}
    preview = sent(bench, Page(bench.get("/amend")), typed)
    assert "impacts" in preview.tables
    send(bench, preview, "/confirm", status=400)
    send(bench, preview, "/confirm", {"reason": "the prospectus was misread"})
    assert own_fund.terms().management_fee == "2.4%"


def test_an_amendment_keeps_what_it_does_not_show_and_what_changed_meanwhile(folder, viewer_of):
    own = {f"I.{number:02}": {"management_fee": "0.5%"} for number in range(30)}
    with Ledger.create(folder / "a.db", terms_of(investors=own)) as book:
        client = viewer_of(book.path, write=True)
        form = sent(client, Page(client.get("/amend")), {"new.investors": "I.29"})
        book.amend(start="1900-01-01", set={"max_move": "5%"})
        typed = {"cell.investors.I.29.management_fee:1.rate": "0.7%", "from": "2024-01-01"}
        send(client, sent(client, form, typed | {"remove.investors.I.00": "true"}), "/confirm")
        terms = as_table(book.terms())
    del own["I.00"]
    assert terms["investors"] == own | {"I.29": {"management_fee": "0.7%"}}
    assert terms["max_move"] == "5%"


@pytest.mark.parametrize("kind", ["czech", "retail", "priority"])
def test_no_page_of_the_terms_has_english(kind, folder, viewer_of):
    client = viewer_of(folder, write=True, language="mk")
    pages = [Page(client.get("/")), Page(client.get(f"/new-fund?preset={kind}"))]
    pages.append(sent(client, pages[-1], {"cell.name:": "Фонд"}))
    pages.append(sent(client, pages[-1], {"do": "create"}))
    share_class = "class=PIA" * ("classes" in preset(kind, "Фонд"))
    with Ledger.open(folder / "fond.db") as book:
        book.post(events(f"2023-12-31 subscription ЛИДА 1000.00 {share_class}"))
    pages.append(Page(client.get("/funds/fond/amend")))
    pages.append(
        sent(client, pages[-1], {"from": "2024-03-10", "cell.management_fee:1.rate": "2%"})
    )
    assert "changes" in pages[-1].tables
    for page in pages:
        page.text = page.text.replace(str(folder), "").replace("fond.db", "")
    names = {"PIA", "VIA", "ISIN", "Europe", "Prague", "actual", "cs"}
    assert {word for page in pages for word in latin_in(page)} <= names


def test_a_fund_named_in_cyrillic_has_an_address_of_its_own(folder, viewer_of):
    client = viewer_of(folder, write=True)
    created(client, "Прв фонд")
    assert Page(client.get("/")).link("Прв фонд") == "/funds/prv-fond/today"


def test_an_amount_may_name_only_the_currency_that_was_typed(folder, viewer_of):
    client = viewer_of(folder, write=True)
    form = Page(client.get("/new-fund?preset=retail"))  # which starts in EUR
    typed = {"cell.name:": "A", "cell.currency:": "czk", "cell.minimum_first:": "1000 EUR"}
    refused = sent(client, form, typed)
    assert "Give just the amount, in CZK" in refused.text
    sent(client, sent(client, refused, {"cell.minimum_first:": "25000 CZK"}), {"do": "create"})
    with only_book(folder) as book:
        assert (book.terms().currency, book.terms().minimum_first) == ("CZK", 25_000)


def test_a_second_band_can_be_added_below_a_single_rate(folder, viewer_of):
    client, band = viewer_of(folder, write=True), "cell.management_fee:2"
    typed = {"cell.name:": "A", f"{band}.rate": "0.5%", f"{band}.above": "50000"}
    sent(client, sent(client, Page(client.get("/new-fund")), typed), {"do": "create"})
    with only_book(folder) as book:
        bands = [(each.above, each.rate) for each in book.terms().management_fee]
    assert bands == [(0, "1%"), (50_000, "0.5%")]


def test_a_form_that_was_left_with_a_fault_can_be_started_again(folder, viewer_of):
    client = viewer_of(folder, write=True)
    sent(client, Page(client.get("/new-fund")), {"cell.management_fee:1.rate": ""})
    again = client.get(Page(client.get("/new-fund")).link("Start again"), follow_redirects=True)
    (fields,) = Page(again).actions.values()
    assert fields["cell.management_fee:1.rate"] == "1%"


def test_a_priority_is_taken_out_by_emptying_its_typed_fields(folder, viewer_of):
    client, parts = viewer_of(folder, write=True), ("at_least", "at_most", "junior")
    typed = {"cell.name:": "A"} | {f"cell.classes.PIA.priority:{part}": "" for part in parts}
    preview = sent(client, Page(client.get("/new-fund?preset=priority")), typed)
    sent(client, preview, {"do": "create"})
    with only_book(folder) as book:
        assert as_table(book.terms())["classes"] == {"PIA": {}, "VIA": {}}

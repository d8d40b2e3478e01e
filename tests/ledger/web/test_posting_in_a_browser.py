"""Short forms, columns and profiles in a real browser. The last valuation is of 2024-02-15."""

import datetime as dt
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from ledger import ReadOptions
from tests.ledger.web.browsing import check_page, tab_on
from tests.ledger.web.support import running
from tests.support import events

ORDER = {"Date": "2024-02-21", "Investor": "BORIS"}


@pytest.fixture
def tab_of(browser):
    with ExitStack() as stack:

        def open_tab(book, **flags):
            address = stack.enter_context(running(book.path, write=True, **flags))
            tab = stack.enter_context(tab_on(browser, address))
            tab.goto(address)
            return tab

        yield open_tab


@pytest.fixture
def tab(tab_of, own_fund):
    return tab_of(own_fund)


def field(tab, label):
    return tab.get_by_label(label, exact=True)


def preview(tab, typed=()):
    """Fills in the fields, by their labels, and sends the form."""
    for label, value in dict(typed).items():
        if field(tab, label).evaluate("each => each.tagName") == "SELECT":
            field(tab, label).select_option(label=value)
        else:
            field(tab, label).fill(value)
    tab.locator("form.entries button").first.click()
    for width in (390, 1280):
        tab.set_viewport_size({"width": width, "height": 800})
        check_page(tab)


def upload(tab, content, typed=()):
    tab.goto("/post")
    tab.set_input_files(
        "#file", {"name": "a.csv", "mimeType": "text/csv", "buffer": content.encode()}
    )
    preview(tab, typed)


def post(tab):
    tab.locator(".confirm button").click()
    expect(tab.locator(".notice.good")).to_be_visible()


def faults(tab):
    """What stands beside each refused field."""
    refused = tab.locator(".entry:has([aria-invalid])").all()
    return {
        each.locator("label").inner_text(): each.locator("small").inner_text() for each in refused
    }


def test_correcting_the_latest_valuation_shows_who_gains_before_it_is_posted(tab_of, new_book):
    book = new_book(management_fee="0%", performance_fee=[])
    book.post(
        events("""
        2024-01-31 subscription ANNA 1000
        2024-01-31 subscription BORIS 3000
        2024-02-15 valuation 4000 ref=V
    """)
    )
    tab = tab_of(book)
    tab.goto("/correct?ref=V")
    preview(tab, {"Amount": "4200"})
    expect(tab.locator("#impacts tr", has_text="ANNA")).to_contain_text("50.00")
    expect(tab.locator("#impacts tr", has_text="BORIS")).to_contain_text("150.00")
    expect(tab.locator("#withdrawn")).to_contain_text("4,000.00")
    expect(tab.get_by_text("This is a restatement")).to_have_count(0)


def test_the_preview_of_a_void_says_whose_order_it_is(tab, own_fund):
    own_fund.people("ANNA", set={"name": "Anna Sample"})
    tab.goto("/event?ref=R1")
    tab.get_by_role("button", name="Void").click()
    row = ["2024-02-20", "redemption", "ANNA Anna Sample", "all", "R1"]
    expect(tab.locator("#withdrawn tbody tr > *")).to_have_text(row)


@pytest.mark.parametrize("mark", ["\n", "\r\n", ' "', "\\", " %22", "; x="])
def test_any_heading_and_any_word_can_be_settled_by_its_control(mark, tab):
    odd = mark.replace('"', '""')
    upload(
        tab,
        f'date,type,investor,"Kolik{odd}a","Stav{odd}b"\n'
        f'2024-02-21,"nákup{odd}c",BORIS,5,"OK{odd}d"\n2024-02-21,subscription,BORIS,9,STORNO\n',
    )
    tab.get_by_label("Kolik").select_option("amount")
    tab.get_by_role("checkbox", name="OK").check()
    preview(tab)
    tab.get_by_label("nákup").select_option("subscription")
    preview(tab)
    expect(tab.locator("#rows tbody tr")).to_have_count(1)
    expect(tab.locator("#rows tbody tr")).to_contain_text("5.00")
    expect(tab.get_by_role("checkbox", name="OK", include_hidden=True)).to_have_count(1)


def test_every_unknown_column_is_given_its_field_in_one_round(tab_of, new_book):
    book = new_book(time_zone="Europe/Prague", cut_off="12:00", classes={"A": {}, "I": {}})
    book.post(events("2024-01-30 subscription ANNA 1000 class=I"))
    tab = tab_of(book)
    chosen = {"Den": "Date", "Co": "Type", "Kdo": "Investor", "Kolik": "Units"}
    chosen |= {"Řada fondu": "Class", "Doklad": "Ref", "Kdy": "Time"}
    upload(tab, f"{';'.join(chosen)}\n1.2.2024;odkup;ANNA;2,5;I;P-7;14:30\n")
    preview(tab, chosen)
    post(tab)
    order = book.log()[-1].event
    assert (order.ref, order.share_class, str(order.units)) == ("P-7", "I", "2.5")
    assert (order.date, order.time) == (dt.date(2024, 2, 1), dt.time(14, 30))


def test_a_file_that_is_not_refused_still_offers_its_skipped_columns(tab, own_fund):
    upload(tab, "date,type,investor,amount,Doklad,Name\n2024-02-21,subscription,BORIS,5,P-7,B\n")
    expect(field(tab, "Name")).to_be_visible()
    field(tab, "Doklad").select_option("ref")
    expect(tab.locator(".confirm button")).to_be_hidden()
    preview(tab)
    post(tab)
    assert own_fund.log()[-1].ref == "P-7"


def save_profile(tab, name):
    field(tab, "Profile's name").fill(name)
    tab.get_by_role("button", name="Save the profile").click()


def test_a_profile_neither_dates_nor_cuts_the_next_file(tab, own_fund):
    rows = "investor,amount\nBORIS,1\nBORIS,2\nBORIS,3\n"
    upload(tab, rows)
    tab.get_by_text("More ways").click()
    tab.locator("[name='set.date']").fill("21. 2. 2024")
    preview(tab, {"Only these rows": "2-3"})
    tab.locator("[name='set.type']").select_option("subscription")
    preview(tab)
    save_profile(tab, "Broker")
    expect(tab.get_by_text("(Date: 21. 2. 2024; Only these rows: 2-3)")).to_be_visible()
    saved = own_fund.path.with_name("profiles") / "Broker.toml"
    assert ReadOptions.from_profile(saved) == ReadOptions(set={"type": "subscription"})

    ReadOptions(set={"type": "subscription", "date": "2024-02-21"}, rows="2-3").save_profile(saved)
    upload(tab, rows, {"Sender's profile": "Broker"})
    expect(tab.get_by_text("A profile leaves out")).to_be_visible()
    tab.locator("[name='set.date']").fill("2024-02-22")
    preview(tab)
    expect(tab.locator("#rows tbody th")).to_have_text(["2024-02-22"] * 3)


def test_saving_replaces_another_profile_only_when_that_is_ticked(tab, own_fund):
    (folder := own_fund.path.with_name("profiles")).mkdir()
    ReadOptions(scale="1000").save_profile(saved := folder / "Broker.toml")
    upload(tab, "date,type,Worth\n2024-02-16,valuation,4900\n")
    preview(tab, {"Worth": "Amount"})
    save_profile(tab, "Broker")
    assert faults(tab) == {"Profile's name": "Another profile has this name."}
    assert ReadOptions.from_profile(saved).scale == "1000"
    field(tab, "Replace the profile “Broker”").check()
    save_profile(tab, "Broker")
    expect(tab.get_by_text("The choices are saved")).to_be_visible()
    assert ReadOptions.from_profile(saved) == ReadOptions(map={"amount": "Worth"})


def test_a_short_form_refuses_each_field_beside_it_and_drops_none(tab):
    tab.goto("/enter?form=order")
    preview(tab, {"Date": "soon"})
    assert list(faults(tab)) == ["Date", "Investor", "Amount"]
    preview(tab, ORDER | {"Amount": "5", "Units": "1", "Receiver": "ANNA"})
    assert list(faults(tab)) == ["Units", "Receiver"]
    preview(tab, {"Type": "redemption", "Receiver": ""})
    assert faults(tab) == {"Units": "An order gives an amount or units, not both. Leave one empty."}
    preview(tab, {"Amount": "", "Units": ""})
    assert faults(tab) == {
        "Amount": "This is missing from a redemption. Fill it in, or give “Units”."
    }
    preview(tab, {"Units": "1", "Note": "cancelled by phone, then sent again"})
    expect(tab.locator("#rows")).to_contain_text("Units: 1")


def test_back_leads_to_the_form_as_it_was_typed_until_it_is_posted(tab):
    tab.goto("/enter?form=order")
    preview(tab, ORDER | {"Type": "redemption", "Amount": "5"})
    tab.go_back()
    expect(field(tab, "Type")).to_have_value("redemption")
    expect(field(tab, "Amount")).to_have_value("5")
    tab.get_by_role("link", name="Start again").click()
    expect(field(tab, "Amount")).to_have_value("")
    preview(tab, ORDER | {"Amount": "6"})
    tab.go_back()
    expect(field(tab, "Amount")).to_have_value("6")
    preview(tab)
    post(tab)
    tab.goto("/enter?form=order")
    expect(field(tab, "Amount")).to_have_value("")


@pytest.mark.parametrize("language", ["cs", "sk", "sl", "mk"])
def test_a_form_takes_a_date_as_the_page_prints_it(language, tab_of, own_fund):
    tab = tab_of(own_fund, language=language)
    tab.goto("/deals?pending=true")
    printed = tab.locator("tr", has_text="R1").locator("> *").first.inner_text()
    assert "2024-" not in printed
    tab.locator("input[name=as_of]:visible").fill(printed)
    tab.keyboard.press("Enter")
    tab.wait_for_url("**as_of=2024-02-20*")
    tab.goto("/enter")
    tab.locator("[name='cell.date']").fill(printed)
    preview(tab)
    assert [text.isascii() and "missing" in text for text in faults(tab).values()] == [False]
    tab.locator("[name='cell.amount']").fill("4 400,50")
    preview(tab)
    post(tab)
    assert (own_fund.log()[-1].date, str(own_fund.log()[-1].amount)) == (
        dt.date(2024, 2, 20),
        "4400.50",
    )


def labels(tab, form):
    tab.goto(f"/enter?form={form}")
    return tab.locator(".entry label").all_inner_texts()


def test_a_fund_is_offered_only_what_its_terms_have_a_use_for(tab, tab_of, new_book):
    assert not {"Rate of the charge", "Distributor"} & {*labels(tab, "order")}
    expect(tab.get_by_role("link", name="A savings plan")).to_have_count(0)
    other = tab_of(new_book(settlement="posted", exit_charge="1%"))
    assert "Rate of the charge" in labels(other, "order")
    assert labels(other, "plan") == ["Date", "Investor", "Until", "Note", "Ref"]


def test_a_discount_a_plan_a_gate_and_a_suspension_are_typed_into_short_forms(tab_of, new_book):
    book = new_book(
        **{"settlement": "posted", "management_fee": "0%", "performance_fee": []},
        **{"entry_charge": "3%", "distributors": {"BROKER": {"entry_share": "80%"}}},
    )
    tab, sold = tab_of(book), {"Rate of the charge": "0 %", "Distributor": "BROKER"}
    anna = {"Investor": "ANNA"}
    for form, typed in (
        ("An order", {"Date": "31.1.2024", "Amount": "1000"} | anna | sold),
        ("A savings plan", {"Date": "1.3.2024", "Until": "31.12.2024"} | anna | sold),
        ("An order", {"Type": "redemption", "Date": "10.2.2024", "Amount": "500"} | anna),
        ("A gate", {"Date": "15.2.2024", "Amount": "12,5 %"}),
        ("A valuation", {"Date": "15.2.2024", "Amount": "1000"}),
        ("Suspend or resume dealing", {"Date": "16.2.2024", "Reason": "no prices"}),
        ("Suspend or resume dealing", {"Type": "resumption of dealing", "Date": "20.2.2024"}),
    ):
        tab.goto("/post")
        tab.get_by_role("link", name=form).click()
        preview(tab, typed)
        post(tab)
    assert [(str(deal.amount), str(deal.charge)) for deal in book.deals()] == [
        ("1000.00", "0.00"),
        ("125.00", "0.00"),
    ]
    plan = next(entry.event for entry in book.log() if entry.type == "plan")
    assert (plan.charge_rate, plan.distributor, str(plan.until)) == ("0%", "BROKER", "2024-12-31")
    assert [entry.type for entry in book.log()][-2:] == ["suspend", "resume"]


def test_what_the_terms_do_not_allow_is_refused_beside_its_field(tab_of, units_book):
    tab = tab_of(units_book)
    order = {"Type": "redemption", "Date": "5.4.2024", "Investor": "ЛИДА", "Class": "П"}
    for typed, refused, words in (
        ({"Units": "1,5"}, "Units", "more decimals"),
        ({"Rate of the charge": "2 %"}, "Rate of the charge", "above the highest"),
        ({"Class": ""}, "Class", "names no class"),
    ):
        tab.goto("/enter?form=order")
        preview(tab, order | {"Units": "1", "Rate of the charge": ""} | typed)
        assert list(faults(tab)) == [refused]
        assert words in faults(tab)[refused]
        expect(tab.locator(".problems")).to_have_count(0)


def test_a_class_or_distributor_that_came_later_is_refused_beside_its_field(tab_of, new_book):
    book = new_book(entry_charge="3%", classes={"A": {}})
    book.post(events("2024-01-31 subscription ANNA 1000 class=A"))
    book.amend(start="2024-03-01", set={"classes.B": {}, "distributors.BROKER.entry_share": "1%"})
    tab = tab_of(book)
    tab.goto("/enter?form=order")
    preview(tab, ORDER | {"Amount": "5", "Class": "B"})
    assert list(faults(tab)) == ["Class"]
    preview(tab, {"Class": "A", "Distributor": "BROKER"})
    assert list(faults(tab)) == ["Distributor"]


def test_an_exception_and_an_error_that_stands_each_have_a_control(tab_of, new_book):
    book = new_book(minimum_first="100", error_threshold="1%")
    book.post(
        events("""
        2024-01-31 subscription ANNA 1000
        2024-02-29 valuation 1000 ref=V
        2024-02-29 subscription BORIS 500
        2024-03-05 valuation 1500
    """)
    )
    tab = tab_of(book)
    tab.goto("/enter?form=order")
    preview(tab, {"Date": "6.3.2024", "Investor": "CYRIL", "Amount": "5"})
    assert list(faults(tab)) == ["Amount"]
    preview(tab, {"Reason for the exception": "staff"})
    post(tab)
    assert book.log()[-1].event.reason == "staff"
    fees = book.fees()
    tab.goto("/correct?ref=V")
    preview(tab, {"Amount": "1001"})
    field(tab, "Let the error stand").check()
    preview(tab)
    tab.locator("[name=reason]").fill("a late price")
    post(tab)
    assert book.fees() == fees

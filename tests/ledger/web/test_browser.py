from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.ledger.web.bank_fund import CHARGE, STRANGER, TOO_MUCH, statuses
from tests.ledger.web.browsing import check_page, tab_on
from tests.ledger.web.support import ODD_ID, ODD_REF, query_of, running
from tests.support import read_csv

PAGES = [
    *(
        "/",
        "/investors",
        "/deals",
        "/units",
        "/differences?since=5",
        "/log",
        "/event?ref=V1b",
        "/report",
        "/verify",
        "/api/",
    ),
    *(f"{path}?{urlencode({'investor': ODD_ID})}" for path in ("/investor", "/explain")),
    f"/event?{urlencode({'ref': ODD_REF})}",
]


@pytest.fixture
def page(browser, viewer):
    with tab_on(browser, f"{str(viewer.base_url).rstrip('/')}/") as tab:
        yield tab


def test_every_page_fits_the_screen_and_can_be_read_by_all(page):
    for address in PAGES:
        assert page.goto(address).ok
        for width in (1280, 390):
            page.set_viewport_size({"width": width, "height": 800})
            check_page(page)


def test_an_auditor_follows_a_past_fee_to_its_event(page):
    page.goto("/")
    page.get_by_label("As of").fill("2024-01")
    page.get_by_label("Known at").fill("5")
    page.get_by_role("button", name="Show").click()
    page.get_by_role("link", name="4.00", exact=True).click()
    page.get_by_role("link", name="3.00", exact=True).click()
    page.get_by_role("link", name="V1", exact=True).first.click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Event 4: valuation")
    assert query_of(page.url) == {"ref": "V1", "as_of": "2024-01", "known_at": "5"}
    page.get_by_role("link", name="Back to now").click()
    expect(page.get_by_text("This event no longer counts")).to_be_visible()


def test_an_odd_id_survives_a_search_a_change_of_state_and_a_download(page):
    page.goto("/investors?sort=gain")
    page.get_by_label("Investor", exact=True).fill("<SCRIPT>")
    page.keyboard.press("Enter")
    page.wait_for_url(lambda url: query_of(url) == {"sort": "gain", "search": "<SCRIPT>"})
    page.get_by_role("link", name=ODD_ID).click()
    expect(page.get_by_role("heading", level=1)).to_have_text(ODD_ID)
    page.get_by_label("Known at").fill("8")
    page.keyboard.press("Enter")
    page.wait_for_url(lambda url: query_of(url) == {"investor": ODD_ID, "known_at": "8"})
    with page.expect_download() as download:
        page.get_by_role("link", name="Deals as CSV").click()
    assert [row["ref"] for row in read_csv(download.value.path().read_text())] == [ODD_REF]


def test_a_reports_form_sends_only_the_choices_of_its_method(page):
    page.goto("/report?as_of=2024-01&calendar=true")
    page.get_by_role("link", name="Macedonian").click()
    page.get_by_label("Two decimals").check()
    page.get_by_role("button", name="Apply").click()
    chosen = {"method": "mk", "as_of": "2024-01", "series": "nav", "publish": "true"}
    page.wait_for_url(lambda url: query_of(url) == chosen)
    expect(page.get_by_label("Two decimals")).to_be_checked()


@pytest.fixture
def clerks_tab(browser, banked):
    with running(banked.path, write=True) as address, tab_on(browser, address) as tab:
        tab.goto(address)
        yield tab


def test_the_pages_of_the_bank_and_of_people_fit_and_can_be_read_by_all(clerks_tab, banked):
    banked.match(TOO_MUCH, hold=True)
    batch = banked.pay("2024-02-08").batch
    for address in (
        *("/today", "/bank", "/bank-lines", f"/bank-line?ref={STRANGER}", "/pay", "/people"),
        *("/people?history=true", "/person", "/person?investor=ANNA"),
        f"/payment-batch?batch={batch}",
    ):
        assert clerks_tab.goto(address).ok
        for width in (1280, 390):
            clerks_tab.set_viewport_size({"width": width, "height": 800})
            check_page(clerks_tab)


def test_a_double_click_decides_one_line_and_the_rest_are_ticked_together(clerks_tab, banked):
    tab = clerks_tab
    tab.get_by_role("link", name="Decide the open lines").click()
    tab.get_by_role("button", name="Accept the suggestion", exact=True).first.dblclick()
    expect(tab.get_by_role("heading", name="2 bank lines are open.")).to_be_visible()
    assert [line.ref for line in banked.bank(open=True)] == [CHARGE, TOO_MUCH]
    tab.get_by_label("-15.00").check()
    tab.get_by_label("-40.00").check()
    tab.locator("#ticked").get_by_role("button", name="The fund's own").click()
    check_page(tab)
    tab.get_by_role("button", name="Post").click()
    tab.get_by_role("link", name="Back to the bank's lines").click()
    expect(tab.get_by_role("heading", name="No bank line is open.")).to_be_visible()
    assert list(statuses(banked).values()) == ["matched", "held", "own", "own"]


def test_the_line_that_moves_up_under_the_pointer_cannot_be_clicked_at_first(clerks_tab):
    at_time = """time => {
        document.getAnimations().forEach(each => { each.pause(); each.currentTime = time; });
        return getComputedStyle(document.querySelector(".clicks button")).pointerEvents;
    }"""
    clerks_tab.context.new_cdp_session(clerks_tab).send(
        "Animation.setPlaybackRate", {"playbackRate": 0}
    )
    clerks_tab.goto(f"/bank?decided={STRANGER}")
    assert [clerks_tab.evaluate(at_time, time) for time in (400, 700)] == ["none", "auto"]


def test_an_address_of_two_lines_is_no_change_when_it_is_sent_back(clerks_tab, banked):
    banked.people("ANNA", set={"address": "Vzorová 1\nbyt 2"})
    clerks_tab.goto("/person?investor=ANNA")
    clerks_tab.get_by_label("Town").fill("Brno")
    clerks_tab.get_by_role("button", name="Preview").click()
    expect(clerks_tab.locator("#changes tbody tr")).to_have_count(1)
    clerks_tab.get_by_role("button", name="Save").click()
    expect(clerks_tab.get_by_role("status")).to_be_visible()
    assert banked.people("ANNA")[0].postal_lines() == ["Vzorová 1", "byt 2", "Brno"]

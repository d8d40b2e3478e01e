"""Work in the background, in a real browser. A gate holds the work still, so nothing is timed."""

import sqlite3
import threading
import time
import zipfile
from contextlib import ExitStack, closing

import pytest
from playwright.sync_api import expect

from ledger import Cancelled, Ledger
from ledger.web.requests import long_work
from tests.ledger.web.browsing import check_page, tab_on
from tests.ledger.web.support import HEAD, Page, client_of, running, send, upload
from tests.support import events

AS_A_BROWSER = {"Sec-Fetch-Mode": "navigate"}
VALUATION = "date,type,amount\n2024-02-29,valuation,4900.00\n"


class Gate:
    """Stops the work at its first report of a task, before or after the job has heard of it."""

    def __init__(self, monkeypatch):
        self.opened, self.task, self.is_after = threading.Event(), None, True
        self.reached, self._monkeypatch, report = (
            threading.Event(),
            monkeypatch,
            long_work.Job.report,
        )

        def held(job, task, done, total):
            if self.is_after:
                report(job, task, done, total)
            if task == self.task:
                self.reached.set()
                assert self.opened.wait(60)
            report(job, task, done, total)

        monkeypatch.setattr(long_work.Job, "report", held)

    def hold(self, task, is_after=True):
        self.task, self.is_after = task, is_after
        self._monkeypatch.setattr(long_work, "QUICK_SECONDS", 0.05)


@pytest.fixture
def gate(monkeypatch):
    yield (made := Gate(monkeypatch))
    made.opened.set()


@pytest.fixture
def tab_of(browser, own_fund, gate):
    with ExitStack() as stack:

        def open_tab(**flags):
            address = stack.enter_context(running(own_fund.path, **flags))
            tab = stack.enter_context(tab_on(browser, address))
            tab.goto(address)
            return tab

        yield open_tab


def choose_the_valuation(tab):
    tab.goto("/post")
    file = {"name": "a.csv", "mimeType": "text/csv", "buffer": VALUATION.encode()}
    tab.set_input_files("#file", file)
    tab.locator("form.entries button").first.click()


def cancel(tab, gate):
    tab.get_by_role("button", name="Cancel").click()
    expect(tab.get_by_role("progressbar", name="Stopping")).to_be_visible()
    gate.opened.set()
    expect(tab.get_by_role("status")).to_have_text("Cancelled. Nothing was written.")


def outcome(client, address):
    """Asks for a job's page until it no longer asks to be reloaded."""
    while "refresh" in (answer := client.get(address)).headers:
        time.sleep(0.02)
    return answer


def test_verify_shows_a_bar_survives_a_reload_and_ends_in_its_own_page(tab_of, gate):
    tab = tab_of()
    gate.hold("Checking the chain")
    tab.goto("/verify")
    bar = tab.get_by_role("progressbar", name="Checking the chain")
    expect(bar).to_have_attribute("max", str(HEAD))
    tab.goto(tab.url)
    expect(bar).to_be_visible()
    gate.opened.set()
    expect(tab.get_by_text("Passed")).to_be_visible()
    tab.reload()
    expect(tab.get_by_text("Passed")).to_be_visible()


def test_a_zip_can_be_left_found_again_and_downloaded_twice(tab_of, gate):
    tab = tab_of(write=True)
    tab.goto("/close?month=2024-01")
    gate.hold("Writing statements")
    tab.get_by_role("link", name="Download the documents").click()
    expect(tab.get_by_role("progressbar", name="Writing statements")).to_be_visible(timeout=60000)
    tab.goto("/investors")
    with tab.expect_download(timeout=20000) as first:
        tab.get_by_role("status").get_by_role("link", name="The period's documents").click()
        gate.opened.set()
    with tab.expect_download() as second:
        tab.get_by_role("link", name="Download it").click()
    assert "invoice.pdf" in zipfile.ZipFile(first.value.path()).namelist()
    assert first.value.path().read_bytes() == second.value.path().read_bytes()
    for width in (390, 1280):
        tab.set_viewport_size({"width": width, "height": 800})
        check_page(tab)
    tab.goto("/investors")
    expect(tab.get_by_role("status")).to_have_count(0)


def test_a_preview_can_be_cancelled(tab_of, gate):
    tab = tab_of(write=True)
    gate.hold("Replaying")
    choose_the_valuation(tab)
    expect(tab.get_by_role("heading", name="Preparing the preview")).to_be_visible()
    cancel(tab, gate)


def test_a_cancelled_post_leaves_the_book_and_its_lock_and_can_be_posted_again(
    tab_of, gate, own_fund
):
    tab, before = tab_of(write=True), own_fund.path.read_bytes()
    choose_the_valuation(tab)
    expect(tab.locator(".confirm")).to_be_visible()
    gate.hold("Writing", is_after=False)
    tab.locator(".confirm button").click()
    assert gate.reached.wait(60)
    cancel(tab, gate)
    assert own_fund.path.read_bytes() == before
    with closing(sqlite3.connect(own_fund.path, timeout=0)) as other:
        other.execute("BEGIN EXCLUSIVE")
    tab.get_by_role("link", name="Back to the preview").click()
    tab.locator(".confirm button").click()
    expect(tab.get_by_role("heading", name="Posted a.csv")).to_be_visible()
    assert own_fund.position().seq == HEAD + 1


def test_a_post_that_has_begun_to_write_is_finished_whatever_is_clicked(bench, gate, own_fund):
    form = upload(bench, VALUATION).actions["/confirm"]
    gate.hold("Writing")
    first, second = (bench.post("/confirm", data=form, headers=AS_A_BROWSER) for _ in range(2))
    assert (address := first.headers["location"]) == second.headers["location"]
    assert gate.reached.wait(60)
    assert "too late to cancel" in Page(bench.get(f"{address}&cancel=true")).text
    gate.opened.set()
    assert "Posted" in Page(bench.get(outcome(bench, address).headers["location"])).text
    assert own_fund.position().seq == HEAD + 1


def test_quick_work_answers_at_once_and_a_script_waits_for_slow_work(bench, monkeypatch):
    assert "Passed" in Page(bench.get("/verify", headers=AS_A_BROWSER)).text
    monkeypatch.setattr(long_work, "QUICK_SECONDS", 0)
    assert "Passed" in Page(bench.get("/verify")).text
    assert bench.get("/month.zip?month=2024-01").headers["content-type"] == "application/zip"
    assert bench.get("/api/verify", headers=AS_A_BROWSER).json() == []


def test_a_refusal_in_the_background_is_the_one_that_it_would_be_in_front(
    own_fund, viewer_of, gate, tmp_path
):
    (head := tmp_path / "head.toml").write_text("no such = key = at all")
    bench = viewer_of(own_fund.path, write=True, letterhead=head)
    in_front = bench.get("/month.zip?month=2024-01")
    gate.hold("Checking the chain")
    address = bench.get("/month.zip?month=2024-01", headers=AS_A_BROWSER).headers["location"]
    gate.opened.set()
    behind = outcome(bench, address)
    assert "head.toml" in Page(in_front, 400).text
    assert (behind.status_code, behind.text) == (400, in_front.text)


def test_a_fault_of_the_program_ends_the_bar(bench, monkeypatch):
    monkeypatch.setattr(Ledger, "verify", lambda *_, **__: 1 / 0)
    address = bench.get("/verify", headers=AS_A_BROWSER).headers["location"]
    assert "The program failed" in Page(outcome(bench, address), 500).text


def slow_verify(client, gate, root=""):
    gate.opened.clear()
    gate.hold("Checking the chain")
    address = client.get(f"{root}/verify", headers=AS_A_BROWSER).headers["location"]
    gate.opened.set()
    assert "Passed" in outcome(client, address).text
    return address


def test_a_result_is_only_for_its_own_session_and_fund(own_fund, book, viewer_of, gate):
    bench = viewer_of(own_fund.path, book.path, write=True)
    address = slow_verify(bench, gate, "/funds/fund")
    with client_of(str(bench.base_url.join("/"))) as stranger:
        assert stranger.get(address).status_code == 401
    assert bench.get(address.replace("/funds/fund/", "/funds/fund-0/")).status_code == 404


def test_a_viewer_has_no_sessions_so_it_lists_nobodys_work(own_fund, viewer_of, gate):
    viewer = viewer_of(own_fund.path)
    gate.hold("Checking the chain")
    key = viewer.get("/verify", headers=AS_A_BROWSER).headers["location"].partition("=")[2]
    assert key not in viewer.get("/").text


def test_results_go_when_they_are_many_or_old(bench, gate, monkeypatch):
    monkeypatch.setattr(long_work, "MOST_RESULTS", 1)
    addresses = [slow_verify(bench, gate) for _ in range(3)]
    assert [bench.get(each).status_code for each in addresses] == [404, 200, 200]
    monkeypatch.setattr(long_work, "KEPT_SECONDS", 0.5)
    address = slow_verify(bench, gate)
    time.sleep(1.5)
    assert "no longer kept" in Page(bench.get(address), 404).text


def test_forgetting_a_person_drops_the_results_that_may_name_them(clerk, gate):
    address = slow_verify(clerk, gate)
    preview = send(clerk, Page(clerk.get("/person?investor=CYRIL")), "/forget", {"reason": "asked"})
    send(clerk, preview, "/confirm")
    assert clerk.get(address).status_code == 404


def test_a_program_cancels_a_post_from_its_progress_function(own_fund):
    def progress(task, done, total):
        if task == "Writing" and done == 1:
            raise Cancelled

    rows = events("2024-02-21 subscription ANNA 1.00\n2024-02-22 subscription ANNA 2.00")
    with Ledger.open(own_fund.path, progress=progress) as book, pytest.raises(Cancelled):
        book.post(rows)
    assert own_fund.position().seq == HEAD
    assert own_fund.post(rows).added == 2


def test_what_if_shows_a_bar_and_ends_in_its_own_page(tab_of, gate):
    tab = tab_of()
    gate.hold("Replaying")
    tab.goto("/what-if?term=management_fee:1.rate&value=3%25")
    expect(tab.get_by_role("progressbar", name="Replaying")).to_be_visible(timeout=30_000)
    gate.opened.set()
    expect(tab.locator("#outcome")).to_be_visible(timeout=30_000)


def test_a_reconciliation_goes_to_the_background(bench, monkeypatch):
    monkeypatch.setattr(long_work, "QUICK_SECONDS", 0)
    fields = Page(bench.get("/reconcile")).actions["/reconcile"]
    file = {"file": ("old.csv", b"date,price\n2024-01-31,1.2345\n")}
    kept = bench.post("/reconcile", data={"form_token": fields["form_token"]}, files=file)
    address = bench.get(kept.headers["location"], headers=AS_A_BROWSER).headers["location"]
    assert address.startswith("/work?")
    assert "2024-01-31" in Page(outcome(bench, address)).text


def test_the_preview_of_an_amendment_can_be_cancelled_and_keeps_its_form(tab_of, gate):
    tab = tab_of(write=True)
    tab.goto("/amend")
    (rate := tab.locator('[name="cell.management_fee:1.rate"]')).fill("3%")
    tab.locator('[name="from"]').fill("2024-01-01")
    gate.hold("Replaying")
    tab.get_by_role("button", name="Preview").click()
    expect(tab.get_by_role("progressbar", name="Replaying")).to_be_visible(timeout=30_000)
    cancel(tab, gate)
    tab.goto("/amend")
    expect(rate).to_have_value("3%")

"""The register of people in the browser, and the payments that go by it."""

import io
import zipfile

import pytest

from tests.ledger.bank import sample_bank as bank
from tests.ledger.web import bank_fund
from tests.ledger.web.support import Page, send
from tests.support import events, read_csv

OLD, NEW = bank.IBANS["ANNA"], bank.IBANS["BROKER"]
OTHER_ACCOUNTS = bank.ACCOUNTS.replace(OLD, NEW).encode()


def change(client, who, **values):
    form = Page(client.get("/person", params={"investor": who} if who else {}))
    return send(client, form, "/person", {f"cell.{name}": each for name, each in values.items()})


def preview_payments(client, files=None, status=200, **fields):
    chosen = {"on": "2024-02-08", "format": "xml"} | fields
    return send(client, Page(client.get("/pay")), "/pay", chosen, files, status)


@pytest.fixture
def without_register(new_book):
    book = new_book(settlement="posted", management_fee="0%", performance_fee=[])
    book.post(
        events("""
            2023-12-31 subscription ANNA 1000.00
            2023-12-31 cash_in 1000.00 investor=ANNA
            2024-01-31 redemption ANNA 200.00
            2024-01-31 valuation 1000.00
        """),
        close=True,
    )
    return book


def test_people_are_searched_by_any_of_their_particulars(clerk):
    page = Page(clerk.get("/people", params={"search": OLD.lower()}))
    assert page.column("people", "Name") == ["Anna Vzorová"]
    assert [row["investor"] for row in read_csv(clerk.get(page.link("CSV")).text)] == ["ANNA"]


def test_a_change_shows_old_and_new_before_it_is_saved_and_then_is_in_the_history(clerk, banked):
    preview = change(clerk, "ANNA", iban=NEW, reference="")
    assert [row[1:] for row in preview.tables["changes"][1:]] == [
        ["IBAN", OLD, NEW],
        ["Payment reference", "0000001001", ""],
    ]
    assert banked.people("ANNA")[0].iban == OLD
    send(clerk, preview, "/confirm")
    assert Page(clerk.get("/person?investor=ANNA")).tables["history"][2][:3] == ["IBAN", OLD, NEW]


def test_a_stale_form_does_not_put_an_old_account_back(clerk, banked):
    banked.people("ANNA", set={"address": "Vzorová 1\nbyt 2"})
    form = Page(clerk.get("/person?investor=ANNA"))
    banked.people("ANNA", set={"iban": NEW})
    preview = send(clerk, form, "/person", {"cell.town": "Brno"})
    assert preview.column("changes", "Field") == ["Town"]


def test_a_refused_person_is_corrected_in_place_and_their_name_stays_text(clerk, banked):
    typed = {"investor": "DANA", "cell.name": bank_fund.ODD_TEXT, "cell.iban": "CZ00"}
    refused = send(clerk, Page(clerk.get("/person")), "/person", typed)
    assert "neither a valid IBAN" in refused.text
    send(clerk, send(clerk, refused, "/person", {"cell.iban": ""}), "/confirm")
    assert banked.people("DANA")[0].name == bank_fund.ODD_TEXT
    for address in ("/people", "/person?investor=DANA", "/bank", "/log"):
        assert "script" not in Page(clerk.get(address)).tags


def test_a_loaded_file_shows_each_changed_value_first(clerk, banked):
    file = {"file": ("new.csv", OTHER_ACCOUNTS)}
    preview = send(clerk, Page(clerk.get("/people")), "/people", files=file)
    assert preview.tables["changes"][1:] == [["ANNA Anna Vzorová", "IBAN", OLD, NEW]]
    send(clerk, preview, "/confirm")
    assert banked.people("ANNA")[0].iban == NEW


def test_someone_who_is_forgotten_is_on_no_page_of_any_state(clerk, banked):
    banked.match(bank_fund.TOO_MUCH, own=True)
    earlier, seq = change(clerk, "CYRIL", name="Cyril Vzorek II"), banked.position().seq
    addresses = [f"{path}?known_at={seq}" for path in ("/people", "/bank-lines", "/api/bank")]
    assert all("Vzorek" in clerk.get(address).text for address in addresses)
    form = Page(clerk.get("/person?investor=CYRIL"))
    send(clerk, send(clerk, form, "/forget", {"reason": "asked for it"}), "/confirm")
    assert not any("Vzorek" in clerk.get(address).text for address in (*addresses, earlier.url))


def test_someone_who_still_holds_a_stake_is_not_forgotten(clerk):
    refused = send(clerk, Page(clerk.get("/person?investor=ANNA")), "/forget", {"reason": "asked"})
    assert "they still hold a stake" in refused.text


def test_pay_shows_the_paying_account_and_no_upload_replaces_the_register(clerk):
    page = Page(clerk.get("/pay"))
    assert f"Paying account: {bank.IBANS['(fund)']}" in page.text
    assert "accounts" not in page.actions["/pay"]
    refused = preview_payments(clerk, {"accounts": ("a.csv", OTHER_ACCOUNTS)}, 400)
    assert "no upload replaces" in refused.text
    assert preview_payments(clerk).column("payments", "IBAN") == [OLD]


def test_an_accounts_file_that_overrides_the_register_shows_what_differs(
    banked, viewer_of, tmp_path
):
    (file := tmp_path / "own.csv").write_bytes(OTHER_ACCOUNTS)
    clerk = viewer_of(banked.path, write=True, accounts=file)
    for page in (Page(clerk.get("/pay")), Page(clerk.get("/people")), preview_payments(clerk)):
        assert "own.csv, which overrides the register" in page.text
        assert page.tables["source"][1][1:] == ["IBAN", OLD, NEW]


def test_a_second_upload_shows_what_differs_and_is_kept_only_once_it_is_posted_with(
    without_register, viewer_of
):
    clerk = viewer_of(without_register.path, write=True)
    preview_payments(clerk, {"accounts": ("a.csv", bank.ACCOUNTS.encode())})
    second = preview_payments(clerk, {"accounts": ("b.csv", OTHER_ACCOUNTS)})
    assert "it takes the place of a.csv" in second.text
    assert second.tables["source"][1] == ["ANNA", "IBAN", OLD, NEW]
    assert "The accounts come from a.csv." in Page(clerk.get("/pay")).text
    send(clerk, second, "/confirm")
    assert "The accounts come from b.csv." in (page := Page(clerk.get("/pay"))).text
    assert "b.csv" not in send(clerk, page, "/drop-accounts").text


def test_a_changed_account_is_paid_only_after_a_tick(clerk, banked):
    banked.people("ANNA", set={"iban": NEW})
    left_out = preview_payments(clerk)
    assert "/confirm" not in left_out.actions
    assert "--" not in left_out.text
    preview = send(clerk, left_out, "/pay", {"accepted_at": left_out.choices["accepted_at"]})
    receipt = send(clerk, preview, "/confirm")
    assert NEW in clerk.get(receipt.link("Download the bank file")).text


def test_a_tick_does_not_accept_a_change_that_came_after_it(clerk, banked):
    banked.people("ANNA", set={"iban": NEW})
    left_out = preview_payments(clerk)
    tick = {"accepted_at": left_out.choices["accepted_at"]}
    accepted = send(clerk, left_out, "/pay", tick)
    banked.people("ANNA", set={"iban": bank.IBANS["CYRIL"]})
    for page in (send(clerk, left_out, "/pay", tick), send(clerk, accepted, "/confirm")):
        assert "nothing to pay" in page.text


def test_a_batch_leads_to_its_orders_and_once_voided_offers_nothing(clerk, banked):
    receipt = send(clerk, preview_payments(clerk, format="kpc"), "/confirm")
    page = Page(clerk.get("/pay"))
    file = clerk.get(page.link("Download the file again"))
    assert (file.content[:4], ".kpc" in file.headers["content-disposition"]) == (b"UHL1", True)
    batch = Page(clerk.get(page.link("See the payment orders")))
    assert batch.tables["orders"][1][1:4] == ["200.00", "waits for the bank", OLD]
    send(clerk, send(clerk, batch, "/void-batch"), "/confirm", {"reason": "rejected"})
    after = Page(clerk.get(batch.url))
    assert (after.column("orders", "Status"), after.actions) == (["voided"], {})
    assert after.link("Download the file again") is None
    assert Page(clerk.get(receipt.url)).link("Download the bank file") is None
    assert bank.owed(banked)["payouts ANNA"] == (200, 0)


def test_a_batch_in_several_files_is_a_zip_until_one_order_is_settled(clerk, banked):
    banked.post(events("2024-02-01 adjustment 5.00 account=fees reason=unpaid"), restate="late")
    receipt = send(clerk, preview_payments(clerk, fees="true", max_payments="1"), "/confirm")
    file = clerk.get(receipt.link("Download the bank file"))
    assert len(zipfile.ZipFile(io.BytesIO(file.content)).namelist()) == 2
    banked.settle("2024-02-09", account="payouts")
    page = Page(clerk.get("/pay"))
    assert (page.link("Download the file again"), "/void-batch" in page.actions) == (None, True)


@pytest.mark.parametrize(("currency", "is_offered"), [("CZK", True), ("EUR", False)])
def test_abo_is_offered_only_for_crowns(currency, is_offered, new_book, viewer_of):
    book = bank_fund.launched(new_book(**bank_fund.TERMS, currency=currency))
    page = Page(viewer_of(book.path, write=True).get("/pay"))
    assert ("kpc" in page.choices["format"]) == is_offered

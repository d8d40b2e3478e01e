"""The bank's lines in the browser: posting a statement, and deciding what it leaves open."""

import io
import zipfile
from decimal import Decimal

import pytest
from python_calamine import CalamineWorkbook

from tests.ledger.bank import sample_bank as bank
from tests.ledger.web import bank_fund
from tests.ledger.web.bank_fund import (
    CHARGE,
    ODD_NAME,
    ODD_TEXT,
    STRANGER,
    TOO_MUCH,
    click,
    decide,
    statuses,
)
from tests.ledger.web.support import Page, crawl, send, upload
from tests.support import events, read_csv

VALUATION = "date,type,amount\n2024-02-29,valuation,4100.00\n"


def post_statement(client, *more):
    return upload(client, bank_fund.statement(*more).read().decode(), "statement.xml")


def test_a_statement_needs_no_accounts_file_and_its_receipt_leads_to_the_open_lines(
    new_book, viewer_of
):
    book = bank_fund.launched(new_book(**bank_fund.TERMS))
    clerk = viewer_of(book.path, write=True)
    assert "accounts" not in Page(clerk.get("/post")).actions["/post"]
    preview = post_statement(clerk)
    assert preview.column("lines", "Status")[:4] == ["matched", "open", "open", "open"]
    assert preview.column("lines", "Other party")[1] == ODD_NAME
    assert preview.column("lines", "Investor")[:2] == ["BORIS Борис Примеров", ""]
    assert book.bank() == []
    receipt = send(clerk, preview, "/confirm")
    assert "3 bank lines are open." in Page(clerk.get(receipt.link("Decide the open lines"))).text


def test_a_zip_of_statements_is_posted_to_the_fund_whose_page_it_is(new_book, fund_path, viewer_of):
    book = bank_fund.launched(new_book(**bank_fund.TERMS))
    clerk = viewer_of(fund_path, book.path, write=True)
    root = Page(clerk.get("/")).links[-1][1]["href"].rpartition("/")[0]
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("february.xml", bank_fund.statement().read())
    file = {"file": ("statements.zip", content.getvalue())}
    preview = send(clerk, Page(clerk.get(f"{root}/post")), f"{root}/post", files=file)
    page = Page(clerk.get(send(clerk, preview, f"{root}/confirm").link("Decide the open lines")))
    answer = clerk.post(f"{root}/match", data=page.writing[0] | {"way": "hold"})
    assert answer.headers["location"] == f"{root}/bank?decided={STRANGER}"
    assert statuses(book)[STRANGER] == "held"


def test_an_open_line_shows_its_party_message_doubt_and_suggestion_as_text(clerk):
    page = Page(clerk.get("/bank"))
    for text in (ODD_NAME, ODD_TEXT, "it matches nobody", "Suggestion: hold it as unidentified"):
        assert text in page.text
    assert "script" not in page.tags


@pytest.mark.parametrize(
    ("way", "status"), [("suggested", "held"), ("own", "own"), ("always", "own"), ("hold", "held")]
)
def test_one_click_decides_a_line_and_a_second_click_adds_nothing(way, status, clerk, banked):
    page = Page(clerk.get("/bank"))
    first, head = click(clerk, page, STRANGER, way), banked.position().seq
    second = click(clerk, page, STRANGER, way)
    assert statuses(banked)[STRANGER] == status
    assert (banked.position().seq, second.url) == (head, first.url)


def test_a_persons_own_account_cannot_be_marked_as_always_the_funds(clerk):
    for ref, is_offered in ((STRANGER, True), (TOO_MUCH, False)):
        assert (
            '<button name="way" value="always"' in clerk.get(f"/bank-line?ref={ref}").text
        ) == is_offered


def test_a_payers_name_in_a_notice_is_not_taken_for_a_command(clerk):
    name = "A `pay` --close feeledger pay B"
    preview = post_statement(clerk, bank.entry("2024-02-08", "7.00", "B8", "BROKER", name=name))
    assert f"({name} {bank.IBANS['BROKER']}): it matches nobody" in preview.text


def test_always_decides_the_next_such_line_too(clerk, banked):
    click(clerk, Page(clerk.get("/bank")), CHARGE, "always")
    later = bank.entry("2024-03-06", "-16.00", "B5", text="Monthly account charge")
    assert post_statement(clerk, later).column("lines", "Status") == ["the fund's own"]


def test_a_click_on_a_stale_page_decides_nothing_until_it_is_seen_again(clerk, banked):
    page = Page(clerk.get("/bank"))
    banked.match(STRANGER, investor="ANNA")
    preview = click(clerk, page, STRANGER, "own")
    assert statuses(banked)[STRANGER] == "matched"
    assert "The book changed" in preview.text
    assert "This takes an earlier decision back." in preview.text


def test_ticked_lines_are_decided_together_after_a_preview(clerk, banked):
    page = Page(clerk.get(Page(clerk.get("/bank")).link("Tick all")))
    assert page.choices["ref"] == [STRANGER, CHARGE, TOO_MUCH]
    preview = send(clerk, page, "/match", {"ref": [STRANGER, CHARGE], "way": "own"})
    assert preview.column("lines", "Status")[:2] == ["the fund's own"] * 2
    assert statuses(banked)[CHARGE] == "open"
    send(clerk, preview, "/confirm")
    assert [line.ref for line in banked.bank(open=True)] == [TOO_MUCH]
    assert "no line is ticked" in send(clerk, page, "/match", {"way": "own"}, status=400).text


@pytest.mark.parametrize(("language", "typed"), [("en", "1,000.50"), ("cs", "1 000,50")])
def test_a_part_goes_to_an_investor_and_is_typed_as_the_page_spells_it(
    language, typed, banked, viewer_of
):
    clerk = viewer_of(banked.path, write=True, language=language)
    send(clerk, decide(clerk, STRANGER, way="investor", investor="BORIS", amount=typed), "/confirm")
    assert bank.owed(banked)["subscriptions BORIS"] == (1000.50, 0)
    assert banked.bank(open=True)[0].undecided == Decimal("499.50")


def test_an_investor_named_beside_another_way_is_refused(clerk):
    assert "choose one of the two" in decide(clerk, STRANGER, 400, way="own", investor="ANNA").text


def test_held_money_is_nobodys_until_it_is_matched_on_a_chosen_day(clerk, banked):
    banked.match(STRANGER, hold=True)
    assert "1,500.00 is held from 1 bank line" in Page(clerk.get("/today")).text
    assert ["Owner not known", "unidentified", "1,500.00"] in [
        row[:3] for row in Page(clerk.get("/owed")).tables["owed"]
    ]
    assert Page(clerk.get("/bank")).column("held", "Ref") == [STRANGER]
    preview = decide(clerk, STRANGER, way="investor", investor="BORIS", on="2024-02-20")
    send(clerk, preview, "/confirm")
    assert "unidentified" in bank.owed(banked, "2024-02-19")
    assert bank.owed(banked, "2024-02-20")["subscriptions BORIS"] == (1500, 0)


def test_a_line_can_claim_cash_that_was_posted_by_hand(clerk, banked):
    banked.post(events("2024-02-20 cash_in 1500.00 investor=BORIS ref=BY-HAND"))
    page = Page(clerk.get(f"/bank-line?ref={STRANGER}"))
    assert [way for way in page.choices["way"] if ":" in way] == ["cash:BY-HAND", "cash:C1"]
    assert Page(clerk.get("/bank")).column("unclaimed", "Ref") == ["C1"]
    send(clerk, decide(clerk, STRANGER, way="cash:BY-HAND"), "/confirm")
    assert (statuses(banked)[STRANGER], bank.owed(banked)["subscriptions BORIS"]) == (
        "matched",
        (1500, 0),
    )


def test_a_debit_can_be_given_to_a_payment_order(clerk, banked):
    (payment,) = banked.pay("2024-02-06").payments
    send(clerk, decide(clerk, TOO_MUCH, way=f"order:{payment.ref}"), "/confirm")
    assert bank.owed(banked)["payouts ANNA"] == (160, 160)


def test_deciding_again_after_a_close_asks_for_the_restatements_reason(clerk, banked):
    banked.match(STRANGER, hold=True)
    banked.match(CHARGE, TOO_MUCH, own=True)
    banked.amend(start="2024-02-01", set={"management_fee": "1.2%"})
    banked.post(events("2024-02-29 valuation 5445.00"), close=True)
    preview = decide(clerk, CHARGE, way="investor", investor="ANNA")
    assert "This is a restatement" in preview.text
    send(clerk, preview, "/confirm", status=400)
    send(clerk, preview, "/confirm", {"reason": "it was her payout"})
    assert banked.log()[-1].restatement == "it was her payout"


def test_a_refused_valuation_leads_to_each_open_line_and_can_then_be_posted(clerk, banked):
    assert "3 bank lines are open." in Page(clerk.get("/today")).text
    refused = upload(clerk, VALUATION)
    assert "--" not in refused.text.replace(ODD_TEXT, "")
    for ref in (STRANGER, CHARGE, TOO_MUCH):
        click(clerk, Page(clerk.get(refused.link(ref))), ref, "own")
    send(clerk, send(clerk, refused, "/post"), "/confirm")
    assert str(banked.status().last_valuation) == "2024-02-29"


def test_a_statement_adds_to_a_complete_day_only_with_consent_and_a_reason(clerk, banked):
    refused = post_statement(clerk, bank.entry("2024-02-06", "-1.00", "B9"))
    assert "disagrees with the book" in refused.text
    preview = send(clerk, refused, "/post", {"adds_lines": "true"})
    send(clerk, preview, "/confirm", {"reason": "the bank added a charge"})
    assert len(banked.bank()) == 5


def test_each_accounts_proof_leads_to_the_banks_closing_balance(clerk):
    assert Page(clerk.get("/bank")).tables["proofs"][1][3:] == [
        *("1,000.00", "3,000.00", "0.00", "0.00", "1,445.00", "5,445.00")
    ]


def test_lines_are_searched_in_their_text_and_downloaded_with_no_formula(clerk):
    page = Page(clerk.get("/bank-lines?search=hyperlink"))
    assert page.column("lines", "Ref") == [STRANGER]
    assert [row["party"] for row in read_csv(clerk.get(page.link("CSV")).text)] == [f"'{ODD_NAME}"]
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(clerk.get(page.link("Excel")).content))
    assert any(ODD_NAME in row for row in workbook.get_sheet_by_index(0).to_python())


def test_the_viewer_shows_the_lines_with_no_form_and_no_dead_link(banked, viewer_of):
    banked.match(CHARGE, own=True, always=True)
    pages = dict(crawl(viewer_of(banked.path), "/"))
    assert {"/bank", "/bank-lines", "/people"} <= pages.keys()
    assert ODD_TEXT in pages["/bank"].text
    assert not any(page.writing or "script" in page.tags for page in pages.values())


def test_a_past_state_of_the_workbench_offers_no_decision(clerk, banked):
    assert Page(clerk.get(f"/bank?known_at={banked.position().seq}")).writing == []


def test_an_events_page_offers_only_the_corrections_that_fit(clerk, banked):
    def offered(ref):
        page = Page(clerk.get("/event", params={"ref": ref}))
        return page.link("Correct") is not None, "/void" in page.actions

    person, cash = (
        next(entry.ref for entry in reversed(banked.log()) if entry.type == kind)
        for kind in ("person", "cash_in")
    )
    assert offered(person) == offered("LINE-20240202-1") == (False, False)
    assert offered(cash) == offered(STRANGER) == (False, True)
    assert offered("C1") == (True, True)


def test_a_book_without_the_term_has_only_a_pointer(bench):
    assert Page(bench.get("/today")).link("Bank") is None
    assert "bank_accounts" in Page(bench.get("/bank")).text

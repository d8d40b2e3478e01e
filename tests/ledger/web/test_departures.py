"""An exception to a limit, and an error that stands, in the workbench."""

from tests.ledger.web.support import Page, send, upload


def test_a_refusal_asks_for_the_reason_of_an_exception_and_the_log_shows_it(bench, own_fund):
    own_fund.amend(start="2024-02-21", set={"minimum_first": "1000"})
    refused = upload(bench, "date,type,investor,amount,ref\n2024-02-25,subscription,CYRIL,5,S9\n")
    assert "Reason for the exception" in refused.text
    preview = send(bench, refused, "/post", {"exception": "<b>staff</b>"})
    assert preview.column("rows", "Type") == ["subscription", "exception to a limit"]
    send(bench, preview, "/confirm")
    log = Page(bench.get("/log", params={"exceptions": "true"}))
    (details,) = log.column("log", "Details")
    assert all(each in details for each in ("<b>staff</b>", "S9", "Least first subscription"))


def test_a_preview_offers_to_let_a_small_error_stand(bench, own_fund):
    own_fund.amend(start="2024-02-21", set={"error_threshold": "0.5%"})
    fix = "date,type,amount,replaces\n2024-01-31,valuation,{},V1b\n"
    assert "Let the error stand" not in upload(bench, fix.format("4300.00")).text
    before, offer = own_fund.fees(), upload(bench, fix.format("4399.00"))
    assert offer.choices["lets_stand"] == ["true"]
    preview = send(bench, offer, "/post", {"lets_stand": "true"})
    assert preview.column("rows", "Type") == ["noted error"]
    send(bench, preview, "/confirm", {"reason": "a late coupon"})
    entry = own_fund.log()[-1]
    assert (entry.event.reason, entry.restatement, own_fund.fees()) == ("a late coupon", "", before)
    assert "2024-01-31" in Page(bench.get("/event", params={"ref": entry.ref})).column(
        "noted", "Date"
    )

"""A unit fund's tax and remainders, from Today to the bank's line."""

import io

from tests.ledger.bank.sample_bank import entry, owed
from tests.ledger.bank.test_tax_and_remainders import HISTORY, LINE, PEOPLE, TERMS, post_lines
from tests.ledger.web.support import Page, send, upload
from tests.support import events


def test_a_clerk_pays_the_tax_and_the_remainders_and_decides_a_line_as_tax(new_book, viewer_of):
    book = new_book(**TERMS)
    book.post(events(HISTORY))
    book.people(load=io.BytesIO(PEOPLE.encode()))
    clerk = viewer_of(book.path, write=True)
    today = Page(clerk.get("/today")).text
    assert "Withheld tax of 9.50 is to be paid. Remainders of 30.00 can be sent back." in today
    ticked = {"on": "2024-03-14", "format": "csv", "tax": "true", "remainders": "true"}
    preview = send(clerk, Page(clerk.get("/pay")), "/pay", ticked)
    assert preview.column("payments", "Amount")[:3] == ["540.50", "9.50", "30.00"]
    assert "The tax office" in preview.text
    receipt = send(clerk, preview, "/confirm")
    assert "The tax office" in Page(clerk.get(receipt.link("See the payment orders"))).text

    post_lines(book, entry("2024-03-15", "-9.50", "A"))
    form = Page(clerk.get("/bank-line", params={"ref": LINE}))
    send(clerk, send(clerk, form, "/match", {"way": "tax"}), "/confirm")
    assert "tax" not in owed(book)
    assert "the tax office" in Page(clerk.get("/bank-line", params={"ref": LINE})).text


def test_a_correction_s_preview_and_its_event_show_the_tax_and_the_units(new_book, viewer_of):
    book = new_book(**TERMS)
    book.post(events(f"{HISTORY}2024-03-12 subscription BORIS 1100"))
    clerk = viewer_of(book.path, write=True)
    preview = upload(clerk, "date,type,amount,replaces\n2024-03-12,valuation,1000.00,V1\n")
    figures = ["Cash, redemption", "Tax, redemption", "Units", "Units, subscription"]
    assert preview.column("deals", "Figure") == figures
    assert preview.column("deals", "Difference") == ["-40.50", "-9.50", "1", "1"]
    book.post(events("2024-03-12 valuation 1000 replaces=V1 ref=V2"), restate="wrong")
    page = Page(clerk.get("/event", params={"ref": "V2"}))
    assert page.column("deals", "Figure") == figures

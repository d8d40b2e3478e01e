"""Each document of both sample funds, in each language, has the book's figures and no English."""

import io
import re
import tempfile
from pathlib import Path

import pytest

from ledger import Ledger, Refused
from ledger.output.wording import catalogue, words_for
from tests.ledger.documents.pdfs import MARKUP, invoice, metadata, pages, statement, text_of
from tests.support import events

# Thousands, then decimals.
MARKS = {"en": ",.", "cs": " ,", "sk": " ,", "sl": ".,", "mk": ".,"}
OWN_WORDS = {
    "en": "Management fee",
    "cs": "Poplatek za správu",
    "sk": "Poplatok za správu",
    "sl": "Upravljavska provizija",
    "mk": "Надомест за управување",
}
USERS_TEXT = (
    r"Sample \w+ Fund|SAMPLE-\w+|[RS]-[\d-]+|ISIN \w+|EUR|CZK|Europe/ ?\w+|[0-9a-f]{12}|\b[AI]\b"
)


def contract_note(book, **options):
    with tempfile.TemporaryDirectory() as folder:
        return book.contract_notes(Path(folder), **options)[-1].read_bytes()


def documents(book, language):
    """Each PDF, and the figures that the listings give for it."""
    who = {"investor": "SAMPLE-01"}
    deals = book.deals("2025-01", **who)
    figures = [n for deal in deals for n in (deal.amount, deal.charge, deal.price, deal.units)]
    for row in book.fees("2025-01", **who):
        figures += [row.gain, row.management_fee, row.performance_fee, row.post_fee_nav]
    for line in book.units("2025-01", **who):
        figures += [line.opening, line.issued, line.redeemed, line.adjusted, line.closing]
    figures += [row.performance_fee_accrued for row in book.balances(**who)]
    figures += [balance.owed for balance in book.owed(**who)]
    yield statement(book, "SAMPLE-01", start="2025-01", language=language), figures

    last = [deal for deal in deals if deal.type == "redemption"][-1]
    note = contract_note(book, start=last.date, end=last.date, language=language, **who)
    yield note, [last.amount, last.cash, last.price, last.units, last.performance_fee]

    before, (nav,) = book.nav("2025-11", "2025-11")[-1], book.nav("2025-12", fee_days=True)
    charged = before.performance_fee_accrued + nav.performance_fee - nav.performance_fee_accrued
    figures = [nav.management_fee, charged, nav.performance_fee_accrued]
    figures += [balance.owed for balance in book.owed("2025-12") if balance.account == "fees"]
    yield invoice(book, "2025-12", language=language), figures


def english_in(text, language):
    """Our English phrases that the language has other words for. Macedonian has no Latin at all."""
    text = re.sub(USERS_TEXT, "", text)
    if language == "mk":
        return re.findall("[A-Za-z]+", text)
    theirs = " ".join(form for forms in words_for("documents", language).values() for form in forms)
    ours = " ".join(key.template for key in catalogue("documents", "en"))
    words = [
        set(re.findall(r"\w{3,}", re.sub(r"{\w+}", "", each).lower())) for each in (ours, text)
    ]
    return sorted(set.intersection(*words) - set(re.findall(r"\w+", theirs.lower())))


@pytest.mark.parametrize("language", MARKS)
@pytest.mark.parametrize("sample", ["demo_book", "classes_book"])
def test_the_books_own_figures_are_in_each_document(request, sample, language):
    marks = str.maketrans(",.", MARKS[language])
    with Ledger.open(request.getfixturevalue(sample), read_only=True) as book:
        for pdf, figures in documents(book, language):
            text = text_of(pdf)
            assert [n for n in figures if f"{n:,f}".translate(marks) not in text] == []
            assert OWN_WORDS[language] in text
            assert bool(english_in(text, "cs" if language == "en" else language)) == (
                language == "en"
            )


def letterhead(**keys):
    return io.BytesIO("".join(f"{key} = '{text}'\n" for key, text in keys.items()).encode())


@pytest.mark.parametrize("language", ["en", "mk"])
def test_users_text_stays_text_in_each_document(new_book, language):
    odd = "=1+1 {date} Total"  # a formula, a placeholder, and one of our own words
    book = new_book(name=MARKUP, classes={odd: {}})
    order = {"date": "2024-01-31", "type": "subscription", "investor": "#b*", "amount": "1"}
    book.post([order | {"class": odd, "ref": "<ref>_x_"}])

    def options():
        return {"language": language, "letterhead": letterhead(administrator=odd, address=MARKUP)}

    letters = [statement(book, "#b*", **options()), contract_note(book, **options())]
    for pdf in (*letters, invoice(book, "2024-01", **options())):
        assert text_of(pdf).count(MARKUP) >= 2
        assert text_of(pdf).count(odd) >= 2
    assert all("<ref>_x_" in text_of(pdf) and "#b*" in text_of(pdf) for pdf in letters)


def test_the_letterhead_is_on_the_page_and_the_flags_are_not(new_book, tmp_path):
    book = new_book(isin="US0378331005", language="cs")
    book.post(events("2024-01-31 subscription ANNA 100.00"))
    logo = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><circle r="4"/></svg>'
    (tmp_path / "logo.svg").write_text(logo)
    head = letterhead(administrator="Sample Admin", logo="logo.svg", legal_footer="Small print")
    (tmp_path / "head.toml").write_bytes(head.getvalue())
    pdf = statement(book, "ANNA", letterhead=tmp_path / "head.toml")
    assert all(each in text_of(pdf) for each in ("Sample Admin", "ISIN US0378331005", "Konečná"))
    assert all("Small print" in page.extract_text() for page in pages(pdf))
    assert "--" not in text_of(pdf)
    assert metadata(pdf).subject == "--as-of 2024-01-31 --letterhead head.toml --known-at 2"


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"address": "Somewhere"}, "names the sender"),
        ({"administrator": "A", "adress": "B"}, "no such key"),
        ({"administrator": "A" * 201}, "room for 200"),
        ({"administrator": "A", "logo": __file__}, "not a picture"),
    ],
)
def test_a_letterhead_that_cannot_be_used_is_refused(book, tmp_path, keys, cause):
    book.post(events("2024-01-31 subscription ANNA 100.00"))
    with pytest.raises(Refused, match=cause):
        book.statement(output=tmp_path / "out", letterhead=letterhead(**keys))
    assert not (tmp_path / "out").exists()

"""Each method's PDF and the factsheet, in every language, read back."""

import io
import re

import pytest

from ledger import Ledger, Refused
from tests.ledger.documents.pdfs import MARKUP, factsheet, metadata, pages, text_of
from tests.projections.reports.books import event, every, holding, month_ends, prices
from tests.support import terms_of

DOCUMENTS = ("sk", "mk", "si-kd", "si-monthly", "factsheet")
DECIMAL_MARKS = {"en": ".", "cs": ",", "sk": ",", "sl": ",", "mk": ","}
# Its names have no Latin letter, so that any in a Macedonian document are ours.
FUND, CLASS, SHARE = "Пример", "Б", "Акција"
SYMBOLS = {"CZK", "EUR", "TER", "PTR", "ISIN", "CZ", "p", "a"}
METHODS_WORDS = {
    ("sk", "sk"): ["Od vzniku fondu 31. 12. 2020", "Výpočet ku dňu 31. 1. 2024", "% p.a."],
    ("sk", "cs"): ["Poslední 3 roky", "Posledních 5 let", "Poslední 3 měsíce"],
    ("mk", "mk"): ["Ризична класа", "Стапка на принос по удел", "стандардна девијација"],
    ("mk", "sl"): ["Zadnji 2 leti", "Zadnjih 5 let"],
    ("si-kd", "sl"): ["Stopnja obrata naložb", "Celotni stroški poslovanja"],
    ("si-monthly", "sl"): ["Deset največjih naložb na dan 31.01.2024", "Kumulativna donosnost"],
    ("factsheet", "cs"): ["Poplatek za správu", "Výkonnostní poplatek", "% p.a."],
}


def publish(book, document, **options):
    if document == "factsheet":
        return factsheet(book, **options)
    book.report(document, output=(file := io.BytesIO()), **options)
    return file.getvalue()


@pytest.fixture(scope="module")
def fund(tmp_path_factory):
    """Three years of two classes, with accrued fees, a split, a rebate and most other things."""
    bands = [{"above": "0", "rate": "2%"}, {"above": "500000", "rate": "1%"}]
    terms = terms_of(
        name=FUND,
        fee_period="quarterly",
        performance_period="yearly",
        performance_fee=[{"above": "0%", "rate": "10%"}],
        exit_charge=[{"within_months": 12, "rate": "2%"}],
        classes={CLASS: {"management_fee": bands, "isin": "CZ0008019106"}, "В": {}},
    )
    own, days = {"class": CLASS}, [*every(7, "2021-01-08", "2024-01-26"), "2024-01-31"]
    with Ledger.create(tmp_path_factory.mktemp("fund") / "fund.db", terms) as book:
        book.post(
            [
                event("2020-12-31", "subscription", 1_500_000, investor="1", **own),
                event("2020-12-31", "subscription", 500_000, investor="2", **{"class": "В"}),
                *(
                    event(day, "valuation", 2_000_000 + 9000 * n + 30_000 * (n % 3))
                    for n, day in enumerate(days)
                ),
                *(
                    event(day, "index", 25, name="EUR")
                    for day in month_ends("2023-01-01", days[-1])
                ),
                event("2022-03-01", "split", 2, **own),
                event("2023-06-30", "rebate", 700, investor="1", **own),
                event("2023-06-30", "expense", 9000, category="audit"),
                event("2023-06-30", "trade", 900_000, side="buy", name=SHARE),
                holding("2023-06-30", SHARE, 700_000, "fund", ter="1%"),
                holding("2024-01-31", SHARE, 2_900_000),
            ]
        )
        yield book


def figures_of(book, document):
    """Those that the document must show, from the tables of `report`."""

    def report(method, **options):
        return book.report(method, share_class=CLASS, **options)

    if document == "mk":
        return report("mk", publish=True) + report("mk", publish=True, quarter="2024Q1")
    if document != "factsheet":
        return report(document)
    costs = [row for row in report("si-kd") if row.unit == "%" and row.figure[:3] in ("ter", "ptr")]
    yearly = [row for row in report("sk") if (row.figure, row.period) == ("return_pa", "3Y")]
    return [*report("si-monthly"), *costs, *yearly]


def numbers_in(text, mark):
    """Every number with decimals, whatever parts its thousands."""
    whole = r"-?\d{1,3}(?:[ ,.]\d{3})*"
    found = re.findall(rf"(?<![\d{mark}])({whole})[{mark}](\d+)", text.replace("−", "-"))
    # A footnote's mark may follow the last digit.
    return {f"{re.sub('[ ,.]', '', left)}.{right[:n]}" for left, right in found for n in (2, 4)}


@pytest.mark.parametrize("language", DECIMAL_MARKS)
@pytest.mark.parametrize("document", DOCUMENTS)
def test_a_document_has_the_books_figures_in_the_languages_own_words(fund, document, language):
    pdf = publish(fund, document, language=language, share_class=CLASS)
    text = text_of(pdf)
    shown = [row for row in figures_of(fund, document) if row.unit != "class"]
    expected = {f"{row.value:f}" for row in shown if row.value is not None}
    assert len(expected) >= 8
    assert expected - numbers_in(text, DECIMAL_MARKS[language]) == set()
    assert f"{CLASS} · ISIN CZ0008019106" in text
    assert [
        words for words in METHODS_WORDS.get((document, language), []) if words not in text
    ] == []
    assert len(pages(pdf)) == 1
    if language == "mk":
        assert latin_words(text, fund) <= SYMBOLS


def latin_words(text, book):
    return set(re.findall("[A-Za-z]+", text.replace(book.position().hash[:12], "")))


@pytest.mark.parametrize("document", DOCUMENTS)
def test_the_reasons_for_missing_figures_are_translated_too(new_book, document):
    book = new_book(name=FUND, language="mk", risk_proxy="И")
    book.post(prices({"2023-11-15": 100, "2023-12-20": 101, "2024-01-31": 102}, series="nav"))
    text = text_of(publish(book, document))
    assert "15 ное. 2023" in text
    assert latin_words(text, book) <= SYMBOLS


def test_the_slovak_document_marks_a_fund_under_a_year_old(book):
    book.post(prices(dict.fromkeys(month_ends("2022-12-31", "2023-12-31"), 100)))
    young, grown = (text_of(publish(book, "sk", as_of=day)) for day in ("2023-11", "2023-12"))
    assert young.count("For client reports only, as the fund is under a year old") == 1
    assert "client" not in grown
    assert "p.a." not in young + grown


def test_an_investment_companys_document_is_on_market_prices(book):
    book.post(prices({"2022-12-31": 100, "2023-12-31": 110}))
    book.post(prices({"2022-12-31": 80, "2023-12-31": 92}, series="market"))
    text = text_of(publish(book, "si-kd", series="market"))
    assert "31 Dec 2022 31 Dec 2023 15.00%" in text
    assert "from the share's market prices" in text


def test_a_long_history_runs_over_pages_that_each_have_its_head_and_several_rows(book):
    book.post(prices({day: 100 + day.day % 3 for day in every(7, "2021-01-01", "2023-12-31")}))
    texts = [page.extract_text() for page in pages(publish(book, "mk", history=True))]
    rows = [len(re.findall(r"^\d+\s\w+\s202\d \d+\s\w+\s202\d", text, re.M)) for text in texts]
    assert len(texts) > 1
    assert min(rows) >= 5
    assert all("Measured" in text for text in texts)


def test_a_fund_rewords_labels_notes_and_the_templates_own_words(fund):
    wording = """
        "Stopnja obrata naložb (PTR)" = "Obrat"
        "of the whole fund" = "za ves sklad"
        "{count} week" = ["{count} a", "{count} b", "{count} c", "{count} tedn."]
        "Page {n} of {all}" = "List {n}/{all}"
    """
    options = {"language": "sl", "share_class": CLASS, "wording": io.BytesIO(wording.encode())}
    text = text_of(publish(fund, "si-kd", **options))
    assert [
        each for each in ("Obrat 31.", "Za ves sklad.", "52 tedn.", "List 1/1") if each not in text
    ] == []
    assert "Stopnja" not in text


def test_the_swiss_group_separator_survives(new_book):
    book = new_book(locale="de_CH", management_fee="0%")
    book.post([event("2023-12-31", "subscription", "12345678.90", investor="A")])
    assert "12'345'678.90" in text_of(publish(book, "si-monthly")).replace("’", "'")


@pytest.mark.parametrize("document", ["sk", "mk", "si-kd"])
def test_users_text_is_never_markup(new_book, document):
    book = new_book(name=MARKUP)
    book.post(prices({"2023-12-31": 100}))
    assert MARKUP in text_of(publish(book, document))


def test_the_command_writes_a_pdf_whose_flags_make_it_again(fund, feeledger, tmp_path):
    first, again = tmp_path / "first.pdf", tmp_path / "again.pdf"
    asked = ("report", fund.path, "mk", "--quarter", "2023Q4", "--class", CLASS, "--language", "mk")
    assert feeledger(*asked, "-o", first).status == 0
    flags = metadata(first.read_bytes()).subject.split()
    assert feeledger("report", fund.path, "mk", *flags, "-o", again).status == 0
    assert first.read_bytes() == again.read_bytes()


def test_the_factsheets_command_takes_a_class(fund, feeledger, tmp_path):
    assert feeledger("factsheet", fund.path, "--class", "В", "-o", tmp_path / "a.pdf").status == 0
    [price] = fund.prices("2024-01-31", share_class="В")
    assert f"{price.price} on 31 Jan 2024" in text_of((tmp_path / "a.pdf").read_bytes())


@pytest.mark.parametrize(
    ("options", "cause"), [({}, "several classes"), ({"share_class": "Z"}, "no such class")]
)
def test_a_refused_document_writes_no_file(fund, tmp_path, options, cause):
    with pytest.raises(Refused, match=cause):
        fund.report("sk", output=tmp_path / "sk.pdf", **options)
    assert list(tmp_path.iterdir()) == []


def test_a_language_without_a_document_is_refused(fund):
    with pytest.raises(Refused, match="--language: only the PDF takes this"):
        fund.report("sk", language="sk", share_class=CLASS)

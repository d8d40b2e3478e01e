"""Terms, someone else's figures, and investors' names."""

import datetime as dt
from decimal import Decimal

import pytest

from events.problems import Refused
from ledger.reading import read_figures, read_names, read_terms
from tests.ledger.reading.support import ROOT, reading, xlsx

TERMS = '# Podmínky\nname = "Český fond"\nlocale = "cs"\ninitial_price = 100.10\n'
STATED = {"name": "Český fond", "locale": "cs", "initial_price": Decimal("100.10")}
DAY = dt.date(2024, 1, 31)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1250"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_terms_are_read_in_any_encoding_and_line_end(encoding, end):
    assert read_terms(TERMS.replace("\n", end).encode(encoding), "terms") == STATED


def test_legacy_terms_without_a_locale_need_the_flag():
    content = 'name = "Český fond"'.encode("cp1250")
    with pytest.raises(Refused, match=r"'Český fond' in cp1250.*--encoding"):
        read_terms(content, "terms")
    assert read_terms(content, "terms", "1250") == {"name": "Český fond"}


def test_a_stray_byte_in_a_comment_is_harmless():
    assert read_terms(b'# \xe8\nname = "A"', "terms") == {"name": "A"}


def test_the_case_of_keys_and_choices_is_forgiven_but_not_that_of_names_or_ids():
    text = 'Name = "Monthly"\nfee_period = "Monthly"\n[investors.Name]\nHurdle = "SOFT"\n'
    assert read_terms(text.encode(), "terms") == {
        "name": "Monthly",
        "fee_period": "monthly",
        "investors": {"Name": {"hurdle": "soft"}},
    }


def test_a_key_in_two_cases_is_not_merged():
    assert read_terms(b'Name = "A"\nname = "B"', "terms") == {"Name": "A", "name": "B"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('name = "A"\nmanagement_fee = 1%', "not TOML.*line 2"),
        ("a = " + "[" * 5000, "nesting"),
        ("a." * 5000 + "b = 1", "nesting"),
        ("a = 1e" + "9" * 30, "not TOML"),
    ],
    ids=["syntax", "arrays", "keys", "exponent"],
)
def test_broken_terms_are_refused(text, cause):
    with pytest.raises(Refused, match=cause):
        read_terms(text.encode(), "terms")


def test_our_own_fees_are_read_as_figures_without_a_notice():
    text = (
        "date,investor,status,gain,weight,post_fee_nav,units\n"
        "2024-01-31,'=A,final,-1.50,0.5,100.123456,1.000\n"
    )
    found = reading(text, read=read_figures)
    figures = {"gain": Decimal("-1.50"), "post_fee_nav": Decimal("100.123456")}
    figures |= {"weight": Decimal("0.5"), "units": 1}
    assert found.rows == [(2, {"date": DAY, "investor": "=A", **figures})]
    assert found.notices == found.problems == []


def test_every_row_of_a_funds_expected_fees_is_read():
    content = (ROOT / "fixtures/monthly/expected-fees.csv").read_bytes()
    assert len(reading(content, read=read_figures).rows) == len(content.splitlines()) - 1


def test_figures_are_read_from_a_sheet_with_titles_and_a_total():
    rows = [["Fund"], ["As of", DAY], [], ["Date", "Investor", "Post-fee NAV"]]
    rows += [[DAY, 1001, 10.5], [DAY, "B", 2], [DAY, "Total", 12.5]]
    found = reading(xlsx(rows), read=read_figures)
    assert [(row["investor"], row["post_fee_nav"]) for _, row in found.rows] == [
        ("1001", Decimal("10.5")),
        ("B", 2),
    ]


def test_figures_need_a_date_an_investor_and_a_figure():
    with pytest.raises(Refused, match="no post_fee_nav column"):
        reading("date,investor,score\n2024-01-31,A,1\n", read=read_figures)
    found = reading("date,investor,gain\n,A,1\n2024-01-31,A,-\n", read=read_figures)
    assert [(each.row, each.field) for each in found.problems] == [(2, "date"), (3, "gain")]


def test_names_keep_their_ids_and_lines_of_address():
    text = 'Investor;Name;Address\r\n007;Total Sample;"Street 1\r\nTown"\r\nB;Other;\r\nC;;\r\n'
    found = reading(text, read=read_names)
    assert found.rows == [
        (2, {"investor": "007", "name": "Total Sample", "address": "Street 1\nTown"}),
        (4, {"investor": "B", "name": "Other"}),
    ]
    assert [(problem.row, problem.field) for problem in found.problems] == [(5, "name")]


@pytest.mark.parametrize("text", ['name = "A"\n[investors.Čech]\n', 'name\xa0= "A"\n'])
def test_terms_whose_syntax_is_broken_by_their_encoding_say_so(text):
    with pytest.raises(Refused, match=r"not UTF-8.*--encoding"):
        read_terms(text.encode("cp1250"), "terms")

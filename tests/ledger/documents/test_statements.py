"""Statements, read back out of their PDFs. The figures are the fixtures' and the method's."""

import io
import re
from decimal import localcontext

import pytest

from ledger import Ledger, ReadOptions, Refused
from tests.ledger.documents.pdfs import MARKUP, monthly, pages, statement, text_of
from tests.support import FIXTURES, events, read_csv


def names_file(text, encoding="utf-8"):
    return io.BytesIO(f"investor,name,address\n{text}\n".encode(encoding))


def test_the_methods_example_is_worked_through_tier_by_tier(new_book):
    book = monthly(new_book)
    text = text_of(statement(book, "ANNA", start="2024-01", as_of="2024-01"))
    for expected in (
        "Opening value on 31 Dec 2023 1,000,000.00 Gain or loss before fees +30,000.00 "
        "Management fee -858.33 Performance fee -2,779.92 "
        "Closing value on 31 Jan 2024 1,026,361.75",
        "Gain measured for the fee 29,141.67",
        # 1.15^(1/12) = 1.011714916920 and 1.25^(1/12) = 1.018769265122
        "Above 15% a year 11,714.92 7,054.35 10% 705.43",
        "Above 25% a year 18,769.27 10,372.40 20% 2,074.48",
        "Performance fee, rounded 2,779.92",
        "2.64% money-weighted, not annualised",
        f"Log position 14, hash {book.position().hash[:12]}",
    ):
        assert expected in text
    assert "rovisional" not in text


def test_every_deal_and_period_is_listed(new_book):
    text = text_of(statement(monthly(new_book), "BORIS"))
    assert re.search(r"28 Mar 2024 Redemption E07 [\d.]+ [\d.,]+ 100,000.00 0.00 -100,000.00", text)
    for row in read_csv((FIXTURES / "monthly" / "expected-fees.csv").read_text()):
        if row["investor"] == "BORIS":
            line = "{gain} {management_fee} {performance_fee} {post_fee_nav}".format(**row)
            assert line in text.replace(",", "")


def test_accrued_figures_are_provisional_and_waiting_orders_are_listed(book):
    book.post(FIXTURES / "daily" / "events.csv")
    text = text_of(statement(book, "ANNA", start="2024-06", as_of="2024-06-16"))
    assert "Closing value on 10 Jun 2024 (provisional) 1,016,784.09" in text
    assert "3,215.91 is accrued" in text  # 283.33 + 2,932.58
    assert "accrued on 10 Jun 2024, and not yet charged" in text
    assert "15 Jun 2024 Redemption E04 200,000.00" in text


def test_a_fee_paid_on_leaving_is_explained(book):
    book.post(FIXTURES / "daily" / "events.csv")
    text = text_of(statement(book, "BORIS", start="2024-07"))
    assert "Redemption, 9 Jul 2024: it took 530,483.69" in text
    assert "paid 1,850.68 of the 1,850.68" in text


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ({"performance_fee": []}, "Your terms have no performance fee"),
        # 20% of the whole 29,141.67
        ({"hurdle": "soft"}, "Performance fee, rounded 5,828.33 The whole gain pays"),
        ({"performance_fee_on": "before_management_fee"}, "Gain measured for the fee 30,000.00"),
    ],
)
def test_the_working_follows_the_investors_own_terms(new_book, terms, expected):
    book = monthly(new_book, investors={"ANNA": terms})
    assert expected in text_of(statement(book, "ANNA", as_of="2024-01"))


def test_a_loss_under_the_high_water_mark_is_shown(new_book):
    book = new_book(high_water_mark=True, management_fee="0%")
    book.post(
        events("""
            2023-12-31 opening ANNA 1000.00 300.00
            2024-01-31 valuation 1100.00
        """)
    )
    text = text_of(statement(book, "ANNA"))
    assert "Balance taken over +1,000.00" in text
    assert "high-water mark 300.00 Gain measured for the fee -200.00" in text
    assert "you carry a loss of 200.00" in text


@pytest.fixture
def yearly(new_book):
    """The pool gains 10% in January and the index 4%. Nothing moves after that."""
    book = new_book(
        settlement="posted",
        performance_period="yearly",
        management_fee="0%",
        performance_fee=[{"above": "0%", "rate": "20%"}],
        benchmark="INDEX",
        classes={"A": {"isin": "US0378331005"}, "B": {"initial_price": "1"}},
    )
    book.post(
        events("""
            2023-12-31 index 100 name=INDEX
            2023-12-31 subscription ANNA 1000.00 class=A
            2023-12-31 cash_in 900.00 investor=ANNA
            2024-01-31 index 104 name=INDEX
            2024-01-31 valuation 1100.00
            2024-02-29 index 104 name=INDEX
            2024-02-29 valuation 1100.00
            2024-02-29 redemption ANNA 25% class=A ref=R
            2024-02-29 transfer ANNA ANNA 272.00 class=A to_class=B ref=X
            2024-03-05 transfer ANNA BORIS 40% class=B
            2024-03-05 subscription BORIS 5.00 class=A
        """)
    )
    return book


def test_each_class_has_its_part_and_what_is_owed_is_said_once(yearly):
    text = text_of(statement(yearly, "ANNA", start="2024-02", as_of="2024-03"))
    for expected in (
        "Class A · ISIN US0378331005",
        "Class A 544.00 Class B 272.00 Total 816.00",
        "Still to be paid to you 272.00 Still to be paid by you 100.00",
        # 20% of 1,100 - 1,040 had accrued, and half of the holding left.
        "Switches to other classes -272.00 Redemptions, after any charge -272.00",
        "Performance fee 12.00 0.00 6.00 6.00",
        "At the end 10.0000 0.0000 5.0000 0.0000 5.0000",
        "1,000.00 less what the index INDEX earned on that 40.00 Gain measured for the fee 60.00",
        "accrued on 29 Feb 2024, and not yet charged",
        "Switches from other classes +272.00",
        "5 Mar 2024 Transfer out, Class B 40% of the holding",
    ):
        assert expected in text
    assert text.count("Still to be paid to you") == 1


def test_a_statement_can_be_of_one_class(yearly):
    text = text_of(statement(yearly, "ANNA", share_class="B"))
    assert "Class B" in text
    assert "Class A" not in text
    with pytest.raises(Refused, match="no such class"):
        statement(yearly, "ANNA", share_class="C")


def test_a_return_that_could_mislead_gives_way_to_the_gain(new_book):
    book = new_book(management_fee="0%", performance_fee=[])
    rows = events("""
        2020-01-31 subscription ANNA 1000.00
        2020-03-31 valuation 1500.00
        2020-03-31 redemption ANNA all
        2023-01-31 subscription ANNA 10000.00
        2024-01-31 valuation 7500.00
    """)
    book.post(rows, accept_move=True)
    text = text_of(statement(book, "ANNA"))
    assert "-18.18% not annualised" in text
    assert "after fees, -2,000.00, divided by all that went in, 11,000.00" in text
    assert "money-weighted" not in text


def test_no_page_is_left_with_a_line_or_two(demo_book):
    with Ledger.open(demo_book, read_only=True) as book:
        starts = (f"2023-{month:02}" for month in range(4, 12))
        made = [pages(statement(book, "SAMPLE-01", start=start)) for start in starts]
    assert {len(each) for each in made} == {2, 3}  # so these straddle a page's end
    lines = [len(page.extract_text().splitlines()) for each in made for page in each]
    assert min(lines) >= 2 + 6  # with the running head and the footer


def test_a_statement_shows_nothing_of_another_investor(new_book):
    book = new_book(management_fee="0%", performance_fee=[])
    book.post(
        events("""
            2023-12-31 subscription ANNA 1000.00
            2023-12-31 subscription BORIS 7777.00 ref=HIS-ORDER
            2024-01-31 valuation 8777.00
            2024-01-31 transfer BORIS ANNA 111.00 ref=FROM-BORIS
            2024-02-29 valuation 8777.00
        """)
    )
    names = names_file("ANNA,Sample One,\nBORIS,Sample Two,Other Street")
    pdf = statement(book, "ANNA", names=names)
    text = text_of(pdf)
    assert "Transfers in +111.00" in text
    for theirs in ("BORIS", "HIS-ORDER", "Sample Two", "Other Street", "7,777", "7,666", "8,777"):
        assert theirs not in text
    assert b"BORIS" not in pdf


@pytest.mark.parametrize(
    ("terms", "amount", "expected"),
    [
        ({"locale": "cs"}, "9999999999999999.99", "31. 12. 2023 9 999 999 999 999 999,99"),
        ({"locale": "mk"}, "1234567.89", "31 дек. 2023 г. 1.234.567,89"),
        ({"locale": "en_IN"}, "1234567.89", "31 Dec 2023 12,34,567.89"),
        ({"locale": "zh", "currency": "JPY"}, "1234567", "2023-12-31 1,234,567 "),
        ({"currency": "KWD"}, "1234.500", "31 Dec 2023 1,234.500"),
    ],
)
def test_the_locale_spells_every_digit_whatever_the_decimal_context(
    new_book, terms, amount, expected
):
    book = new_book(**terms)
    book.post(events(f"2023-12-31 subscription ANNA {amount}"))
    with localcontext(prec=3):
        text = text_of(statement(book, "ANNA"))
    assert f"Closing value on {expected}" in text
    assert "no rate can be found" in text


def test_every_page_of_a_long_statement_has_the_footer(demo_book):
    with Ledger.open(demo_book, read_only=True) as book:
        read, head = pages(statement(book, "SAMPLE-01")), book.position()
    assert len(read) > 2
    for number, page in enumerate(read, 1):
        assert head.hash[:12] in page.extract_text()
        assert f"Page {number} of {len(read)}" in page.extract_text()


def test_names_come_from_a_file_and_are_never_markup(new_book):
    quoted = MARKUP.replace('"', '""')
    names = names_file(f'ANNA,Šťastná Křížová,"{quoted}\nŽďár"', "cp1250")
    options = ReadOptions(encoding="cp1250")
    text = text_of(statement(monthly(new_book), "ANNA", names=names, options=options))
    assert f"Šťastná Křížová {MARKUP} Žďár" in text


def test_missing_names_and_letters_are_pointed_out(new_book, tmp_path, feeledger):
    (names := tmp_path / "names.csv").write_bytes(names_file("ANNA,見本,\nBORIS,B,").getvalue())
    done = feeledger("statement", monthly(new_book).path, "--names", names, "-o", tmp_path / "out")
    assert done.status == 0
    assert "the names file lacks 'CYRIL'" in done.err
    assert "fonts lack letters of '見本'" in done.err
    names.write_bytes(names_file("ANNA,A,").getvalue())
    done = feeledger("statement", monthly(new_book).path, "--names", names, "-o", tmp_path / "more")
    assert "the names file lacks 'BORIS', 'CYRIL'," in done.err


def test_two_names_for_one_investor_are_refused(new_book, tmp_path):
    with pytest.raises(Refused, match="row 3"):
        monthly(new_book).statement(output=tmp_path / "out", names=names_file("ANNA,A,\nANNA,B,"))
    assert not (tmp_path / "out").exists()


def test_everyones_statements_come_from_one_replay_with_progress(new_book, tmp_path):
    book, reports = monthly(new_book), []
    with Ledger.open(book.path, progress=lambda *report: reports.append(report)) as watched:
        paths = watched.statement(output=tmp_path / "out")
    assert [path.name for path in paths] == ["ANNA.pdf", "BORIS.pdf", "CYRIL.pdf"]
    assert [report[:2] for report in reports].count(("Replaying", 0)) == 1
    assert [done for task, done, _ in reports if task == "Writing statements"] == [0, 1, 2, 3]
    assert paths[1].read_bytes() == statement(book, "BORIS")


def test_no_id_makes_a_path_or_takes_anothers_file(book, tmp_path):
    ids = ["anna", "ANNA", "../up", "a/b", "a\\b", "a-b", "NUL", "Ж" * 128]
    order = {"date": "2024-01-31", "type": "subscription"}
    rows = [order | {"investor": each, "amount": f"{n}77.00"} for n, each in enumerate(ids, 1)]
    book.post(rows, new_investors=ids)
    paths = book.statement(output=tmp_path / "out")
    assert sorted(paths) == sorted((tmp_path / "out").iterdir())
    assert len({path.name.lower() for path in paths}) == len(ids)
    for investor, path in zip(sorted(ids), paths, strict=True):
        assert re.fullmatch(r"a-b\.pdf|[\w-]+\+[0-9a-f]{16}\.pdf", path.name)
        assert f"paid in +{ids.index(investor) + 1}77.00" in text_of(path)


@pytest.mark.parametrize(
    ("investor", "dates", "cause"),
    [
        ("DORA", {}, "no live order names this investor"),
        ("CYRIL", {"start": "2024-06"}, "CYRIL neither held nor dealt"),
        ("ANNA", {"start": "2024-07"}, "no valuation day"),
        (None, {"as_of": "2023-11"}, "no valuation day"),
        ("ANNA", {"start": "2024-03", "as_of": "2024-02"}, "Swap the dates"),
    ],
)
def test_a_statement_of_nothing_is_refused(new_book, tmp_path, investor, dates, cause):
    with pytest.raises(Refused, match=cause):
        monthly(new_book).statement(investor, output=tmp_path / "out", **dates)
    assert not (tmp_path / "out").exists()

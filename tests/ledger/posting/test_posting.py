import datetime as dt
import decimal
import io
from decimal import Decimal

import pytest
from freezegun import freeze_time

from ledger import Ledger, Refused, Subscription, Valuation
from tests.support import FIXTURES, events, figures
from tests.tampering import as_stored

LAUNCH = "2023-12-31 subscription ANNA 1000 ref=S1\n2024-01-10 valuation 1000 ref=V1\n"


@pytest.fixture
def running(book):
    book.post(events(LAUNCH))
    return book


def csv_file(tmp_path, name, *rows):
    (tmp_path / name).write_text("\n".join(["date,type,investor,amount", *rows]))
    return tmp_path / name


def test_a_receipt_counts_rows_orders_and_the_fees_of_closed_periods(book):
    receipt = book.post(FIXTURES / "daily" / "events.csv")
    assert (receipt.added, receipt.duplicates, receipt.dealt, receipt.pending) == (12, 0, 5, 1)
    columns = ("period", "fee_day", "management_fee", "performance_fee", "price")
    assert [figures(closed, *columns) for closed in receipt.closed] == [
        ("2024-05", "2024-05-31", "0.00", "0.00", "100.0000"),
        ("2024-06", "2024-06-28", "1108.68", "7338.36", "103.8328"),
    ]


def test_paths_files_events_and_dicts_can_all_be_posted(book, tmp_path):
    receipt = book.post(
        [str(csv_file(tmp_path, "a.csv", "2024-01-02,subscription,A,1"))],
        io.BytesIO(b'{"date":"2024-01-02","type":"subscription","investor":"B","amount":0.1}'),
        Subscription(date=dt.date(2024, 1, 2), investor="C", amount=Decimal(3)),
        iter(
            [
                {
                    "date": "2024-01-02",
                    "type": "subscription",
                    "investor": "D",
                    "amount": 4,
                    "note": None,
                }
            ]
        ),
    )
    assert receipt.added == 4
    assert [str(row.post_fee_nav) for row in book.balances()] == ["1.00", "0.10", "3.00", "4.00"]


def test_a_float_is_refused_as_a_dict_and_as_an_event(running):
    with pytest.raises(Refused, match=r"row 1, amount '1000\.1': a float"):
        running.post({"date": "2024-01-11", "type": "valuation", "amount": 1000.1})
    with pytest.raises(ValueError, match="a float"):
        Valuation(date="2024-01-11", amount=1000.1)


def test_the_caller_s_decimal_context_changes_nothing(book):
    with decimal.localcontext(prec=3, rounding=decimal.ROUND_DOWN, traps=[decimal.Inexact]):
        book.post(FIXTURES / "daily" / "events.csv")
        assert str(book.fees()[-1].post_fee_nav) == "520789.43"
        assert str(book.explain("BORIS", "2024-06")[-1].value) == "520789.43"


def test_the_same_ref_with_the_same_content_is_a_duplicate(running):
    receipt = running.post(events(LAUNCH.replace("1000", "1000.0")))
    assert (receipt.added, receipt.duplicates, receipt.notices) == (0, 2, ())


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("2024-01-11 valuation 1001 ref=V1", "ref 'V1': this ref already stands for other content"),
        ("2024-01-11 close ref=X\n2024-01-11 valuation 1 ref=X", "row 2, ref 'X'"),
        ("2024-01-10 valuation 1001 ref=V0", "second valuation: V0 and V1"),
        ("2024-01-10 redemption ANNA 1000", "ANNA has only 999.73 after fees"),
        ("2024-01-10 redemption NOBODY 1", "investor 'NOBODY': NOBODY holds nothing"),
        ("2024-01-12 redemption NOBODY all", "NOBODY holds nothing"),
        ("2024-01-12 redemption ANNA 5000", "cannot meet a redemption of 5,000.00"),
        ("2024-01-12 redemption ANNA 600 ref=A\n2024-01-12 redemption ANNA 600 ref=B", "row 2"),
        ("2024-01-12 transfer ANNA BORIS 5000", "cannot meet a transfer"),
        ("2024-01-11 valuation 1200.01", "moves +20.00%"),
        ("2024-01-11 valuation 100", "--accept-move"),
        ("2024-01-11 subscription anna 5", "--new-investor 'anna'"),
        ("2024-01-11 subscription 'INV 07' 5\n2024-01-11 subscription ÍNV7 5", "'INV 07' only in"),
        ("2024-01-11 subscription \u0410NNA 5", "differs from 'ANNA' only in"),
        ("2199-01-31 valuation 1000", "after tomorrow"),
        ("2024-01-12 opening BORIS 5", "belongs on the launch day"),
        ("2024-01-12 distribution 5000", "dividend of one unit"),
        ("2199-01-31 close", "has not begun"),
        (
            "2024-01-11 price 5 series=market\n2024-01-11 price 6 series=market",
            "second market price",
        ),
    ],
)
def test_a_refused_batch_names_the_cause_and_writes_nothing(running, text, said):
    before = as_stored(running)
    with pytest.raises(Refused) as refusal:
        running.post(events(f"{text}\n2024-01-10 expense 1 audit ref=GOOD"))
    assert said in str(refusal.value)
    assert as_stored(running) == before
    assert running.post(events("2024-01-10 expense 2 audit ref=GOOD")).added == 1


def test_every_bad_row_of_every_file_is_listed(running, tmp_path):
    first = csv_file(tmp_path, "a.csv", "2024-01-11,valuation,,-1", "2024-01-12,subscription,,5")
    second = csv_file(tmp_path, "b.csv", "2024-01-13,valuation,,1000", "2024-01-13,gift,A,5")
    with pytest.raises(Refused) as refusal:
        running.post(first, tmp_path / "missing.csv", second)
    assert [(problem.file[-5:], problem.row) for problem in refusal.value.problems] == [
        *(("a.csv", 2), ("a.csv", 3), ("g.csv", None), ("b.csv", 3)),
    ]


def test_a_new_order_cannot_take_what_a_waiting_one_needs(running):
    running.post(events("2024-01-12 redemption ANNA 900 ref=B"))
    with pytest.raises(Refused, match="would leave B short"):
        running.post(events("2024-01-12 redemption ANNA 900 ref=A"))


def test_a_waiting_order_that_a_rise_could_cover_is_taken_with_a_notice(running):
    (notice,) = running.post(events("2024-01-12 redemption ANNA 1050 ref=R1")).notices
    assert "R1 will deal as `all`" in notice


def test_two_equal_orders_in_a_file_are_two_orders_and_posting_it_again_adds_none(book, tmp_path):
    file = csv_file(tmp_path, "a.csv", *["2024-01-02,subscription,ANNA,5"] * 2)
    assert book.post(file).added == 2
    again = book.post(file)
    assert (again.added, again.duplicates, again.notices) == (0, 2, ())


def test_an_order_without_a_ref_that_equals_one_from_another_file_is_listed(book, tmp_path):
    order = "2024-01-02,subscription,ANNA,5"
    book.post(csv_file(tmp_path, "a.csv", order))
    (notice,) = book.post(
        csv_file(tmp_path, "b.csv", "2024-01-02,subscription,BORIS,5", order)
    ).notices
    assert "b.csv, row 3: skipped ANNA's subscription of 5.00" in notice
    assert "from a.csv" in notice


def test_a_move_of_exactly_the_limit_passes_and_a_larger_one_is_recorded(running):
    running.post(events("2024-01-11 valuation 1200"))
    running.post(events("2024-01-12 valuation 600"), accept_move=True)
    running.post(events("2024-01-13 valuation 600"))
    assert [entry.accepted_move for entry in running.log()[-3:]] == [False, True, False]


def test_a_distribution_between_the_last_published_price_and_the_launch_is_pointed_out(book):
    book.post(events("2023-12-01 price 100\n2023-12-15 distribution 5"))
    (notice,) = book.post(events(LAUNCH)).notices
    assert "Post the published price of the launch day, 2023-12-31" in notice


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("2024-01-16 subscription BORIS 5 replaces=V1", "withdraws the valuation of 2024-01-10"),
        ("2142-01-10 subscription BORIS 5", "Check the year"),
        ("2023-12-31 opening BORIS 5\n2023-12-31 opening BORIS 5", "BORIS has 2 opening balances"),
    ],
)
def test_a_likely_mistake_that_could_be_meant_is_pointed_out(running, text, said):
    assert said in " ".join(running.post(events(text), restate="late").notices)


def test_an_order_that_changes_what_a_valuation_after_dealing_means_is_controlled(new_book):
    book = new_book(valuation_basis="after_dealing", management_fee="0%", performance_fee=[])
    book.post(events("2023-12-31 subscription ANNA 1000\n2024-01-10 valuation 1100"))
    with pytest.raises(Refused, match=r"moves -80\.00%"):
        book.post(events("2024-01-10 subscription BORIS 900"))
    (notice,) = book.post(events("2024-01-10 subscription BORIS 100")).notices
    assert "from 110.0000 to 100.0000" in notice


def test_an_order_in_an_identical_file_of_another_name_is_listed_too(book, tmp_path):
    files = [csv_file(tmp_path, name, "2024-01-02,subscription,A,5") for name in ("am", "pm")]
    for _ in ("together", "once posted"):
        (notice,) = book.post(files).notices
        assert "pm, row 2: skipped A's subscription" in notice


def test_a_large_subscription_is_no_move(running):
    text = "2024-01-10 subscription BORIS 9000\n2024-01-11 valuation 10000"
    assert running.post(events(text)).notices == ()


def test_a_lookalike_id_can_be_declared_new(running):
    running.post(events("2024-01-10 subscription Anna 5"), new_investors=["Anna"])
    assert [row.investor for row in running.balances()] == ["ANNA", "Anna"]


@freeze_time("2024-01-10 23:00")
def test_a_valuation_may_be_dated_tomorrow_and_no_later(running):
    running.post(events("2024-01-11 valuation 1000"))
    with pytest.raises(Refused, match="after tomorrow"):
        running.post(events("2024-01-12 valuation 1000"))


def test_a_dry_run_gives_the_real_receipt_and_writes_nothing(running):
    day, before = events("2024-01-31 valuation 1000"), as_stored(running)
    tried = running.post(day, dry_run=True)
    assert as_stored(running) == before
    assert (tried.added, tried.closed) == (1, running.post(day).closed)


def test_a_read_only_book_takes_no_post(running):
    with (
        Ledger.open(running.path, read_only=True) as book,
        pytest.raises(Refused, match="read-only"),
    ):
        book.post(events("2024-01-11 valuation 1000"))


def test_long_work_reports_its_progress_to_the_end(running):
    heard = []
    with Ledger.open(running.path, progress=lambda *report: heard.append(report)) as book:
        book.post(events("2024-01-11 valuation 1000\n2024-01-12 valuation 1000"))
    assert [report[1:] for report in heard if report[0] == "Writing"] == [(0, 2), (1, 2), (2, 2)]

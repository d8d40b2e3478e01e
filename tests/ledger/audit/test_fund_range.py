import pytest

from ledger import Ledger, Refused
from tests.support import events, figures, terms_of
from tests.tampering import tamper

EDIT = "UPDATE log SET event = replace(event, '1000.00', '9000.00') WHERE seq = 2"


@pytest.fixture(params=["folder", "server"])
def home(request, tmp_path):
    """Where the funds a, b and c are, each with one order that waits."""
    where = tmp_path
    if request.param == "server":
        server = request.getfixturevalue("server")
        where = server.url(database=server.new_database())
    for name in "abc":
        terms = terms_of(name=f"Fund {name}", management_fee="0%")
        with Ledger.create(book_at(where, name), terms) as book:
            book.post(events("2023-12-31 subscription A 1000\n2024-01-31 valuation 1001"))
            book.post(events("2024-02-01 subscription B 5"))
    return where


def book_at(home, name):
    return f"{home}?fund={name}" if isinstance(home, str) else home / f"{name}.db"


def break_chain(path):
    with Ledger.open(path) as book:
        tamper(book, EDIT)


def test_funds_lists_where_each_book_stands(home, feeledger):
    columns = ("book", "name", "last_valuation", "net_assets", "pending_orders")
    assert [
        [row[column] for column in columns]
        for row in feeledger("funds", home, "--format", "csv").rows
    ] == [[str(book_at(home, n)), f"Fund {n}", "2024-01-31", "1001.00", "1"] for n in "abc"]
    assert [str(fund.net_assets) for fund in Ledger.funds(home, "2023-12")] == ["1000.00"] * 3


def test_verify_names_each_book_that_fails_and_goes_on(home, feeledger):
    assert feeledger("verify", home).status == 0
    break_chain(book_at(home, "b"))
    outcome = feeledger("verify", book_at(home, "missing"), home)
    verdicts = dict(line.rsplit(": ", 1) for line in outcome.out.splitlines() if ": " in line)
    assert [verdicts[str(book_at(home, name))][:6] for name in ("missing", *"abc")] == [
        *("FAILED", "intact", "FAILED", "intact")
    ]
    assert (outcome.status, outcome.out.splitlines()[-1]) == (
        1,
        "Verification FAILED for 2 of 4 books.",
    )
    (finding,) = feeledger("verify", home, "--format", "csv").rows
    assert (finding["check"], finding["seq"], finding["book"]) == (
        "chain",
        "2",
        str(book_at(home, "b")),
    )


def test_a_ruined_book_is_listed_without_figures_and_other_files_are_not(tmp_path, feeledger):
    with Ledger.create(tmp_path / "good.book", terms_of()) as book:
        book.post(events("2023-12-31 subscription A 1000\n2024-01-31 valuation 1001"))
    (tmp_path / "ruined.db").write_text("not a database at all")
    (tmp_path / "notes.txt").write_text("nor this")
    outcome = feeledger("funds", tmp_path, "--format", "csv")
    assert [(row["name"], row["problem"]) for row in outcome.rows] == [
        ("Test Fund", ""),
        ("", "this is not a feeledger book"),
    ]
    assert (outcome.status, "ruined.db cannot be read" in outcome.err) == (1, True)


def test_a_folder_with_no_book_does_not_pass(tmp_path, feeledger):
    assert feeledger("verify", tmp_path).status == 1
    with pytest.raises(Refused, match="no book here"):
        Ledger.funds(tmp_path / "nowhere")


def test_a_checkpoint_is_of_one_book(tmp_path, feeledger):
    outcome = feeledger("verify", tmp_path / "a.db", tmp_path / "b.db", "--checkpoint", "kept.json")
    assert (outcome.status, "of one book" in outcome.err) == (2, True)


def test_funds_counts_and_adds_up_the_open_balances(tmp_path):
    with Ledger.create(tmp_path / "a.db", terms_of(settlement="posted")) as book:
        book.post(events("2023-12-31 subscription A 1000\n2023-12-31 subscription B 200"))
        book.post(events("2024-01-31 valuation 1200"))  # a month's fee of 1% a year is 1.00
    (fund,) = Ledger.funds(tmp_path)
    assert figures(fund, "open_balances", "owed_by_fund", "owed_to_fund") == (
        "3",
        "1.00",
        "1200.00",
    )

import io
import sqlite3
from contextlib import closing
from decimal import Decimal

import grimp
import pytest

from ledger import Ledger, Refused
from ledger.audit import sqlite_export
from ledger.output import listings
from projections.views.figures.rows import Money, Units
from tests.funds import random_fund
from tests.properties.books import either_format, send
from tests.support import ROOT, events, read_csv, terms_of
from tests.test_docs import run_page

EXPORTED = [each for each in listings.LISTINGS if each.is_exported and not each.is_personal]
LISTINGS = [each for each in EXPORTED if not each.needs_fixed_units]
TABLES = ["log", *(listing.name for listing in LISTINGS)]


def query(path, sql):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute(sql).fetchall()


def as_in_csv(column, cell):
    if column == "accepted_move":
        return ["false", "true"][cell]
    return "" if cell is None else str(cell)


def assert_holds_the_csv(path, book, feeledger, *flags):
    for name in TABLES:
        text = feeledger(name, book, "--format", "csv", *flags).out
        columns = [row[1] for row in query(path, f"PRAGMA table_info({name})")]
        assert columns == text.partition("\n")[0].split(",")
        rows = query(path, f"SELECT * FROM {name} ORDER BY rowid")
        assert {type(cell) for row in rows for cell in row} <= {str, int, type(None)}
        spelled = [
            {c: as_in_csv(c, cell) for c, cell in zip(columns, r, strict=True)} for r in rows
        ]
        assert spelled == read_csv(text), name
    assert query(path, "PRAGMA foreign_key_check") == []


def assert_sums_exactly(path):
    ((minor_unit,),) = query(path, "SELECT minor_unit FROM export")
    for listing in LISTINGS:
        for name, column in listing.columns.items():
            if places := {Money: [minor_unit], Units: [4]}.get(type(column)):
                texts = query(path, f"SELECT {name} FROM {listing.name}")
                wanted = sorted(Decimal(text).scaleb(*places) for (text,) in texts)
                counts = query(path, f"SELECT {name} FROM {listing.name}_minor ORDER BY 1")
                assert [count for (count,) in counts] == wanted, (listing.name, name)


@pytest.fixture
def path(tmp_path):
    (folder := tmp_path / "out").mkdir()
    return folder / "fund.sqlite"


@pytest.fixture
def fund(new_book):
    book = new_book(
        classes={"A": {"management_fee": "1%"}, "B": {"management_fee": "2%"}}, settlement="posted"
    )
    book.post(
        events("""
            2023-12-31 subscription ANNA 1000.00 ref=S1 class=A
            2023-12-31 subscription 007 3000.10 ref=1e3 class=A
            2024-01-31 valuation 4100.00
            2024-01-31 transfer investor=ANNA amount=100.00 to=BORIS ref=T1 class=A
            2024-01-31 transfer investor=007 amount=200.00 to=007 class=A to_class=B ref=T2
            2024-02-29 valuation 3900.00
        """)
    )
    return book


def test_each_table_holds_what_its_command_gives(fund, feeledger, path):
    assert feeledger("export", fund.path, "--format", "sqlite", "-o", path) == (0, "", "")
    assert_holds_the_csv(path, fund.path, feeledger)
    assert_sums_exactly(path)
    assert query(path, "SELECT ref, investor FROM deals WHERE ref LIKE 'T%' ORDER BY rowid") == [
        *(("T1", "ANNA"), ("T1", "BORIS"), ("T2", "007"), ("T2", "007"))
    ]


@pytest.mark.parametrize("flags", [(), ("--as-of", "2024-06-15"), ("--known-at", "200")])
def test_the_sample_funds_are_exported_in_any_state(
    flags, demo_book, classes_book, feeledger, path
):
    for book in (demo_book, classes_book):
        assert feeledger("export", book, "--format", "sqlite", "-o", path, *flags).status == 0
        assert_holds_the_csv(path, book, feeledger, *flags)
        assert_sums_exactly(path)


@either_format(2, 10)
def test_the_keys_hold_in_any_fund(tmp_path, feeledger, path, seed, wide):
    fund = random_fund(seed, wide=wide)
    with Ledger.create(tmp_path / "fund.db", terms_of(**fund.terms)) as book:
        send(book, fund.events)
        book.export(path, "sqlite")
    assert_holds_the_csv(path, book.path, feeledger)
    assert_sums_exactly(path)


def test_an_empty_book_has_every_table(book, feeledger, path):
    book.export(path, "sqlite")
    assert_holds_the_csv(path, book.path, feeledger)


def test_it_says_which_book_and_state_it_is(fund, path):
    fund.export(path, "sqlite", as_of="2024-01", known_at=4)
    assert query(path, "SELECT fund, currency, minor_unit, seq, hash, as_of FROM export") == [
        ("Test Fund", "CZK", 2, 4, fund.position(4).hash, "2024-01-31")
    ]


def test_the_tables_have_keys_and_indexes_and_no_column_of_floats(fund, path):
    fund.export(path, "sqlite")
    for name in TABLES:
        assert query(path, f"SELECT strict FROM pragma_table_list('{name}')") == [(1,)]
        types = query(path, f"SELECT DISTINCT type FROM pragma_table_info('{name}')")
        assert set(types) <= {("TEXT",), ("INTEGER",)}
    key = query(path, "SELECT name FROM pragma_table_info('fees') WHERE pk ORDER BY pk")
    assert key == [("date",), ("investor",), ("class",)]
    references = query(path, """SELECT "from", "table" FROM pragma_foreign_key_list('deals')""")
    assert set(references) == {("ref", "log"), ("date", "nav")}
    for name in ("fees", "deals", "log"):
        (plan,) = query(path, f"EXPLAIN QUERY PLAN SELECT * FROM {name} WHERE investor = 'ANNA'")
        assert "USING INDEX" in plan[-1]


def test_an_amount_beyond_64_bits_stays_exact_and_fails_to_be_summed(new_book, path):
    book, amount = new_book(currency="CLF"), "999999999999999.9999"
    book.post(events(f"2023-12-31 subscription ANNA {amount}\n2024-01-31 valuation {amount}"))
    book.export(path, "sqlite")
    assert query(path, "SELECT amount FROM deals") == [(amount,)]
    with pytest.raises(sqlite3.OperationalError, match="integer overflow"):
        query(path, "SELECT sum(amount) FROM deals_minor")


def test_an_open_file_gets_the_same_bytes(fund, path):
    fund.export(path, "sqlite")
    fund.export(file := io.BytesIO(), "sqlite")
    assert file.getvalue() == path.read_bytes()


@pytest.mark.parametrize("flags", [(), ("-o", "-")])
def test_the_command_needs_a_file(flags, book, feeledger):
    outcome = feeledger("export", book.path, "--format", "sqlite", *flags)
    assert (outcome.status, outcome.out) == (2, "")
    assert "Add -o FILE.sqlite" in outcome.err


def test_an_earlier_export_is_replaced(fund, path):
    fund.export(path, "sqlite", known_at=1)
    fund.export(path, "sqlite")
    assert query(path, "SELECT seq FROM export") == [(fund.position().seq,)]


@pytest.mark.file_only
def test_no_book_or_other_database_is_replaced(fund, path):
    query(path, "CREATE TABLE theirs (x)")
    for database in (fund.path, path):
        before = database.read_bytes()
        with pytest.raises(Refused, match="never overwrites"):
            fund.export(database, "sqlite")
        assert database.read_bytes() == before


def test_an_export_that_is_being_written_to_is_not_replaced(fund, path):
    fund.export(path, "sqlite")
    with closing(sqlite3.connect(path)) as theirs:
        theirs.executescript("PRAGMA journal_mode = WAL; CREATE TABLE notes (x)")
        with pytest.raises(Refused, match="is in use"):
            fund.export(path, "sqlite")


@pytest.mark.parametrize("fault", [KeyboardInterrupt, sqlite3.OperationalError("disk is full")])
def test_a_failure_midway_leaves_the_earlier_export(fault, fund, path, monkeypatch):
    def fail(database, listing):
        raise fault

    fund.export(path, "sqlite", known_at=1)
    before = path.read_bytes()
    monkeypatch.setattr(sqlite_export, "_add_minor_view", fail)
    with pytest.raises(KeyboardInterrupt if fault is KeyboardInterrupt else Refused):
        fund.export(path, "sqlite")
    assert [each.read_bytes() for each in path.parent.iterdir()] == [before]


def test_an_export_is_never_taken_for_a_book(fund, path):
    fund.export(named_as_one := path.with_suffix(".db"), "sqlite")
    with pytest.raises(Refused, match="not a feeledger book"):
        Ledger.open(named_as_one)
    assert Ledger.funds(path.parent) == []


@pytest.mark.parametrize("page", ["docs/sql.md", "docs/reference/columns.md"])
def test_the_manuals_examples_run(page, feeledger, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run_page(page, feeledger, tmp_path)


def test_the_manual_names_every_table_with_its_key():
    rows = [line.split(" | ") for line in (ROOT / "docs/sql.md").read_text().splitlines()]
    keys = {row[0]: row[2] for row in rows if len(row) > 2}
    for listing in EXPORTED:
        key = ", ".join(f"`{each}`" for each in listing.key)
        assert keys[f"| `{listing.name}`"] == (key or "None")


def test_a_unit_fund_also_has_its_classes_gains_and_parcels_though_two_be_alike(new_book, path):
    book = new_book(fees_by="class", management_fee="0%", performance_fee=[])
    book.post(
        events("""
            2023-12-31 subscription ANNA 1000.00 ref=S1
            2023-12-31 subscription ANNA 1000.00 ref=S2
            2023-12-31 subscription BORIS 500.00 ref=S3
            2023-12-31 subscription BORIS 500.00 ref=S4
            2024-01-31 valuation 3300.00
            2024-01-31 redemption ANNA all
        """)
    )
    book.export(path, "sqlite")
    assert query(path, "SELECT investor, gain FROM gains") == [("ANNA", "100.00")] * 2
    assert query(path, "SELECT investor, value FROM parcels") == [("BORIS", "550.00")] * 2
    assert query(path, "SELECT price FROM classes") == [("100.0000",), ("110.0000",)]


def test_only_the_export_imports_sqlite_utils():
    graph = grimp.build_graph("ledger", include_external_packages=True, cache_dir=None)
    assert graph.find_modules_that_directly_import("sqlite_utils") == {sqlite_export.__name__}

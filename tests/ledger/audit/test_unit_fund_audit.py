"""What an auditor gets of a unit fund. Expected values are worked by hand."""

import io
import shutil
import sqlite3
from contextlib import closing
from decimal import Decimal

import pytest
from attrs import evolve

from ledger import Ledger
from ledger.audit.parallel_verify import verified_in_parts
from projections.engine.by_class.class_pool import ClassPool
from projections.engine.by_class.unit_class import UnitClass
from projections.engine.columnar.unit_columns import UnitColumns
from projections.engine.dealing.orders import DealRecord
from projections.engine.dealing.units import UnitScale
from tests.journals import trial_balance
from tests.ledger.audit.test_stretches import team  # noqa: F401 - a fixture
from tests.support import FIXTURES, SHARED, events, figures, needs_shared, read_csv

TERMS = {
    "fees_by": "class",
    "management_fee": "0%",
    "performance_fee": [],
    "gains_tax": "10%",
    "exit_charge": "2%",
    "charges_to": "fund",
    "classes": {"A": {"unit_decimals": 0, "remainder": "investor"}, "B": {"unit_decimals": 6}},
}
# Both prices go from 100 to 110. ANNA's 550 bear a charge of 11, and a tax of 3.90 on 39. BORIS's
# switch of 250 is 2.272728 units, and buys 2 of class A for 220.
HISTORY = """
    2024-01-31 subscription ANNA 1000 class=A ref=S1
    2024-01-31 subscription BORIS 1000 class=B ref=S2
    2024-02-29 valuation 2200 ref=V1
    2024-02-29 redemption ANNA units=5 class=A ref=R1
    2024-02-29 transfer BORIS BORIS 250 class=B to_class=A ref=T1
    2024-03-15 split 3 class=A
    2024-03-31 valuation 1631 basis=before_dealing ref=V2
"""


@pytest.fixture
def fund(new_book):
    book = new_book(**TERMS, settlement="posted")
    book.post(events(HISTORY))
    return book


def test_the_register_has_each_class_s_decimals_and_only_a_split_adjusts_it(fund):
    columns = "opening", "issued", "redeemed", "adjusted", "closing"
    assert [figures(line, *columns) for line in fund.units("2024-02", "2024-02")] == [
        ("10", "0", "5", "0", "5"),
        ("0", "2", "0", "0", "2"),
        ("10.000000", "0.000000", "2.272728", "0.000000", "7.727272"),
    ]
    assert [str(line.adjusted) for line in fund.units()] == ["10", "4", "0.000000"]


@pytest.mark.parametrize("settlement", ["posted", "on_dealing"])
def test_the_journal_has_the_tax_the_kept_charge_and_the_remainder(new_book, settlement):
    book = new_book(**TERMS, settlement=settlement)
    book.post(events(HISTORY))
    sums = trial_balance(book, "2024-02-29")
    assert (sums["Income:Charges"], sums.get("Equity:Transfers")) == (-11, None)
    assert sums["Equity:Rounding"] == -11  # the day's price does not yet hold the charge
    assert _net_assets(sums) == 1631
    if settlement == "posted":
        assert sums["Liabilities:Tax"] == Decimal("-3.90")
        assert sums["Liabilities:Payouts:BORIS"] == -30


def _net_assets(sums):
    return sum(amount for name, amount in sums.items() if name.startswith(("Assets", "Liab")))


@needs_shared
@pytest.mark.file_only
@pytest.mark.parametrize("case", ["unit-edges", "priority", "retail"])
def test_each_sample_s_journal_ties_to_its_classes(store, case):
    folder = SHARED / "cases" / case
    expected = read_csv((folder / "expected-classes.csv").read_text())
    with Ledger.create(store(), folder / "terms.toml") as book:
        book.post(folder / "events.csv")
        sums = trial_balance(book)
    last = [row for row in expected if row["date"] == expected[-1]["date"]]
    assert _net_assets(sums) == sum(Decimal(row["net_assets"]) for row in last)
    charged = sum(Decimal(row["management_fee_charged"]) for row in expected)
    accrued = sum(Decimal(row["management_fee_accrued"]) for row in last)
    assert sums["Expenses:Fees:Management"] == charged + accrued


def test_units_are_reconciled_exactly_and_a_holder_has_no_accrued_fee(fund):
    def differences(**theirs):
        row = {"date": "2024-02-29", "investor": "BORIS", "class": "B"} | theirs
        found = fund.reconcile([row], tolerance=1)
        return [(each.figure, each.note) for each in found if each.figure != "row"]

    assert fund.reconcile(fund.fees(), tolerance=0) == []
    assert differences(units="7.727272", management_fee_accrued="0") == []
    assert differences(units="7.73") == [("units", "")]
    assert differences(management_fee_accrued="5") == [
        ("management_fee_accrued", "the class pays the fees")
    ]
    tax = {"date": "2024-02-29", "investor": "", "account": "tax", "owed": "3.90"}
    assert "owed_tax" not in [each.figure for each in fund.reconcile([tax])]


def test_the_sqlite_export_keeps_equal_parcels_and_each_part_of_a_gated_order(new_book, tmp_path):
    book = new_book(fees_by="class", management_fee="0%", performance_fee=[])
    book.post(
        events("""
            2024-01-31 subscription ANNA 500 ref=S1
            2024-01-31 subscription ANNA 500 ref=S2
            2024-02-29 valuation 1000
            2024-02-29 gate 10%
            2024-02-29 redemption ANNA all ref=R1
            2024-03-31 valuation 900
        """)
    )
    book.export(tmp_path / "export.sqlite", "sqlite")
    with closing(sqlite3.connect(tmp_path / "export.sqlite")) as database:
        gains = database.execute("SELECT units FROM gains_minor").fetchall()
        assert gains == [(10000,), (40000,), (50000,)]
        assert database.execute("PRAGMA foreign_key_check").fetchall() == []


def _changed(change):
    """Returns a fault that changes what a method returns."""
    return lambda right: lambda *given, **named: change(right(*given, **named))


def _issues_a_unit_more(right):
    return lambda self, units, **rest: right(self, units=[each + 1 for each in units], **rest)


def _with_negative_units(stakes):
    return evolve(stakes, register=evolve(stakes.register, units=-stakes.register.units))


def _splits_no_parcel(right):
    return lambda self, *given: evolve(right(self, *given), parcels=self.parcels)


@pytest.mark.parametrize(
    ("owner", "method", "fault", "finding"),
    [
        (UnitColumns, "issuing", _issues_a_unit_more, "not those issued less those redeemed"),
        (UnitColumns, "split", _splits_no_parcel, "not those of the parcels"),
        (ClassPool, "end_day", _changed(_with_negative_units), "are negative"),
        (UnitClass, "split", _changed(lambda c: evolve(c, units=c.units + 1)), "of the register's"),
        (UnitScale, "as_price", _changed(lambda price: price + 9000), "too far from the sum"),
        (
            *(UnitClass, "redeeming", _changed(lambda c: evolve(c, capital=c.capital - 1))),
            "value after dealing",
        ),
        (
            *(DealRecord, "charge_to_manager", lambda _: property(lambda deal: deal.charge)),
            "holders' value with all balances",
        ),
    ],
)
def test_each_identity_can_fail(fund, monkeypatch, owner, method, fault, finding):
    assert fund.verify().ok
    monkeypatch.setattr(owner, method, fault(getattr(owner, method)))
    assert finding in " ".join(each.message for each in fund.verify().findings)


def test_it_verifies_in_parts_and_restores_and_a_checkpoint_finds_a_changed_tax(fund, store, team):  # noqa: F811
    kept, export = fund.checkpoint(), io.BytesIO()
    assert verified_in_parts(fund._history, None, None, team) == fund.verify()
    fund.export(export)
    with Ledger.restore(store(), io.BytesIO(export.getvalue())) as copy:
        assert copy.verify(kept).ok
        assert (copy.gains(), copy.classes()) == (fund.gains(), fund.classes())
    fund.amend(start="2024-02-01", set={"gains_tax": "20%"}, restate="the rate was wrong")
    assert [each.reason for each in fund.verify(kept).restatements] == ["the rate was wrong"]


@pytest.mark.file_only
def test_the_released_unit_fund_keeps_its_checkpoint_and_its_figures(tmp_path, feeledger):
    folder = shutil.copytree(FIXTURES / "format-3-units", tmp_path / "released")
    with Ledger.open(folder / "fund.db") as book:
        assert book.verify(folder / "checkpoint.json").findings == ()
        book.export(export := io.BytesIO())
    assert export.getvalue() == (folder / "export.jsonl").read_bytes()
    for command in ("classes", "deals", "gains") * 2:  # the second time, from the cache
        expected = read_csv((folder / f"expected-{command}.csv").read_text())
        rows = feeledger(command, folder / "fund.db", "--format", "csv").rows
        assert [{column: row[column] for column in expected[0]} for row in rows] == expected

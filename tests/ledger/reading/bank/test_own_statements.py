import csv
from decimal import Decimal

import pytest

from ledger import Refused
from tests.ledger.reading.bank.sample_statements import (
    FUND,
    SISTER,
    camt,
    entry,
    read,
    statement,
    tag,
    zipped,
)
from tests.support import SHARED, needs_shared

REAL = SHARED / "real/bank"
OURS = statement(entry(5))
THEIRS = statement(entry(5), account=tag("Id/IBAN", SISTER), balances={"OPBD": 1, "CLBD": 1})


def pages(*balances):
    """Returns a page with a credit of 5 for each set of balances."""
    last = len(balances)
    return [
        statement(entry(5), balances=each or {"CLAV": 0}, page=(n, str(n == last).lower()))
        for n, each in enumerate(balances, 1)
    ]


def test_other_accounts_and_currencies_are_named_and_left_out_even_if_they_do_not_add_up():
    file = read(camt(THEIRS, OURS, OURS.replace("CZK", "EUR")), ["1001 / 0800"])
    assert [each.account for each in file.statements] == ["1001 / 0800"]
    assert f"{SISTER} (CZK), {FUND} (EUR)" in file.notices[0]


def test_a_file_with_none_of_the_funds_statements_is_refused_with_both_accounts():
    with pytest.raises(Refused, match=f"statements of {SISTER} .* Post a statement of {FUND}"):
        read(camt(THEIRS))


@pytest.mark.parametrize(("kind", "lacks"), [("CLBD", "opening"), ("OPBD", "closing")])
def test_a_statement_that_lacks_a_balance_is_read_with_a_notice(kind, lacks):
    file = read(camt(statement(entry(5), balances={kind: 7})))
    assert getattr(file.statements[0], lacks) is None
    assert file.notices == [
        f"bank, row 3: this statement has no {lacks} balance, so nothing proves it whole."
    ]


@pytest.mark.parametrize(
    "given",
    [
        pages({"OPBD": 0}, {}, {"CLBD": 15}),
        pages(*[{"OPBD": 0, "CLBD": 15}] * 3),
        pages({"OPBD": 0, "ITBD": 5}, {"OPBD": 5, "ITBD": 10}, {"ITBD": 10, "CLBD": 15}),
    ],
)
def test_the_pages_of_a_statement_are_joined_in_a_file_or_a_zip(given):
    out_of_order = {name: camt(page) for name, page in zip("cab", given, strict=True)}
    for content in camt(*given), zipped(out_of_order):
        file = read(content)
        (found,) = file.statements
        assert (found.opening, found.closing, file.notices) == (0, 1500, [])
        assert [each.booking for each in found.entries] == [1, 2, 3]
    with pytest.raises(Refused, match="page 2 of this statement is missing"):
        read(camt(given[0], given[2]))


def test_a_page_on_its_own_opens_where_the_one_before_it_closed():
    first, middle, last = pages({"OPBD": 0}, {}, {"CLBD": 15})
    for page, balances in (first, (0, 500)), (last, (1000, 1500)):
        file = read(camt(page))
        assert (file.statements[0].opening, file.statements[0].closing) == balances
        assert "post its other pages too" in file.notices[0]
    with pytest.raises(Refused, match="all of its pages into one zip"):
        read(camt(middle))


@needs_shared
def test_each_real_statement_reads_to_its_balances_total_and_details():
    with (REAL / "expected.csv").open() as expected:
        rows = list(csv.DictReader(expected))
    assert rows
    for row in rows:
        content = (REAL / row["file"]).read_bytes()
        (found,) = read(content, [row["account"]], row["currency"]).statements
        amounts = (found.opening, found.closing, sum(each.amount for each in found.entries))
        assert amounts == tuple(
            Decimal(row[name]) * 100 if row[name] else None
            for name in ("opening", "closing", "total")
        ), row
        assert len({each.booking for each in found.entries}) == int(row["entries"]), row
        assert len(found.entries) == max(int(row["entries"]), int(row["details"])), row
        assert not any(each.fault or each.charge for each in found.entries), row


@needs_shared
def test_the_coherent_invented_sample_is_read():
    file = read((REAL / "camt053.v2.multi.statement.xml").read_bytes(), None, "EUR")
    assert [[e.amount for e in each.entries] for each in file.statements] == [[885], [-700]]


@needs_shared
@pytest.mark.parametrize("version", [4, 8])
def test_the_samples_that_open_in_one_currency_and_close_in_another_are_refused(version):
    with pytest.raises(Refused, match="in 'SEK', and the rest of the statement is in EUR"):
        read((REAL / f"camt053.v{version}.xml").read_bytes(), None, "EUR")

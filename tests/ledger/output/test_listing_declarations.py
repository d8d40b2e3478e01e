"""Checks what the declaration of every listing must get right."""

import inspect
from collections import defaultdict

import pytest

from events.messages import Message
from ledger import Ledger
from ledger.output.listings import LISTINGS
from ledger.web.words.labels import label

TABLES = [table for listing in LISTINGS for table in listing.tables]


def named(declared):
    return declared.name


@pytest.mark.parametrize("listing", LISTINGS, ids=named)
def test_its_method_takes_exactly_its_filters(listing):
    declared = {"self", "as_of", "known_at", *(each.argument for each in listing.filters)}
    declared |= {"start", "end"} if listing.has_range else set()
    declared |= {"load", "set", "dry_run", "options"} if listing.name == "people" else set()
    if listing.name == "costs":
        declared |= {"output", "names", "options", "language", "wording", "letterhead"}
    assert set(inspect.signature(getattr(Ledger, listing.name)).parameters) == declared


@pytest.mark.parametrize("table", TABLES, ids=named)
def test_it_shows_only_columns_that_its_rows_have(table):
    layout, page = table.table([]).layout, table.page_columns
    used = [*layout.shown, *layout.keys, *layout.spare, *layout.totals, *layout.optional]
    assert {*used, *page.columns, *page.optional, *page.totals} <= set(table.columns)


@pytest.mark.parametrize("table", TABLES, ids=named)
def test_each_column_has_a_meaning_and_a_label_that_can_be_translated(table):
    for name, column in table.columns.items():
        assert column.meaning.endswith("."), name
        assert isinstance(label(name), Message), name


def test_columns_of_one_name_have_one_label():
    labels = defaultdict(set)
    for table in TABLES:
        for name, column in table.columns.items():
            labels[name] |= {column.label} - {""}
    assert [name for name, stated in labels.items() if len(stated) > 1] == []

"""Defines events, terms, money and their stored form. It is internal: import from `ledger`."""

# `ledger` looks for this mark, because an unrelated package is also called `events`.
PART_OF_FEELEDGER = True

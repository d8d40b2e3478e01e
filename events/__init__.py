"""The vocabulary: events, terms, money, and their stored form. Internal: import from `ledger`."""

# `ledger` looks for this mark, because an unrelated package is also called `events`.
PART_OF_FEELEDGER = True

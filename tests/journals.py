"""Reads a book's journal back."""

import io
from collections import Counter

from beancount import loader


def trial_balance(book, as_of=None):
    """Beancount checks the journal's own assertions as it loads."""
    book.export(file := io.BytesIO(), "beancount", as_of=as_of)
    entries, errors, _ = loader.load_string(file.getvalue().decode())
    assert errors == []
    sums = Counter()
    for entry in entries:
        for posting in getattr(entry, "postings", ()):
            sums[posting.account] += posting.units.number
    return {account: amount for account, amount in sums.items() if amount}

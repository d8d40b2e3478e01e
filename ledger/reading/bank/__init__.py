"""These modules read a bank's statements: camt.053, GPC, MT940, or a zip of those."""

import hashlib
from collections.abc import Sequence

from events.terms import Terms
from ledger.reading.bank.bank_statement import StatementFile
from ledger.reading.bank.statement_formats import format_of


def is_statement_file(content: bytes) -> bool:
    """Says whether a file is for `read_statement_file` to read or refuse, and not a table."""
    return format_of(content) is not None


def read_statement_file(
    content: bytes, name: str, terms: Terms, own_accounts: Sequence[str] | None
) -> StatementFile:
    """Returns the statements of those accounts in the fund's currency. None takes any account."""
    from ledger.reading.bank.own_statements import own_statements
    from ledger.reading.bank.statement_files import pages_in

    notices: list[str] = []
    pages = list(pages_in(content, name, terms, notices))
    statements = own_statements(pages, name, terms, own_accounts, notices)
    return StatementFile(name, hashlib.sha256(content).hexdigest(), statements, notices)

"""Defines the `terms` command."""

from ledger.cli.options import AsOf, Book, KnownAt, Output
from ledger.cli.showing import destination
from ledger.cli.terminal import notify, opened
from projections.views.explain.cautions import cautions
from projections.views.explain.prospectus import in_words


def terms(book: Book, as_of: AsOf = None, known_at: KnownAt = None, output: Output = None) -> None:
    """Print the terms as TOML that `amend --terms` takes back, under the scheme in plain words.

    These are the newest, or with --as-of those last agreed from a date up to that day.

    \b
    Example:
      feeledger terms fund.db --as-of 2024-06-30 -o terms.toml
    """
    from ledger.output.terms_toml import terms_toml

    with opened(book) as ledger:
        seq = ledger.position(known_at).seq
        chosen, newest = ledger.terms(seq, as_of=as_of), ledger.terms(seq)
    words = [*in_words(chosen), *(f"Note: {caution}" for caution in cautions(chosen))]
    with destination(output) as file:
        file.write(terms_toml(chosen, words).encode())
    if chosen != newest:
        notify("These terms are amended from a later date.")

"""These are the pages that write. Each calls the `Ledger` method that the command line calls."""

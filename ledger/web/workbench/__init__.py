"""The pages that write. Each action is the `Ledger` method that the command line calls."""

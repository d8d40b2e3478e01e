"""Each command reads its flags, calls `Ledger`, and shows the result."""

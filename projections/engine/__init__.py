"""The fold, from live events to valuation days. Start with `formula`, `stake` and `fund`."""

"""These views are a fund's plain figures: rows, totals, deals, prices and status."""

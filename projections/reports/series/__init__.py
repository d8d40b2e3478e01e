"""Holds prices, returns and totals over time, which the measures are worked out from."""

"""These modules give the prices, returns and totals over time that the measures start from."""

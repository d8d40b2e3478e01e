"""Writes invoices. An invoice shows what the manager may bill for one period."""

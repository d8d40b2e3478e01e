"""Puts a financial year together for its auditor, from the exports, listings and documents."""

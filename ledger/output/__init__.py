"""Writes results as a table for people, or as CSV, JSON or a workbook. Users' text stays text."""

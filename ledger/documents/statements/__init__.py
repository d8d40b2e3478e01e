"""Writes statements. A statement shows an investor's value, deals and fees over some days."""

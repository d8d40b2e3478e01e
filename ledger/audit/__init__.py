"""Checking a book without trusting its keeper, and taking it elsewhere."""

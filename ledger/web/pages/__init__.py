"""These are the pages that only read."""

"""These modules put names, values and messages into a page's language."""

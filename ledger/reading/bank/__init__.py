"""These modules read a bank's statements."""

"""These views say what is owed, what may be paid, and what the manager may bill."""

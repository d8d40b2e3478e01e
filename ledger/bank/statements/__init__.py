"""These modules turn a bank's statements into lines that the book has only once."""

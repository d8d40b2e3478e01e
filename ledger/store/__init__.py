"""The store keeps the log and the cache, and reads the book as it was at any point of the log."""

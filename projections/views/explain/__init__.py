"""These views say in words how a figure came about, and what the terms mean."""

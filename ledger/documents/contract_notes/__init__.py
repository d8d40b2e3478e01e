"""Writes contract notes. A contract note confirms one deal to its investor."""

"""Holds the commands. A command function's docstring is its help."""
